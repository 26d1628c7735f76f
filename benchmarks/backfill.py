"""A year of daily backfill, for each forecast, beside surpyval fitting its six models to one of the same series.

Usage: python -m benchmarks.backfill [DATA_DIR]
"""

import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.histories import data_dir_argument
from benchmarks.peer import fit_peer_models
from bugcurve import Workspace
from bugcurve.defects import binned
from bugcurve.onboarding.demo import PROJECT, write_demo
from bugcurve.steps.backfill import BackfillRequest, backfill
from bugcurve.storage.forecasts import forecasts as history
from tests.workspaces import real_project, write_config

REAL_PROJECTS = ("zookeeper", "bitcoin")
PEER_SAMPLE = 40
TARGET = 0.2


def peer_seconds(project):
    """The mean over an even sample of the forecasts made, each as its weekly series. Counting is not charged to it."""
    with project.database.reading() as connection:
        made = connection.execute(history.select().filter_by(project=project.name).order_by("release", "as_of")).all()
    seconds = []
    for at in np.linspace(0, len(made) - 1, PEER_SAMPLE + 1).astype(int):
        weeks = binned(project.observation().view(made[at].as_of).release(made[at].release), "week")
        series = np.cumsum([float(week.days) for week in weeks]), [week.count for week in weeks]
        started = time.process_time()
        fit_peer_models(*series)
        seconds.append(time.process_time() - started)
    return np.mean(seconds[1:])  # the first pays for imports


def measure(config, name):
    """Ours is charged for everything from reading the issues to committing the forecasts, on one core."""
    with Workspace.open(config) as workspace:
        workspace.sync(name)
        project = workspace.project(name)
        started = time.process_time()
        year = BackfillRequest(project.observation().observed_until - timedelta(364))
        forecasts = backfill(project, year, spread=map).forecasts_stored
        seconds = time.process_time() - started
        ours, theirs = seconds / forecasts, peer_seconds(project)
    verdict = "met" if ours / theirs <= TARGET else "MISSED"
    print(
        f"{name:12}{forecasts:10,}{seconds:9.1f}{1000 * ours:13.2f}{1000 * theirs:13.1f}{ours / theirs:8.3f}  {verdict}"
    )


def main():
    data_dir = data_dir_argument()
    if data_dir is None:
        print("No data folder was given, so these figures come from a simulated tracker.")
    print(f"The last 365 days, in CPU time. The target is a ratio of at most {TARGET}.")
    print(f"{'project':12}{'forecasts':>10}{'total s':>9}{'ms each':>13}{'surpyval ms':>13}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        if data_dir is None:
            measure(write_demo(Path(folder), date(2025, 1, 1)), PROJECT)
        for name in REAL_PROJECTS if data_dir else ():
            measure(write_config(Path(folder), {name: real_project(data_dir, name)}), name)


if __name__ == "__main__":
    main()
