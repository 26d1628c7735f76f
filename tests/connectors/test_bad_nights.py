"""Trackers that end their list too early, time out on large pages, or run out of requests."""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from bugcurve.connectors import RateLimitError
from bugcurve.connectors.github import GitHubSettings
from bugcurve.connectors.github.budget import first_sync_note
from bugcurve.errors import TransientError
from tests.fakes import FakeGitHub, FakeJiraCloud, FakeJiraServer, Reply
from tests.fakes.fixtures import every_kind
from tests.fakes.mirror import fill
from tests.fakes.server import collapsed, emptied
from tests.workspaces import write_config


def sizes(tracker):
    return [int(search.query.get("per_page") or search.query.get("maxResults", 1)) for search in tracker.searches]


@every_kind
@pytest.mark.parametrize(("lie", "after"), [(emptied, 0), (emptied, 1), (collapsed, 1)])
def test_a_list_that_ends_too_early_once_is_read_to_its_real_end(mirror_of, kind, lie, after):
    mirror = mirror_of(kind(page_cap=50))
    fill(mirror.tracker, 104)  # so few are left after two pages that their loss would be believed
    for full in (False, True):
        mirror.tracker.fail(lie, after=after, path=mirror.tracker.search_path)
        result = mirror.sync(full)
        assert (result.stored, result.retired) == (104, 0)


@every_kind
def test_a_full_first_page_that_claims_to_be_the_last_is_not_believed(mirror_of, kind):
    mirror = mirror_of(kind())
    fill(mirror.tracker, 104)
    mirror.tracker.fail(collapsed, path=mirror.tracker.search_path)
    assert mirror.sync().stored == 104


def test_a_short_page_that_claims_to_be_githubs_last_is_not_believed(mirror_of):
    mirror = mirror_of(FakeGitHub())
    fill(mirror.tracker, 30)
    for full in (False, False, True):
        mirror.tracker.add_issue()
        mirror.tracker.fail(lambda reply: Reply(200, reply.body[:-1]), path="/issues")
        assert (mirror.sync(full).retired, mirror.stored()) == (0, mirror.truth())


@every_kind
def test_an_empty_answer_on_a_later_night_hides_no_change(mirror_of, kind):
    mirror = mirror_of(kind())
    fill(mirror.tracker, 3)
    mirror.sync()
    mirror.tracker.add_issue()
    mirror.tracker.fail(emptied, path=mirror.tracker.search_path)
    assert mirror.sync().stored == 4


@every_kind
def test_a_list_that_stays_empty_fails_every_sync_until_it_is_back(mirror_of, kind):
    mirror = mirror_of(kind(page_cap=50))
    fill(mirror.tracker, 70)
    mirror.tracker.fail(emptied, math.inf, after=1, path=mirror.tracker.search_path)
    for _ in range(2):
        with pytest.raises(TransientError, match="ends its list of issues too early"):
            mirror.sync()
    mirror.tracker.recover()
    assert mirror.sync().stored == 70


def test_an_index_that_holds_only_some_issues_for_a_moment_hides_none(mirror_of):
    mirror = mirror_of(FakeJiraServer(page_cap=50))
    tracker = mirror.tracker
    issues = fill(tracker, 160)
    tracker.before_answer = lambda request: setattr(
        tracker, "issues", issues[::-4][::-1] if len(tracker.searches) == 2 else issues
    )
    assert mirror.sync().stored == 160


@every_kind
def test_issues_that_really_go_during_a_scan_let_it_end(mirror_of, kind):
    mirror = mirror_of(kind(page_cap=50))
    fill(mirror.tracker, 120)
    mirror.on_page = lambda: mirror.tracker.delete(*mirror.tracker.issues[50:])
    assert mirror.sync().stored == 50


def test_a_false_end_among_ties_that_are_read_by_key_skips_none(mirror_of):
    mirror = mirror_of(FakeJiraServer(page_cap=20, window=40, past_window="empty page"))
    tracker = mirror.tracker
    fill(tracker, 110, seconds_apart=0)
    tracker.add_issue("2021-01-01")
    lies = [collapsed]
    tracker.fail(
        lambda reply: lies.pop()(reply) if lies and "key >=" in tracker.requests[-1].query["jql"] else reply,
        math.inf,
        path="/search",
    )
    assert (mirror.sync().stored, lies) == (111, [])


def test_one_empty_list_of_versions_loses_no_release(mirror_of):
    mirror = mirror_of(FakeJiraServer())
    mirror.tracker.add_release("1.0", "2020-01-01")
    mirror.sync()
    mirror.tracker.fail(emptied, path="/versions")
    assert (mirror.sync().full, [*mirror.releases()]) == (False, ["1.0"])


