"""The comparative study and the release-time study, rerun on real data. docs/study.md discusses the tables.

python -m benchmarks.study [DATA_DIR]
"""

import csv
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.series import simulated_series
from bugcurve import InputError
from bugcurve.models import DataSet
from bugcurve.studies import StudyData, folder_sets, project_periods, project_sets
from tests.workspaces import real_project, synced_workspace

APACHE = ("amq", "hadoop", "hdfs", "mapreduce", "yarn", "zookeeper")
COLUMNS = {
    "Fitted": "fitted",
    "Good R²": "good_r2",
    "Best R²": "best_r2",
    "Fitted early": "train_fitted",
    "Best TS": "best_ts",
    "Best PRE": "best_pre",
    "Good R² and TS": "good_r2_and_ts",
    "Good R² and PRE": "good_r2_and_pre",
}


def classic_sets(data_dir):
    """Each grouped series once: a `-cpu` file has the same failures on another axis."""
    data = StudyData()
    with (data_dir / "classic" / "index.csv").open(newline="") as file:
        for row in sorted(csv.DictReader(file), key=lambda row: row["phase"] != "system-test"):
            if row["kind"] == "grouped" and not row["name"].endswith("-cpu"):
                group = {"oss": "tomcat"}.get(row["phase"], row["phase"])
                data += folder_sets(data_dir / "classic" / f"{row['name']}.csv", group)
    return data


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|")


def print_comparison(data):
    study = data.compare()
    for group in dict.fromkeys(tally.group for tally in study.summary):
        tallies = [tally for tally in study.summary if tally.group == group]
        bugs = sum(np.sum(each.counts) for each in data.sets if each.group == group)
        print(f"\n{group}: {tallies[0].sets} sets, from {bugs:,.0f} bugs\n")
        print_row("Model", *COLUMNS, "Median PRE")
        print_row("---", *["--:"] * (len(COLUMNS) + 1))
        for tally in tallies:
            errors = [each.pre for each in study.scores if (each.group, each.model) == (group, tally.model)]
            median = np.median([error for error in errors if error is not None] or [np.nan])
            print_row(tally.model, *(getattr(tally, column) for column in COLUMNS.values()), f"{median:+.2f}")


def print_release_times(projects):
    periods = []
    for project in projects:
        try:
            study = project_periods(project, "releases")
        except InputError as error:
            print(f"Left out: {error}")
        else:
            periods += [period for period in study.periods if period.predictions]
    lengths = np.array([period.length for period in periods])
    print(
        f"\nRelease day from the first 180 days: {len(periods)} periods, {np.median(lengths):.0f} days at the median\n"
    )
    print_row("Model", "Named a day", "Median day named", "Median absolute Error Rate", "Within ±0.2")
    print_row("---", *["--:"] * 4)
    named = {
        each.model: np.array([period.predictions[at].predicted for period in periods], dtype=float)
        for at, each in enumerate(periods[0].predictions)
    }
    for model, days in {**named, "always day 270": np.full(len(periods), 270.0)}.items():
        errors = np.abs(days / lengths - 1)
        figures = f"{np.nanmedian(days):.0f}", f"{np.nanmedian(errors):.2f}", np.sum(errors <= 0.2)
        print_row(model, np.isfinite(days).sum(), *figures)


def tracker_group(row):
    if row["name"] in APACHE:
        return "apache"
    return "github" if row["tracker"] == "github" else "other trackers"


def main():
    if len(sys.argv) < 2:
        print("No DATA_DIR, so the series are simulated and there is no release-time study.")
        print_comparison(StudyData(tuple(DataSet(name, "simulated", *rest) for name, *rest in simulated_series(100))))
        return
    data_dir = Path(sys.argv[1]).resolve()
    with (data_dir / "trackers" / "index.csv").open(newline="") as file:
        groups = {row["name"]: tracker_group(row) for row in csv.DictReader(file)}
    settings = {name: real_project(data_dir, name) for name in groups}
    with tempfile.TemporaryDirectory() as folder, synced_workspace(Path(folder), settings) as workspace:
        data = classic_sets(data_dir)
        for name, group in sorted(groups.items(), key=lambda item: item[1]):
            closed = workspace.project(name).closed_only()
            data += project_sets(closed, f"{group}, first year", days=365)
            if group == "apache":
                data += project_sets(closed, "apache, first year, none carried in", days=365, carried_in=False)
                data += project_sets(closed, "apache, whole life")
        print_comparison(data)
        print_release_times([workspace.project(name) for name in groups])


if __name__ == "__main__":
    main()
