"""Configs and small exports for tests."""

import csv

import tomlkit

from bugcurve import Workspace

ISSUE_COLUMNS = ["key", "type", "status", "resolution", "priority", "created", "updated", "resolved"]


def write_config(folder, projects, **top_level):
    path = folder / "bugcurve.toml"
    path.write_text(tomlkit.dumps({**top_level, "projects": projects}), encoding="utf-8")
    return path


def write_export(folder, issues, releases, name="app"):
    """A JIRA-like export, and its project's settings.

    An issue is a dict with at least `created`; `affects_versions` and `components` are lists.
    `releases` maps a name to its day, or to None if it is unreleased.
    """
    issues_path, releases_path = folder / f"{name}-issues.csv", folder / f"{name}-releases.csv"
    with issues_path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, [*ISSUE_COLUMNS, "affects_versions", "components", "summary"])
        writer.writeheader()
        for number, issue in enumerate(issues, 1):
            status = "Closed" if issue.get("resolved") else "Open"
            lists = {column: ";".join(issue.get(column, ())) for column in ("affects_versions", "components")}
            writer.writerow({"key": f"APP-{number}", "type": "Bug", "status": status, **issue, **lists})
    with releases_path.open("w", newline="", encoding="utf-8") as file:
        rows = [(release, day, str(day is not None).lower()) for release, day in releases.items()]
        csv.writer(file).writerows([("name", "release_date", "released"), *rows])
    return {"source": "file", "issues": str(issues_path), "releases": str(releases_path)}


def synced_workspace(folder, projects, **top_level):
    workspace = Workspace.open(write_config(folder, projects, **top_level))
    for name in projects:
        workspace.sync(name)
    return workspace


def real_project(shared_data, name):
    """The settings of one of the real trackers."""
    with (shared_data / "trackers" / "index.csv").open(newline="") as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == name)
    folder = shared_data / "trackers" / name
    optional = {key: row[key] for key in ("observed_until", "release_pattern") if row[key]}
    labels = {"bug_labels": row["bug_labels"].split(";")} if row["bug_labels"] else {}
    files = {"issues": str(folder / "issues.csv"), "releases": str(folder / "releases.csv")}
    return {"source": "file", **files, **optional, **labels}
