"""How `add` chooses to count a GitHub project."""

import json
import math
import tomllib
from datetime import timedelta

import pytest

from bugcurve.connectors.github import GitHubSettings
from tests.fakes import FakeGitHub, Reply
from tests.fakes.fixtures import naps, serve  # noqa: F401
from tests.fakes.mirror import LONG_AGO

FORM = "### What happened?\n\nIt hangs.\n\n### App version (app -V)\n\n1.2.0\n\n### Operating system\n\nUbuntu 22.04"


@pytest.fixture
def github(serve):  # noqa: F811
    tracker = serve(FakeGitHub(enterprise=True))
    tracker.add_release("v1.2.0", LONG_AGO)
    return tracker


def report(tracker, stated, silent, after_days=0):
    for at, body in enumerate([FORM] * stated + ["It hangs."] * silent):
        tracker.add_issue(LONG_AGO + timedelta(after_days, hours=at), body=body)


def add(cli, tmp_path, *arguments):
    told = cli("add", *arguments, "--name", "app")
    assert told.code == 0, told.stderr
    settings = tomllib.loads((tmp_path / "bugcurve.toml").read_text())["projects"]["app"]
    return " ".join(told.stdout.split()), settings.get("attribution")


def address(tracker):
    return f"{tracker.origin}/api/v3/repos/acme/app"


def test_a_project_whose_recent_bugs_state_a_version_is_counted_by_it(cli, tmp_path, github):
    report(github, 0, 400)
    report(github, 16, 4, after_days=500)
    said, attribution = add(cli, tmp_path, address(github))
    assert attribution == "reported"
    assert "80% of recent bugs state one, under 'App version'" in said
    assert len(github.requests) <= 6


def test_the_same_look_says_what_a_first_sync_will_take_without_a_token(cli, tmp_path, github, monkeypatch):
    monkeypatch.setattr(GitHubSettings, "is_home_of_default_token", True)  # as if the fake were github.com
    github.add_issue(LONG_AGO, number=9_700)
    said, _ = add(cli, tmp_path, address(github))
    assert "about 105 requests. Without a token" in said


def test_one_whose_bugs_seldom_do_is_told_so_and_keeps_its_windows(cli, tmp_path, github):
    report(github, 4, 16)
    said, attribution = add(cli, tmp_path, address(github))
    assert attribution is None
    assert "only 20% of recent bugs state one" in said


def test_one_without_releases_keeps_its_windows(cli, tmp_path, github):
    github.releases.clear()
    github.tags.clear()
    report(github, 20, 0)
    said, attribution = add(cli, tmp_path, address(github))
    assert attribution is None
    assert "Once it has dated releases" in said


@pytest.mark.parametrize(
    "reply", [Reply(404, {}), Reply(503, {}), Reply(429, {}, {"Retry-After": 60}), Reply(200, ["odd"])]
)
def test_a_repository_that_does_not_answer_is_added_without_waiting(cli, tmp_path, github, naps, reply):  # noqa: F811
    report(github, 20, 0)
    github.fail(reply, math.inf)
    assert add(cli, tmp_path, address(github))[1] is None
    assert (len(github.requests), naps) == (1, [])


def test_an_export_is_looked_at_in_the_same_way(cli, tmp_path):
    row = {"state": "open", "labels": [{"name": "bug"}], "created_at": "2024-03-01T10:00:00Z", "body": FORM}
    (tmp_path / "issues.json").write_text(json.dumps([row | {"number": number} for number in range(1, 11)]))
    (tmp_path / "releases.csv").write_text("name,release_date\nv1.2.0,2024-01-10\n")
    said, attribution = add(cli, tmp_path, "issues.json", "--releases", "releases.csv")
    assert attribution == "reported"
    assert "100% of recent bugs state one" in said
