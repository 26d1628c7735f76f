import math
from datetime import date, timedelta

import pytest

from bugcurve.errors import TransientError
from tests.fakes.github_releases import FakeGitHubWithMilestones
from tests.fakes.mirror import LONG_AGO
from tests.fakes.server import Reply, collapsed, emptied


@pytest.fixture
def mirror(mirror_of):
    return mirror_of(FakeGitHubWithMilestones(page_cap=10), attribution="reported")


def days(mirror):
    return {name: release.day_in(LONG_AGO.tzinfo) for name, release in mirror.releases().items()}


@pytest.mark.parametrize(
    ("path", "lie"), [("/tags", emptied), ("/tags", collapsed), ("/releases", emptied), ("/milestones", emptied)]
)
def test_one_list_that_falls_short_in_a_full_scan_loses_no_release(mirror, path, lie):
    mirror.tracker.add_release("v2.0.0", "2020-03-10")
    mirror.tracker.add_release("v2.1.0", "2020-04-10", prerelease=True)
    for patch in range(10):
        mirror.tracker.add_tag(f"v1.0.{patch}", "2020-02-10")
    mirror.tracker.add_milestone("3.0", due="2020-06-01")
    mirror.sync()
    before = days(mirror)
    mirror.tracker.fail(lie, path=path)
    mirror.sync(full=True)
    assert (days(mirror), len(before)) == (before, 12)


def test_open_milestones_are_coming_releases_named_as_their_tags_will_be(mirror):
    mirror.tracker.add_release("v1.1.0", "2020-01-10")
    mirror.tracker.add_tag("v1.1.1", "2020-02-10")
    mirror.tracker.add_release("v1.2.0-rc1", "2020-03-10", prerelease=True)
    mirror.tracker.add_milestone("1.2", due="2020-06-01")
    mirror.tracker.add_milestone("App 2.0 (someday)")
    mirror.tracker.add_milestone("1.0", state="closed")
    for title in ("1.1", "1.1.1", "Backlog", "March 2020", "1.x", "docs 3.0", "1.3 beta"):
        mirror.tracker.add_milestone(title, due="2020-05-01")
    mirror.sync()
    shipped = {"v1.1.0": date(2020, 1, 10), "v1.1.1": date(2020, 2, 10)}
    assert days(mirror) == shipped | {"v1.2.0": date(2020, 6, 1), "v2.0.0": None}
    assert {name for name, release in mirror.releases().items() if release.released} == shipped.keys()
    mirror.tracker.add_release("v1.2.0", "2020-06-05")
    mirror.sync()
    assert (mirror.releases()["v1.2.0"].released, days(mirror)["v1.2.0"]) == (True, date(2020, 6, 5))


def test_a_project_counted_by_window_is_not_asked_for_milestones(mirror_of):
    mirror = mirror_of(FakeGitHubWithMilestones())
    mirror.tracker.add_milestone("1.2")
    mirror.sync()
    assert not mirror.releases()
    assert not [request for request in mirror.tracker.requests if "milestones" in request.path]


@pytest.mark.parametrize("path", ["/releases", "/tags", "/milestones"])
def test_one_empty_answer_wipes_no_release(mirror, path):
    mirror.tracker.add_release("v1.0.0", "2020-01-10")
    mirror.tracker.add_tag("v1.0.1", "2020-02-10")
    mirror.tracker.add_milestone("1.1", due="2020-06-01")
    mirror.sync()
    mirror.tracker.fail(Reply(200, []), path=path)
    mirror.sync()
    assert days(mirror) == {"v1.0.0": date(2020, 1, 10), "v1.0.1": date(2020, 2, 10), "v1.1.0": date(2020, 6, 1)}


def test_refused_milestones_are_a_warning(mirror):
    mirror.tracker.fail(Reply(403, {"message": "Resource not accessible"}), math.inf, path="/milestones")
    assert [warning.code for warning in mirror.sync().warnings] == ["no_milestones"]


@pytest.mark.parametrize(
    "reply",
    [Reply(404, {}), Reply(422, {}), Reply(500, {}), Reply(200, {"commit": {"committer": None}})],
    ids=["gone", "no commit", "too large", "no date"],
)
def test_a_tag_that_cannot_be_dated_is_a_warning_and_is_tried_again(mirror, reply):
    mirror.tracker.add_tag("v1.0.0", "2020-01-10")
    mirror.tracker.add_tag("v1.1.0", "2020-02-10")
    attempts = 5 if reply.status == 500 else 1
    mirror.tracker.fail(reply, attempts, path=f"/commits/{mirror.tracker.tags['v1.0.0'][0]}")
    (warning,) = mirror.sync().warnings
    assert "v1.0.0" in warning.message
    assert "release_dates" in warning.message
    assert days(mirror) == {"v1.0.0": None, "v1.1.0": date(2020, 2, 10)}
    assert not mirror.sync().warnings
    assert days(mirror)["v1.0.0"] == date(2020, 1, 10)


def test_a_server_that_dates_nothing_is_an_outage(mirror):
    for minor in range(5):
        mirror.tracker.add_tag(f"v1.{minor}.0", "2020-01-10")
    mirror.tracker.fail(Reply(500, {}), math.inf, path="/commits/")
    with pytest.raises(TransientError):
        mirror.sync()


def test_a_quiet_night_takes_ten_requests_at_most_whatever_the_lists_hold(mirror):
    mirror.tracker.add_issue(LONG_AGO)
    for at in range(25):
        mirror.tracker.add_release(f"v2.0.{at}", LONG_AGO + timedelta(days=at))
        mirror.tracker.add_tag(f"v1.0.{at}", LONG_AGO)
        mirror.tracker.add_milestone(f"3.{at}")
    mirror.tracker.fail(Reply(404, {}), math.inf, path="/commits/")
    mirror.sync()
    assert [warning.code for warning in mirror.sync().warnings] == ["undated_tag"]
    assert len(mirror.tracker.requests) <= 10
