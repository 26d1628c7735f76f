"""How real versions' planned work stood before they shipped, on the trackers that have a history.

Usage: python -m benchmarks.planned_work DATA_DIR
"""

import tempfile
from datetime import timedelta
from pathlib import Path

from benchmarks.histories import data_dir_argument
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.planned_work import open_allowed
from bugcurve.forecast.verdict.timing import plan_finished
from tests.workspaces import real_project, synced_workspace

LEAST_ISSUES = 5
DAYS_BEFORE = (1, 30, 90)
DEFAULT = ReadinessSettings().max_open_planned_share


def past_plans(today):
    """For each version with planned work on its eve: its day, and its view and plan on each of DAYS_BEFORE."""
    for name, day in today.shipped.items():
        views = [today.earlier(day - timedelta(before)) for before in DAYS_BEFORE]
        plans = [view.release(name).plan for view in views]
        if len(plans[0] or ()) >= LEAST_ISSUES:
            yield day, [*zip(views, plans, strict=True)]


def passed(versions, share):
    for at, before in enumerate(DAYS_BEFORE):
        plans = [plan for _, seen in versions if (plan := seen[at][1])]
        yield f"{before} days before: {sum(plan.open <= open_allowed(plan, share) for plan in plans)} of {len(plans)}"


def dates(versions):
    failing = [
        (day, plan_finished(view, plan, DEFAULT).ready_date(view.day))
        for day, seen in versions
        for view, plan in seen[1:]
        if plan and plan.open > open_allowed(plan, DEFAULT)
    ]
    dated = [(day, when) for day, when in failing if when]
    held = sum(when.earliest <= day <= (when.latest or day) for day, when in dated)
    return (
        f"Of {len(failing)} unfinished lists, {len(dated)} got a date; the version shipped within {held} of the ranges."
    )


def main():
    data_dir = data_dir_argument()
    files = sorted((data_dir / "trackers").glob("*/changes.csv"))
    projects = {file.parent.name: real_project(data_dir, file.parent.name) | {"changes": str(file)} for file in files}
    with tempfile.TemporaryDirectory() as folder, synced_workspace(Path(folder), projects) as workspace:
        versions = {name: [*past_plans(workspace.project(name).observation().view())] for name in projects}
    everything = [version for each in versions.values() for version in each]
    for name, each in versions.items():
        print(f"{name} passed", *passed(each, DEFAULT), sep="; ")
    for share in (0, 0.05, DEFAULT, 0.2, 0.3):
        print(f"With a limit of {share:.0%}, all passed", *passed(everything, share), sep="; ")
    print(dates(everything))


if __name__ == "__main__":
    main()