def test_a_limit_that_asks_for_no_wait_is_outlasted(mirror_of, naps):
    mirror = mirror_of(FakeJiraServer())
    fill(mirror.tracker, 3)
    mirror.tracker.fail(lambda reply: reply if sum(naps) > 30 else Reply(429, {}, {"Retry-After": 0}), math.inf)
    assert mirror.sync().stored == 3


@pytest.mark.parametrize(
    ("kind", "options"),
    [(FakeGitHub, {}), (FakeGitHub, {"enterprise": True}), (FakeJiraServer, {}), (FakeJiraCloud, {})],
)
def test_a_page_that_times_out_shrinks_and_grows_back(mirror_of, kind, options):
    mirror = mirror_of(kind(**options))
    tracker = mirror.tracker
    fill(tracker, 520, seconds_apart=0)  # tied, so that the server's own next pages must shrink too

    def slow_for_a_while(request):
        tracker.largest_page = 30 if 4 < len(tracker.searches) < 12 else None

    tracker.before_answer = slow_for_a_while
    assert mirror.sync().stored == 520
    asked = [size for size in sizes(tracker) if size > 1]
    assert min(asked) <= 30 < asked[-1]


def test_a_page_that_gets_no_answer_shrinks_too(mirror_of):
    mirror = mirror_of(FakeGitHub(), timeout_seconds=0.5)
    fill(mirror.tracker, 3)
    mirror.tracker.fail(Reply(silent=True), path="/issues")
    assert mirror.sync().stored == 3
    assert sizes(mirror.tracker)[:2] == [100, 50]


def test_a_page_that_times_out_at_any_size_fails(mirror_of):
    mirror = mirror_of(FakeJiraServer())
    mirror.tracker.largest_page = 0
    with pytest.raises(TransientError, match=r"504 \(5 attempts\)"):
        mirror.sync()


@pytest.fixture
def anonymous(mirror_of):
    """Of a repository whose full scan takes more than an hour's requests."""
    mirror = mirror_of(FakeGitHub(page_cap=10))
    fill(mirror.tracker, 250)
    mirror.tracker.hourly_limit = 20
    return mirror


def test_a_first_sync_that_meets_the_limit_says_when_and_how_to_go_on(anonymous):
    with pytest.raises(RateLimitError, match=r"until \d\d:\d\d UTC.*`gh auth token`") as raised:
        anonymous.sync()
    assert abs(raised.value.retry_at - datetime.now(UTC) - timedelta(hours=1)) < timedelta(minutes=1)
    anonymous.tracker.advance(hours=1)
    assert anonymous.sync().stored == 250


def make_a_full_scan_due(mirror):
    limit, mirror.tracker.hourly_limit = mirror.tracker.hourly_limit, None
    mirror.sync()
    mirror.change_state(lambda state: replace(state, last_full_sync=state.last_full_sync - timedelta(days=8)))
    mirror.tracker.hourly_limit = limit


def test_a_full_scan_is_spread_over_nights_that_each_bring_the_new_issues(anonymous):
    make_a_full_scan_due(anonymous)
    tracker = anonymous.tracker
    tracker.delete(tracker.issues[3])
    nights = 0
    while (nights := nights + 1) < 15:
        tracker.advance(days=1)
        new = tracker.add_issue()
        began = datetime.now(UTC)
        result = anonymous.sync()
        assert str(new.id) in anonymous.stored()
        assert anonymous.workspace.project("app").observation().synced_at >= began
        if result.full:
            break
        assert [warning.code for warning in result.warnings] == ["full_scan_unfinished"]
    assert (nights > 1, result.retired, anonymous.stored()) == (True, 1, anonymous.truth())


def test_a_spread_scan_leaves_requests_for_the_next_project(anonymous):
    make_a_full_scan_due(anonymous)
    tracker = anonymous.tracker
    anonymous.open(
        write_config(anonymous.folder, {"app": tracker.settings(), "other": tracker.settings(repo="acme/b")})
    )
    assert not anonymous.sync().full
    assert len(tracker.requests) == 10


def test_what_a_first_sync_will_take(monkeypatch):
    settings = GitHubSettings(source="github", repo="acme/app")
    assert first_sync_note(970, settings) == "The first sync will take about 15 requests."
    assert "6 syncs an hour apart" in first_sync_note(30_000, settings)
    assert "gh auth token" in first_sync_note(30_000, settings)
    monkeypatch.setenv("GITHUB_TOKEN", "s3cr3t")
    assert first_sync_note(30_000, settings) == "The first sync will take about 315 requests."
