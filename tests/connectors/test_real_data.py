"""Real trackers, served by the fakes, count as their exports do."""

import csv
import json
from datetime import date

import pytest

from bugcurve.connectors.github import payloads as github
from bugcurve.connectors.jira import payloads as jira
from tests.fakes import FakeGitHub, FakeJiraServer
from tests.workspaces import real_project, synced_workspace


def rows(folder, name):
    with (folder / name).open(newline="", encoding="utf-8") as file:
        return [*csv.DictReader(file)]


def listed(cell):
    return tuple(filter(None, cell.split(";")))


def load_jira(tracker, folder):
    for row in rows(folder, "issues.csv"):
        is_done = row["status"] in ("Closed", "Resolved")
        tracker.add_issue(
            row["created"],
            row["updated"],
            (row["resolved"] or row["updated"]) if is_done else None,
            int(row["key"].rpartition("-")[2]),
            affects_versions=listed(row["affects_versions"]),
            **{name: row[name] for name in ("type", "status", "resolution", "priority")},
        )
    for row in rows(folder, "releases.csv"):
        tracker.add_release(row["name"], row["release_date"] or None, row["released"] == "true")


def load_github(tracker, folder):
    for row in rows(folder, "issues.csv"):
        tracker.add_issue(
            row["created_at"],
            row["updated_at"],
            row["closed_at"] if row["state"] == "closed" else None,
            int(row["number"]),
            type=row["type"],
            resolution=row["state_reason"],
            labels=listed(row["labels"]),
            is_pull_request=row["is_pull_request"] == "true",
        )
    for row in rows(folder, "releases.csv"):
        tracker.add_release(row["tag"], row["published_at"])


def counted(workspace, day, first_day):
    """The days on which each release's bugs were opened and closed, and how many each rule dropped."""
    view = workspace.project("app").observation().view(day)
    releases = {name: view.release(name) for name in view.names}
    return {
        name: (
            release.stage,
            max(release.start, min(first_day, release.end)),
            release.bugs.opened.tolist(),
            sorted(release.bugs.closed),
            release.dropped,
        )
        for name, release in releases.items()
    }


@pytest.mark.parametrize(
    ("name", "kind", "page_cap", "load", "day", "release", "found"),
    [
        ("timob", FakeJiraServer, 1_000, load_jira, date(2013, 12, 31), "Release 3.1.1", 294),
        ("bitcoin", FakeGitHub, 100, load_github, date(2023, 6, 7), "v0.20.0", 165),
    ],
    ids=["timob", "bitcoin"],
)
def test_the_same_counts_as_the_files(
    mirror_of, shared_data, tmp_path_factory, name, kind, page_cap, load, day, release, found
):
    export = real_project(shared_data, name)
    mirror = mirror_of(
        kind(page_cap=page_cap), **{key: export[key] for key in export.keys() & {"bug_labels", "release_pattern"}}
    )
    load(mirror.tracker, shared_data / "trackers" / name)
    mirror.sync()
    assert len(mirror.tracker.requests) <= 1.1 * len(mirror.tracker.issues) / page_cap + 10
    mirror.sync()
    assert len(mirror.tracker.requests) <= 10
    assert mirror.workspace.counts("app", release, as_of=day).found == found
    with synced_workspace(tmp_path_factory.mktemp(name), {"app": export}) as from_files:
        view = from_files.project("app").observation().view()
        # An export may have been filtered, so only its releases are observed from no earlier than its first issue.
        live = counted(mirror.workspace, view.day, view.observed_from or date.min)
        assert live == counted(from_files, view.day, date.min)


def test_payloads_saved_from_the_real_services_are_read(shared_data):
    def sample(name):
        return json.loads((shared_data / "samples" / f"{name}.json").read_text("utf-8"))

    issues = [*map(github.issue_from, sample("github-issues"))]
    assert (issues[3].key, issues[3].type, issues[3].labels, issues[3].closed.day) == ("#3364", "Bug", ("bug",), 2)
    assert issues.count(None) == sum("pull_request" in row for row in sample("github-issues")) > 0
    assert github.release_from(sample("github-releases")[0]).moment.isoformat() == "2021-04-26T04:44:57+00:00"
    assert [*map(jira.issue_from, sample("jira-server-issues"))][1].affects_versions == ("4.0.0",)
    assert jira.issue_from(sample("jira-cloud-search-jql")["issues"][0]).created.utcoffset().seconds == 7_200
    assert jira.release_from(sample("jira-server-versions")[0]).day == date(2015, 3, 20)
