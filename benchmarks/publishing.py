"""How publishing grows with the number of releases, and what skipping unchanged pages saves.

Usage: python -m benchmarks.publishing [DATA_DIR]
"""

import shutil
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from bugcurve import Workspace
from bugcurve.steps.snapshot import count_current_releases, store_snapshot
from tests.workspaces import real_project, write_config, write_export

SIZES = (25, 100, 400)
REAL_PROJECTS = ("zookeeper", "timob", "bitcoin")
REPEATS = 3

_LAST_DAY = date(2024, 12, 31)
_BUGS_A_RELEASE = 40


def simulated(folder, releases):
    """Releases of the same spread of ages however many there are, so that the pages are alike."""
    random = np.random.default_rng(releases)
    ages = {f"1.{number}": int(age) for number, age in enumerate(np.linspace(365, 30, releases))}
    bugs = [
        {"created": _LAST_DAY - timedelta(int(age * (1 - share))), "affects_versions": [name]}
        for name, age in ages.items()
        for share in random.beta(1, 3, _BUGS_A_RELEASE)
    ]
    days = {name: _LAST_DAY - timedelta(age) for name, age in ages.items()}
    return {"app": write_export(folder, bugs, days) | {"observed_until": _LAST_DAY}}


def store_forecasts(workspace):
    for name in workspace.config.projects:
        workspace.sync(name)
        project = workspace.project(name)
        store_snapshot(project, count_current_releases(project), workspace.forecasts(name), synced=True)


def publish(workspace, before):
    """The least CPU time of a few tries, and the files written."""
    seconds = []
    for _ in range(REPEATS):
        before()
        started = time.process_time()
        written = workspace.publish().written
        seconds.append(time.process_time() - started)
    return min(seconds), written


def measure(label, folder, projects):
    with Workspace.open(write_config(folder, projects)) as workspace:
        store_forecasts(workspace)
        whole, files = publish(workspace, lambda: shutil.rmtree(workspace.config.output, ignore_errors=True))
        unchanged, rewritten = publish(workspace, lambda: None)
        releases = len([*workspace.config.output.glob("*/*.history.csv")])
    print(
        f"{label:<10} {releases:>8} {files:>6} {whole:>9.2f} {1000 * whole / releases:>13.1f} "
        f"{unchanged:>12.3f} {unchanged / whole:>8.0%} {rewritten:>9}"
    )
    return whole / releases


def main(data=None):
    print("CPU time to publish from nothing, and again with nothing changed.")
    print("data       releases  files  whole, s  a release, ms  unchanged, s  of whole rewritten")
    costs = []
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            costs.append(measure("simulated", Path(folder), simulated(Path(folder), size)))
    if data:
        with tempfile.TemporaryDirectory() as folder:
            measure("real", Path(folder), {name: real_project(Path(data).absolute(), name) for name in REAL_PROJECTS})
    print(
        f"A release costs {costs[-1] / costs[0]:.2f} times as much among {SIZES[-1]} as among {SIZES[0]}; linear is 1."
    )
    print(f"The real row is {', '.join(REAL_PROJECTS)} together." if data else "No DATA_DIR: simulated data only.")


if __name__ == "__main__":
    main(*sys.argv[1:])
