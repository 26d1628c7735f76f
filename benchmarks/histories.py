"""The trackers and published series that forecasts are calibrated and scored on."""

import csv
import sys
import tempfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from bugcurve import Workspace
from bugcurve.onboarding.demo import PROJECT, write_demo
from bugcurve.steps.project import Observation
from tests.workspaces import real_project, synced_workspace


@dataclass(frozen=True)
class History:
    observation: Observation
    usable_from: date  # earlier releases are not scored, as when their bugs were imported later
    family: str  # projects that share a release train are left out together

    @property
    def view(self):
        return self.observation.view()

    def usable(self, cases):
        return [case for case in cases if self.view.shipped[case.release.name] >= self.usable_from]


@dataclass(frozen=True)
class Published:
    family: str
    times: np.ndarray
    counts: np.ndarray


def data_dir_argument():
    return Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else None


def histories(data_dir):
    """Every tracker in the folder that has bugs; without a folder, the demo's."""
    with tempfile.TemporaryDirectory() as folder:
        if data_dir is None:
            print("No data folder was given, so these figures come from a simulated tracker.")
            with Workspace.open(write_demo(Path(folder), date(2025, 1, 1))) as workspace:
                workspace.sync(PROJECT)
                return [History(workspace.project(PROJECT).observation(), date.min, PROJECT)]
        rows = _index(data_dir / "trackers")
        projects = {row["name"]: real_project(data_dir, row["name"]) for row in rows}
        with synced_workspace(Path(folder), projects) as workspace:
            observations = [workspace.project(name).observation() for name in projects]
    return [
        History(observation, date.fromisoformat(row["usable_from"] or "0001-01-01"), row["family"])
        for row, observation in zip(rows, observations, strict=True)
        if len(observation.view().bugs)
    ]


def published_series(data_dir):
    """The grouped series with 20 or more bugs, each once: a `-cpu` file repeats another's failures."""
    return [
        Published(
            f"{row['credit']} {row['phase']}",
            *np.loadtxt(data_dir / "classic" / f"{row['name']}.csv", delimiter=",", skiprows=1).T,
        )
        for row in (_index(data_dir / "classic") if data_dir else [])
        if row["kind"] == "grouped" and int(row["total"]) >= 20 and not row["name"].endswith("-cpu")
    ]


def _index(folder):
    with (folder / "index.csv").open(newline="", encoding="utf-8") as file:
        return [*csv.DictReader(file)]


def show(label, scores):
    figures = (f"{name} {value}" if isinstance(value, int) else f"{name} {value:.3f}" for name, value in scores.items())
    print(f"  {label:<16}{'  '.join(figures)}", flush=True)
