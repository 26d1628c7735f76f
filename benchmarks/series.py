"""The series that the fitting benchmarks run on: real if there is a data folder, else simulated."""

import csv
import tempfile
from pathlib import Path

import numpy as np

from bugcurve.defects import binned
from tests.workspaces import real_project, synced_workspace


def weekly_releases(data_dir):
    """Name, bin ends in days and weekly counts of every release of every tracker that has a bug on its clock."""
    names = sorted(folder.name for folder in (data_dir / "trackers").iterdir() if folder.is_dir())
    projects = {name: real_project(data_dir.resolve(), name) for name in names}
    series = []
    with tempfile.TemporaryDirectory() as folder, synced_workspace(Path(folder), projects) as workspace:
        for project in names:
            view = workspace.project(project).observation().view()
            for release in view.names:
                bins = binned(view.release(release), "week")
                counts = np.array([each.count for each in bins], dtype=float)
                if counts.any():
                    series.append((f"{project} {release}", np.cumsum([float(each.days) for each in bins]), counts))
    return series


def classic_series(data_dir):
    """Name, times and counts of the published series that are grouped into intervals."""
    with (data_dir / "classic" / "index.csv").open(newline="") as file:
        names = [row["name"] for row in csv.DictReader(file) if row["kind"] == "grouped"]
    return [(name, *np.loadtxt(data_dir / "classic" / f"{name}.csv", delimiter=",", skiprows=1).T) for name in names]


def simulated_series(size):
    """Overdispersed weekly counts that rise and fall, with the lengths and totals of real releases."""
    random = np.random.default_rng(0)
    series = []
    for number in range(size):
        weeks = np.arange(1.0, random.integers(20, 400))
        rate = weeks ** random.uniform(-0.3, 1) * np.exp(-weeks / random.uniform(5, 60))
        expected = rate / rate.sum() * random.lognormal(4, 0.7) * random.gamma(3, 1 / 3, len(weeks))
        series.append((f"simulated {number}", 7 * weeks, random.poisson(expected).astype(float)))
    return series
