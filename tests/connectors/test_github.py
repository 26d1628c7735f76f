import math
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from bugcurve.errors import RunError, TransientError
from bugcurve.records import Issue
from tests.fakes import FakeGitHub, Reply
from tests.fakes.mirror import LONG_AGO, fill


@pytest.fixture
def mirror(mirror_of):
    return mirror_of(FakeGitHub())


def days(mirror):
    return {name: str(release.day_in(UTC)) for name, release in mirror.releases().items()}


def lookups(mirror):
    return sum("/commits/" in request.path for request in mirror.tracker.requests)


def test_an_issue_keeps_its_type_labels_and_close_reason_and_a_pull_request_is_left_out(mirror):
    tracker = mirror.tracker
    fields = {"type": "Bug", "labels": ("ui", "🐛"), "milestone": "1.2", "title": "Café", "resolution": "not_planned"}
    closed = datetime(2020, 2, 1, tzinfo=UTC)
    tracker.add_issue(LONG_AGO, closed=closed, **fields)
    tracker.add_issue(LONG_AGO, labels=["bug"], is_pull_request=True)
    tracker.add_issue(LONG_AGO, type="", resolution="reopened")
    assert mirror.sync().stored == 2
    first, reopened = mirror.issues()
    times = {"created": LONG_AGO, "updated": closed, "closed": closed}
    url = f"{tracker.origin}/acme/app/issues/1"
    assert first == Issue(id="3400000001", key="#1", status="closed", url=url, **times, **fields)
    assert (reopened.type, reopened.resolution, reopened.closed) == ("", "", None)
    assert len(tracker.requests) == 4


def test_pages_of_nothing_but_pull_requests_are_not_the_end(mirror):
    fill(mirror.tracker, 250, is_pull_request=True)
    mirror.tracker.add_issue()
    assert mirror.sync().stored == 1


def test_a_renamed_repository_is_followed_and_then_renamed_in_the_config_without_loss(mirror):
    fill(mirror.tracker, 30)
    mirror.sync()
    mirror.tracker.rename("acme/application")
    mirror.tracker.add_issue()
    result = mirror.sync()
    assert (result.full, result.stored) == (False, 31)
    assert [warning.message for warning in result.warnings] == [
        'acme/app is now acme/application. Set repo = "acme/application".'
    ]
    mirror.point_at(mirror.tracker)
    result = mirror.sync()
    assert (result.stored, result.retired, result.warnings) == (31, 0, [])


def test_another_repository_under_the_same_name_is_not_mixed_in(mirror):
    tracker = mirror.tracker
    old = fill(tracker, 30)
    mirror.sync()
    counted = mirror.stored()
    tracker.delete(*old)
    tracker.repository["id"] = 78
    tracker.add_issue(number=1)
    with pytest.raises(RunError, match="30 of the 30"):
        mirror.sync()
    assert mirror.stored() == counted


@pytest.mark.parametrize("says_so", ["in the repository", "with 410"])
def test_disabled_issues_are_an_error_not_an_empty_tracker(mirror, says_so):
    if says_so == "with 410":
        mirror.tracker.fail(Reply(410, {"message": "Issues are disabled for this repo"}), path="/issues")
    else:
        mirror.tracker.repository["has_issues"] = False
    with pytest.raises(RunError, match="Issues are turned off in acme/app"):
        mirror.sync()


def test_an_archived_repository_gets_a_warning(mirror):
    mirror.tracker.repository["archived"] = True
    assert [warning.code for warning in mirror.sync().warnings] == ["archived"]


def test_drafts_and_pre_releases_are_not_releases_nor_are_their_tags(mirror):
    mirror.tracker.add_release("v1.0.0", "2020-03-10", committed="2019-12-01")
    mirror.tracker.add_release("v1.0.1", "2020-03-20")
    mirror.tracker.add_release("v1.1.0", "2020-04-10", prerelease=True)
    mirror.tracker.add_release("v1.2.0", "2020-05-10", draft=True)
    mirror.sync()
    assert days(mirror) == {"v1.0.0": "2020-03-10", "v1.0.1": "2020-03-20"}
    assert lookups(mirror) == 0


def test_only_selected_tags_are_dated_and_each_only_once(mirror):
    mirror.tracker.add_release("v0.9.0", "2019-06-01")
    for month, tag in enumerate(["v1.0.0", "v1.0.1", "v1.1.0rc1", "v1.1.0", "latest"], 1):
        mirror.tracker.add_tag(tag, date(2020, month, 15))
    mirror.sync()
    assert days(mirror) == {"v0.9.0": "2019-06-01", "v1.0.0": "2020-01-15", "v1.1.0": "2020-04-15"}
    assert lookups(mirror) == 2
    for full in (False, True):
        mirror.sync(full)
        assert (lookups(mirror), len(days(mirror))) == (0, 3)
    mirror.point_at(mirror.tracker, release_pattern=".")
    mirror.sync()
    assert (lookups(mirror), [*days(mirror)]) == (1, ["v0.9.0", "v1.0.0", "v1.0.1", "v1.1.0"])


