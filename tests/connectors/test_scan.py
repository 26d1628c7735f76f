"""Nothing lost and nothing wasted, on every kind of server."""

import math
from datetime import UTC, datetime, timedelta

import pytest

from bugcurve.errors import InputError, RunError, TransientError
from tests.fakes import FakeGitHub, FakeJiraServer, Reply
from tests.fakes.fixtures import every_kind, every_variant
from tests.fakes.mirror import LONG_AGO, fill


def on_search(tracker, number, change):
    """Makes the change just before the `number`th search is answered."""

    def before_answer(request):
        if tracker.search_path in request.path and len(tracker.searches) == number:
            change()

    tracker.before_answer = before_answer


@every_variant
@pytest.mark.parametrize("per_second", [1, 600], ids=["a second apart", "all at once"])
def test_a_first_sync_and_quiet_nights_stay_within_their_requests(mirror_of, kind, per_second):
    mirror = mirror_of(kind(page_cap=50))
    for at in range(600):
        mirror.tracker.add_issue(LONG_AGO + timedelta(seconds=at // per_second))
    first = mirror.sync()
    assert len(mirror.tracker.requests) <= 1.1 * 600 / 50 + 10
    assert (first.fetched, first.stored) == (600, 600)
    for _ in range(2):
        assert mirror.sync().fetched < 50
        assert len(mirror.tracker.requests) <= 10
    assert mirror.stored() == mirror.truth()


@every_variant
@pytest.mark.parametrize("seconds_apart", [3_600, 0], ids=["spread", "tied"])
@pytest.mark.parametrize("change", ["edit", "delete"])
def test_changing_an_issue_already_read_hides_no_other(mirror_of, kind, seconds_apart, change):
    mirror = mirror_of(kind(page_cap=50))
    first, *others = fill(mirror.tracker, 220, seconds_apart=seconds_apart)
    on_search(mirror.tracker, 5, lambda: getattr(mirror.tracker, change)(first))
    mirror.sync()
    assert mirror.stored().items() >= mirror.truth().items()
    assert len(mirror.truth()) == len(others) + (change == "edit")


def test_an_edit_in_the_same_second_as_the_newest_issue_hides_no_other(mirror_of):
    mirror = mirror_of(FakeJiraServer(page_cap=20))
    first, *_ = fill(mirror.tracker, 70, seconds_apart=0)
    newest = mirror.tracker.add_issue()
    on_search(mirror.tracker, 5, lambda: mirror.tracker.edit(first, updated=newest.updated))
    assert mirror.sync().stored == 71


@every_kind
def test_a_bulk_edit_that_the_index_has_not_caught_up_with_does_not_skip_the_scan_ahead(mirror_of, kind):
    mirror = mirror_of(kind(page_cap=50))
    for issue in fill(mirror.tracker, 150)[44:50]:
        mirror.tracker.edit(issue, indexed=False)
    assert mirror.sync().stored == 150


@every_kind
def test_an_edit_that_search_shows_late_is_found_by_the_overlap(mirror_of, kind):
    mirror = mirror_of(kind())
    late, prompt, _ = fill(mirror.tracker, 3)
    mirror.sync()
    mirror.tracker.edit(late, indexed=False, title="Late")
    mirror.tracker.advance(minutes=3)
    mirror.tracker.edit(prompt, title="Prompt")
    mirror.sync()
    assert mirror.stored() != mirror.truth()
    mirror.tracker.reindex()
    mirror.sync()
    assert mirror.stored() == mirror.truth()


@every_kind
@pytest.mark.parametrize("hours_ahead", [-30, 30])
def test_neither_a_wrong_clock_nor_an_issue_from_the_future_moves_the_cursor_past_edits(mirror_of, kind, hours_ahead):
    mirror = mirror_of(kind())
    mirror.tracker.advance(hours=hours_ahead)
    issue = mirror.tracker.add_issue(LONG_AGO)
    mirror.tracker.add_issue(LONG_AGO, updated="2099-01-01")
    mirror.sync()
    mirror.tracker.edit(issue, title="Edited")
    assert not mirror.sync().full
    assert mirror.stored() == mirror.truth()


@every_kind
def test_issues_imported_with_the_epoch_as_their_time_are_read(mirror_of, kind):
    mirror = mirror_of(kind(page_cap=50))
    fill(mirror.tracker, 120, datetime.fromtimestamp(0, UTC), seconds_apart=1)
    assert mirror.sync().stored == 120
    mirror.tracker.add_issue()
    assert mirror.sync().stored == 121


@every_kind
def test_reopened_relabelled_retyped_and_moved_issues_are_updated_in_place(mirror_of, kind):
    mirror = mirror_of(kind())
    reopened, relabelled, retyped, moved, *_ = fill(mirror.tracker, 9, closed="2021-01-01", labels=["bug", "ui"])
    mirror.sync()
    mirror.tracker.edit(reopened, closed=None)
    mirror.tracker.edit(relabelled, labels=["ui"])
    mirror.tracker.edit(retyped, type="Task")
    mirror.tracker.move(moved)
    result = mirror.sync()
    assert (result.full, result.stored) == (False, 9)
    assert mirror.stored() == mirror.truth()


@every_kind
def test_an_interrupted_first_sync_counts_nothing_and_resumes_where_it_stopped(mirror_of, kind):
    mirror = mirror_of(kind())
    fill(mirror.tracker, 1_000)
    mirror.tracker.fail(Reply(503), times=math.inf, after=8, path=mirror.tracker.search_path)
    with pytest.raises(TransientError):
        mirror.sync()
    with pytest.raises(InputError, match="not finished its first sync"):
        mirror.workspace.project("app").observation()
    mirror.tracker.recover()
    assert mirror.sync().stored == 1_000
    assert len(mirror.tracker.searches) == 3 + 1  # the last confirms the end


@every_kind
def test_a_row_skipped_just_before_an_interruption_is_still_found(mirror_of, kind):
    mirror = mirror_of(kind(page_cap=20))
    first, *_ = fill(mirror.tracker, 70, seconds_apart=0)
    fill(mirror.tracker, 200, LONG_AGO + timedelta(days=1))
    on_search(mirror.tracker, 5, lambda: mirror.tracker.delete(first))
    mirror.tracker.fail(Reply(503), times=math.inf, after=12, path=mirror.tracker.search_path)
    with pytest.raises(TransientError):
        mirror.sync()
    mirror.tracker.recover()
    mirror.tracker.before_answer = lambda request: None
    mirror.sync()
    assert mirror.stored().items() >= mirror.truth().items()


@every_kind
def test_a_tracker_that_never_stops_changing_still_gets_synced(mirror_of, kind):
    mirror = mirror_of(kind(page_cap=20))
    fill(mirror.tracker, 70, seconds_apart=0)
    busy = mirror.tracker.add_issue()

    def keep_editing(request):
        mirror.tracker.advance(seconds=1)
        mirror.tracker.edit(busy)

    mirror.tracker.before_answer = keep_editing
    assert mirror.sync().stored == 71


@every_kind
def test_a_server_that_repeats_its_first_page_is_an_error(mirror_of, kind):
    mirror = mirror_of(kind(page_cap=5))
    fill(mirror.tracker, 30)
    replies = []
    mirror.tracker.fail(lambda reply: replies.append(reply) or replies[0], math.inf, path=mirror.tracker.search_path)
    with pytest.raises(RunError, match="cache or a proxy"):
        mirror.sync()


def test_github_is_read_past_the_hundredth_page_by_its_cursor(mirror_of):
    mirror = mirror_of(FakeGitHub(page_cap=1))
    fill(mirror.tracker, 105, seconds_apart=0)
    assert mirror.sync().stored == 105


@pytest.mark.parametrize("past_window", ["500", "empty page", "no total"])
@pytest.mark.parametrize("to_the_minute", [False, True], ids=["exact", "to the minute"])
def test_more_equal_times_than_a_result_window_holds_are_read_by_key(mirror_of, past_window, to_the_minute):
    mirror = mirror_of(FakeJiraServer(page_cap=20, window=100, past_window=past_window, to_the_minute=to_the_minute))
    tracker = mirror.tracker
    fill(tracker, 15, LONG_AGO + timedelta(seconds=1), seconds_apart=1)
    tied = fill(tracker, 250, seconds_apart=0)
    fill(tracker, 30, LONG_AGO + timedelta(days=1))

    def delete_the_key_to_go_on_from(request):
        if f'"APP-{tied[99].number}"' in request.query.get("jql", "") and tied[99] in tracker.issues:
            tracker.delete(tied[99])

    tracker.before_answer = delete_the_key_to_go_on_from
    mirror.sync()
    assert tied[99] not in tracker.issues
    assert mirror.stored().items() >= mirror.truth().items()


def test_the_usual_result_window_is_passed_without_a_failed_or_wasted_request(mirror_of, naps):
    mirror = mirror_of(FakeJiraServer(page_cap=1_000))
    fill(mirror.tracker, 10_100, seconds_apart=0)
    assert mirror.sync().stored == 10_100
    assert len(mirror.tracker.requests) <= 1.1 * 10.1 + 10
    assert naps == []


def test_ties_that_each_fit_the_result_window_need_no_search_by_key(mirror_of):
    mirror = mirror_of(FakeJiraServer(page_cap=20, window=100, past_window="empty page"))
    for day in range(5):
        fill(mirror.tracker, 60, LONG_AGO + timedelta(days=day), seconds_apart=0)
    assert mirror.sync().stored == 300
    assert not any("key >=" in search.query["jql"] for search in mirror.tracker.searches)
