"""How `bugcurve run` grows with the number of projects, and how much of it is Prefect.

Each night is a new process, and gives every project a new day to sync, forecast and publish. Prefect's share is what
the command costs beyond the same steps called directly: importing it, its temporary server, and its tasks.

Usage: python -m benchmarks.nightly
"""

import os
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from itertools import count, pairwise
from pathlib import Path

from tests.operations import TODAY, exported
from tests.workspaces import write_config

SIZES = (1, 10, 100)
WITH_PREFECT = ("-m", "bugcurve", "run", "--config")
STEPS_ALONE = ("-c", "import sys, tests.operations as steps; sys.exit(bool(steps.run_steps(sys.argv[1]).errors))")


def cpu_of_children():
    return os.times().children_user + os.times().children_system


def measure(folder, size, environment):
    """The CPU seconds of an ordinary night without Prefect and with it, and the seconds waited for the latter."""
    settings, nights = exported(folder), count()

    def night(command):
        observed = {"observed_until": TODAY + timedelta(next(nights))}
        config = write_config(folder, {f"project-{number}": settings | observed for number in range(size)})
        cpu, wall = cpu_of_children(), time.perf_counter()
        subprocess.run([sys.executable, *command, config], env=environment, check=True, capture_output=True)
        return cpu_of_children() - cpu, time.perf_counter() - wall

    # A first night also backtests, and Prefect's very first start makes its database. Neither is an ordinary night.
    night(WITH_PREFECT if size == SIZES[0] else STEPS_ALONE)
    return night(STEPS_ALONE)[0], *night(WITH_PREFECT)


def main():
    print("Simulated projects of 110 bugs in two current releases, on SQLite. CPU time, the Prefect server's included.")
    print(f"{'projects':>8}{'steps s':>10}{'run s':>9}{'Prefect':>9}{'waited s':>10}")
    costs = {}
    with tempfile.TemporaryDirectory() as root:
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "BUGCURVE_"))
        }
        for size in SIZES:
            (folder := Path(root, str(size))).mkdir()
            steps, run, waited = measure(folder, size, inherited | {"PREFECT_HOME": str(Path(root, "prefect"))})
            print(f"{size:8}{steps:10.1f}{run:9.1f}{1 - steps / run:9.0%}{waited:10.1f}", flush=True)
            costs[size] = steps, run
    print("Each further project (the same figure in both spans is linear growth):")
    for few, many in pairwise(SIZES):
        steps, run = ((more - less) / (many - few) for less, more in zip(costs[few], costs[many], strict=True))
        print(f"  from {few} to {many}: {1000 * run:.0f} ms, of which the steps take {1000 * steps:.0f} ms")
    print(f"{SIZES[2]} projects cost {costs[SIZES[2]][1] / costs[SIZES[1]][1]:.1f} times what {SIZES[1]} do.")


if __name__ == "__main__":
    main()