def test_lookups_made_before_a_rate_limit_are_kept(mirror):
    for minor in range(5):
        mirror.tracker.add_tag(f"v1.{minor}.0", date(2020, 1 + minor, 1))
    mirror.tracker.fail(Reply(429, {}, {"Retry-After": 3_600}), after=3, path="/commits/")
    with pytest.raises(TransientError):
        mirror.sync()
    mirror.sync()
    assert (lookups(mirror), len(days(mirror))) == (2, 5)


def test_tags_that_nothing_selects_are_named(mirror):
    mirror.tracker.add_tag("build-7", "2020-01-01")
    (warning,) = mirror.sync().warnings
    assert "'build-7'" in warning.message
    assert "release_pattern" in warning.message


def test_long_lists_of_releases_cost_a_quiet_night_little_yet_a_new_tag_at_the_end_is_found(mirror_of):
    mirror = mirror_of(FakeGitHub(page_cap=10))
    for patch in range(90):
        mirror.tracker.add_release(f"v2.0.{patch}", LONG_AGO + timedelta(days=patch))
    mirror.sync()
    mirror.sync()
    assert len(mirror.tracker.requests) <= 10
    assert len(days(mirror)) == 90
    mirror.tracker.add_tag("v1.9.0", "2021-01-01")
    mirror.sync()
    assert days(mirror)["v1.9.0"] == "2021-01-01"


def test_a_list_of_releases_that_github_cuts_off_is_made_up_from_tags(mirror_of):
    mirror = mirror_of(FakeGitHub(page_cap=2))
    for minor in range(3):
        mirror.tracker.add_release(f"v1.{minor}.0", date(2020, 1 + minor, 10))
    mirror.tracker.fail(Reply(422, {"message": "Only the first results are available"}), after=2, path="/releases")
    assert [warning.code for warning in mirror.sync().warnings] == ["releases_cut_off"]
    assert days(mirror)["v1.0.0"] == "2020-01-08"


def test_releases_whose_pages_run_in_a_circle_are_an_error(mirror):
    link = {"Link": f'<{mirror.tracker.origin}/repositories/77/releases?page=2>; rel="next"'}
    mirror.tracker.fail(lambda reply: replace(reply, headers=link), math.inf, path="/releases")
    with pytest.raises(RunError, match="circle"):
        mirror.sync()


@pytest.mark.parametrize(
    ("published", "expected"),
    [
        (["2023-01-01", "2020-06-03", "2021-01-03"], ["2020-01-01", "2020-06-03", "2021-01-03"]),
        (["2021-01-03", "2021-01-03", "2021-01-03"], ["2020-01-01", "2020-06-01", "2021-01-03"]),
        (["2020-08-01", "2021-01-01", "2021-08-01"], ["2020-08-01", "2021-01-01", "2021-08-01"]),
    ],
    ids=["after its successors", "in one sitting", "only slow"],
)
def test_releases_published_in_retrospect_are_dated_by_their_commits(mirror, published, expected):
    for minor, (day, committed) in enumerate(zip(published, ["2020-01-01", "2020-06-01", "2021-01-01"], strict=True)):
        mirror.tracker.add_release(f"v1.{minor}.0", day, committed)
    warnings = mirror.sync().warnings
    assert [*days(mirror).values()] == expected
    assert [warning.code for warning in warnings] == ["published_late"] * (published != expected)


def test_dates_in_the_config_add_and_override_releases(mirror_of):
    mirror = mirror_of(FakeGitHub(), release_dates={"1.0.0": date(2020, 1, 2), "v1.1.0": date(2020, 1, 8)})
    mirror.tracker.add_release("v1.0.0", "2022-01-01")
    fill(mirror.tracker, 5, seconds_apart=86_400)
    mirror.sync()
    assert [mirror.workspace.counts("app", name).found for name in ("v1.0.0", "v1.1.0")] == [2, 3]


def test_a_repository_without_tags_to_list_still_syncs_but_one_that_had_them_does_not_lose_them(mirror):
    mirror.tracker.add_issue(LONG_AGO)
    mirror.tracker.fail(Reply(404), path="/tags")
    assert mirror.sync().stored == 1
    mirror.tracker.add_release("v1.0.0", LONG_AGO)
    mirror.sync()
    mirror.tracker.fail(Reply(404), path="/tags")
    with pytest.raises(RunError, match="404"):
        mirror.sync()
