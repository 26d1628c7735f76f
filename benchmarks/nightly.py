"""How a run grows with the number of projects, and how much of it is Prefect.

Each night is a new process, and gives every project a new day to sync, forecast and publish. Prefect's share is what
the flow costs beyond the same steps called directly: importing it, its temporary server, and its tasks.

Usage: python -m benchmarks.nightly
"""

import os
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from itertools import count
from pathlib import Path

from bugcurve import Workspace
from bugcurve.flows import run_once
from tests.operations import TODAY, exported, run_steps
from tests.workspaces import write_config

SIZES = (10, 100)
NIGHT = "import sys, benchmarks.nightly; benchmarks.nightly.one_night(*sys.argv[1:])"


def one_night(config, how):
    """Prints the CPU seconds from the first project to the last page, which leaves out starting up."""
    moments = []

    def progress(message, done=None, total=None):
        if done is not None:
            moments.append(time.process_time())

    result = run_once(config, None, progress) if how == "flow" else run_steps(config, progress=progress)
    assert not result.errors, result.errors
    print(moments[-1] - moments[0])


def cpu_of_children():
    return os.times().children_user + os.times().children_system


def measure(folder, size, environment):
    settings, nights = exported(folder), count()

    def night(how):
        observed = {"observed_until": TODAY + timedelta(next(nights))}
        config = write_config(folder, {f"project-{number}": settings | observed for number in range(size)})
        before = cpu_of_children()
        working = float(subprocess.check_output([sys.executable, "-c", NIGHT, config, how], env=environment))
        return cpu_of_children() - before, working

    # A first night also backtests, and Prefect's very first start makes its database. Neither is an ordinary night.
    night("flow" if size == SIZES[0] else "steps")
    (steps, _), (flow, working) = night("steps"), night("flow")
    with Workspace.open(folder) as workspace:
        workspace.publish()
        started = time.process_time()
        workspace.publish()
        passing_over = time.process_time() - started
    each = 1000 * working / size
    print(
        f"{size:8}{steps:9.1f}{flow:8.1f}{1 - steps / flow:9.0%}{flow - working:12.1f}{each:14.0f}{passing_over:13.2f}"
    )
    return each


def main():
    print("Simulated projects of 110 bugs in two current releases, on SQLite. CPU time, the Prefect server's included.")
    print("projects  steps s  flow s  Prefect  start-up s  ms a project  unchanged s")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "BUGCURVE_"))}
    with tempfile.TemporaryDirectory() as root:
        environment = inherited | {"PREFECT_HOME": str(Path(root, "prefect"))}
        few, many = (measure(Path(tempfile.mkdtemp(dir=root)), size, environment) for size in SIZES)
    print(f"A project among {SIZES[1]} costs {many / few:.2f} times one among {SIZES[0]}; 1 is linear growth.")
    print(
        "`unchanged` is a publish that finds nothing new. A run pays it once; under `serve`, each project's run does."
    )


if __name__ == "__main__":
    main()
