"""What hindsight is worth: the backtest of each tracker that has a changes.csv, with it and without it.

Usage: python -m benchmarks.history DATA_DIR
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.histories import data_dir_argument, show
from bugcurve.forecast.backtest.cases import past_cases
from bugcurve.forecast.backtest.scoring import count_records, replay
from bugcurve.forecast.settings import ReadinessSettings
from tests.workspaces import real_project, synced_workspace


def latest_view(data_dir, name, changes):
    settings = real_project(data_dir, name) | ({"changes": str(changes)} if changes else {})
    with tempfile.TemporaryDirectory() as folder, synced_workspace(Path(folder), {name: settings}) as workspace:
        return workspace.project(name).observation().view()


def paired_replays(data_dir, changes):
    """Without history and with it, on the cases that have enough bugs either way."""
    name = changes.parent.name
    views = (latest_view(data_dir, name, each) for each in (None, changes))
    cases = [{(case.view.day, case.release.name, case.moment): case for case in past_cases(view)} for view in views]
    shared = sorted(cases[0].keys() & cases[1].keys())
    return [replay(name, [each[key] for key in shared], ReadinessSettings()) for each in cases]


def report(title, without, with_history):
    pairs = [(one.forecast, other.forecast) for one, other in zip(without, with_history, strict=True)]
    print(f"{title}: {len(pairs)} cases")
    changed = {
        "count": np.mean([one.found != other.found for one, other in pairs]),
        "open_blockers": np.mean([one.open_blockers != other.open_blockers for one, other in pairs]),
        "verdict": np.mean([one.readiness.verdict != other.readiness.verdict for one, other in pairs]),
    }
    show("changed", changed)
    for label, replays in (("without", without), ("with", with_history)):
        for record in count_records(replays):
            scores = {
                "cases": record.cases,
                "error": record.forecast.error,
                "error_vs_baseline": record.error_vs_baseline or np.nan,
                "coverage_90": record.forecast.coverage_90 or np.nan,
            }
            show(f"{label:<8}{record.question:<15}", scores)


def main():
    data_dir = data_dir_argument() or sys.exit(__doc__)
    pooled = [], []
    for changes in sorted(data_dir.glob("trackers/*/changes.csv")):
        replays = paired_replays(data_dir, changes)
        report(changes.parent.name, *replays)
        for everything, own in zip(pooled, replays, strict=True):
            everything += own
    report("all", *pooled)


if __name__ == "__main__":
    main()
