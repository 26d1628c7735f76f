"""Changes from JIRA's changelogs, from GitHub's events, and from what syncs see for themselves."""

import math
import random
from datetime import UTC, date, datetime, timedelta

import pytest

from bugcurve.common.progress import silent
from bugcurve.connectors.jira.payloads import issue_from
from bugcurve.steps.sync.issues import read_old_history
from tests.fakes import FakeGitHub, FakeJiraCloud, FakeJiraServer, Reply
from tests.fakes.fixtures import every_kind
from tests.fakes.mirror import LONG_AGO, fill
from tests.fakes.server import collapsed, emptied
from tests.workspaces import synced_workspace, write_export

both_jiras = pytest.mark.parametrize("kind", [FakeJiraServer, FakeJiraCloud])


def day(number):
    return LONG_AGO + timedelta(days=number)


def changes(mirror, *fields):
    return [
        (change.at, change.old, change.new)
        for issue in mirror.issues()
        for change in issue.changes
        if change.field in fields
    ]


def history_from(mirror):
    return mirror.state().facts.history_from


def relabel(tracker, issue, times):
    for number in range(times):
        tracker.edit(issue, updated=day(number + 1), labels=() if number % 2 else ("ui",))


@every_kind
@pytest.mark.parametrize("history", [True, False], ids=["told", "watched"])
def test_each_past_day_is_seen_as_the_tracker_stood(mirror_of, kind, history):
    mirror, chance = mirror_of(kind(), history=history), random.Random(1)
    tracker = mirror.tracker
    issues = fill(tracker, 6, seconds_apart=1)
    stood = {}
    for number in range(1, 9):
        if not history:
            mirror.sync(full=number % 3 == 0)
        for issue in chance.sample(issues, 4):
            closing = {"closed": None if issue.closed else day(number)}
            labels = {"labels": tuple(chance.sample(["ui", "blocker"], chance.randrange(3)))}
            tracker.edit(
                issue,
                updated=day(number),
                **chance.choice([closing, closing, labels, {"type": "Task" if issue.type == "Bug" else "Bug"}]),
            )
        stood[day(number).date()] = {
            (each.number, bool(each.closed), frozenset(each.labels)) for each in issues if each.type == "Bug"
        }
    mirror.sync(history=True)
    for as_of, expected in stood.items():
        assert mirror.bugs_on(as_of) == expected


@both_jiras
def test_a_changelog_gives_each_field_under_todays_names(mirror_of, kind):
    mirror = mirror_of(kind())
    tracker = mirror.tracker
    for name in ("Next", "2.0"):
        tracker.add_release(name)
    issue = tracker.add_issue(LONG_AGO, fix_versions=("Next",), labels=("a",))
    tracker.edit(
        issue, updated=day(1), fix_versions=("2.0",), affects_versions=("Next",), priority="Blocker", labels=("a", "b")
    )
    tracker.rename_release("Next", "1.0")
    mirror.sync()
    assert {change.field: (change.old, change.new) for change in mirror.issues()[0].changes} == {
        "priority": (("Major",), ("Blocker",)),
        "labels": (("a",), ("a", "b")),
        "affects_versions": ((), ("1.0",)),
        "fix_versions": (("1.0",), ("2.0",)),
    }
    assert history_from(mirror) == date.min


def test_a_custom_field_that_is_named_like_one_of_ours_is_no_change():
    items = [{"field": "Version", "fieldtype": "custom", "toString": "7"}, {"field": "Sprint", "toString": "1"}]
    changelog = {"histories": [{"created": "2020-01-02T00:00:00.000+0000", "items": items}]}
    assert issue_from({"key": "A-1", "fields": {"created": "2020-01-01"}, "changelog": changelog}).changes == ()


@pytest.mark.parametrize(
    ("fault", "path", "kept"),
    [(None, "", 75), (Reply(405), "bulkfetch", 75), (Reply(200, {}), "bulkfetch", 75), (Reply(403), "changelog", 40)],
)
def test_a_changelog_that_cloud_cuts_is_completed_or_known_to_be_short(mirror_of, fault, path, kept):
    mirror = mirror_of(FakeJiraCloud())
    relabel(mirror.tracker, mirror.tracker.add_issue(LONG_AGO), 75)
    if fault:
        mirror.tracker.fail(fault, math.inf, path=path)
    warnings = [warning.code for warning in mirror.sync().warnings]
    assert [at for at, *_ in changes(mirror, "labels")] == [*map(day, range(76 - kept, 76))]
    assert (warnings, history_from(mirror)) == (([], date.min) if kept == 75 else (["history_refused"], None))
    mirror.sync()
    assert len(mirror.tracker.requests) <= 10


@both_jiras
def test_a_server_that_refuses_changelogs_still_syncs_and_is_not_asked_when_told(mirror_of, kind):
    mirror = mirror_of(kind())
    relabel(mirror.tracker, mirror.tracker.add_issue(LONG_AGO), 2)
    mirror.tracker.refuses_changelogs = True
    result = mirror.sync()
    assert (result.stored, [warning.code for warning in result.warnings]) == (1, ["history_refused"])
    mirror.tracker.refuses_changelogs = False
    mirror.point_at(mirror.tracker, history=False)
    assert (mirror.sync().warnings, changes(mirror, "labels"), history_from(mirror)) == ([], [], None)
    mirror.point_at(mirror.tracker)
    assert (mirror.sync().full, len(changes(mirror, "labels")), history_from(mirror)) == (True, 2, date.min)


@every_kind
def test_a_change_that_is_both_seen_and_told_is_there_once(mirror_of, kind):
    mirror = mirror_of(kind())
    issue = mirror.tracker.add_issue(LONG_AGO, closed=day(1))
    mirror.sync(history=True)
    mirror.tracker.edit(issue, closed=None, labels=("ui",))
    for full in (False, False, True):
        mirror.sync(full)
        assert len(mirror.tracker.requests) <= 10
        assert changes(mirror, "labels") == [(issue.updated, (), ("ui",))]
        assert [at for at, *_ in changes(mirror, "status")] == [day(1), issue.updated]


def test_a_closing_before_the_first_sync_outlasts_a_reopening_without_history(mirror_of):
    mirror = mirror_of(FakeGitHub(), history=False)
    issue = mirror.tracker.add_issue(LONG_AGO, closed=day(2))
    mirror.sync()
    mirror.tracker.edit(issue, updated=day(5), closed=None)
    mirror.sync()
    assert [mirror.bugs_on(day(at).date()).pop()[1] for at in (1, 2, 4, 5)] == [False, True, True, False]
    assert not any("/events" in request.path for request in mirror.tracker.requests)


def test_old_events_are_read_only_when_asked_for_and_only_once(mirror_of):
    mirror = mirror_of(FakeGitHub())
    tracker = mirror.tracker
    issue = tracker.add_issue(LONG_AGO, closed=day(1), resolution="not_planned", milestone="1.0")
    tracker.edit(issue, updated=day(2), closed=None, milestone="1.1")
    relabel(tracker, tracker.add_issue(LONG_AGO, is_pull_request=True), 150)
    mirror.sync()
    assert not any("/events" in request.path for request in tracker.requests)
    assert history_from(mirror) == datetime.now(UTC).date()
    tracker.fail(emptied, after=1, path="/events")
    assert read_old_history(mirror.workspace.project("app"), silent) == []
    assert changes(mirror, "resolution") == [(day(1), (), ("not_planned",)), (day(2), ("not_planned",), ())]
    assert changes(mirror, "fix_versions") == [(day(2), ("1.0",), ()), (day(2), (), ("1.1",))]
    mirror.sync(full=True, history=True)
    assert (sum("/events" in request.path for request in tracker.requests), history_from(mirror)) == (1, date.min)


def test_old_events_resume_after_a_limit_and_are_complete_only_as_deep_as_github_lists(mirror_of):
    mirror = mirror_of(FakeGitHub(page_cap=10))
    tracker = mirror.tracker
    tracker.events_listed = 60
    relabel(tracker, tracker.add_issue(LONG_AGO), 75)
    mirror.sync()
    tracker.hourly_limit = 5
    (warning,) = read_old_history(mirror.workspace.project("app"), silent)
    assert (warning.code, history_from(mirror)) == ("history_incomplete", day(36).date())
    tracker.advance(hours=1)
    assert read_old_history(mirror.workspace.project("app"), silent) == []
    assert (len(changes(mirror, "labels")), history_from(mirror)) == (60, day(16).date())


@pytest.mark.parametrize(("lie", "after"), [(emptied, 0), (emptied, 1), (collapsed, 1)])
def test_events_that_end_too_early_are_not_taken_for_all_and_can_be_read_again(mirror_of, lie, after):
    mirror = mirror_of(FakeGitHub(page_cap=10))
    relabel(mirror.tracker, mirror.tracker.add_issue(LONG_AGO), 35)
    mirror.sync()
    mirror.tracker.fail(lie, math.inf, after, "/events")
    warnings = [warning.code for warning in read_old_history(mirror.workspace.project("app"), silent)]
    assert (warnings, history_from(mirror) > date.min) == (["history_incomplete"] * (lie is emptied), True)
    mirror.tracker.recover()
    mirror.sync(history=True)
    assert (len(changes(mirror, "labels")), history_from(mirror)) == (35, date.min)


def test_a_night_of_empty_events_leaves_them_to_the_next(mirror_of):
    mirror = mirror_of(FakeGitHub())
    relabel(mirror.tracker, mirror.tracker.add_issue(LONG_AGO), 1)
    mirror.sync(history=True)
    before = mirror.state().events_cursor
    mirror.tracker.fail(emptied, math.inf, path="/events")
    assert [warning.code for warning in mirror.sync().warnings] == ["history_incomplete"]
    assert mirror.state().events_cursor == before


@pytest.mark.parametrize("full", [True, False])
@pytest.mark.parametrize(("reply", "times", "path"), [(Reply(500), 5, "/search"), (Reply(403), 2, "changelog")])
def test_changelogs_that_do_not_come_leave_the_stored_ones(mirror_of, full, reply, times, path):
    mirror = mirror_of(FakeJiraCloud())
    issue = mirror.tracker.add_issue(LONG_AGO, type="Task")
    relabel(mirror.tracker, issue, 44)
    mirror.tracker.edit(issue, updated=day(50), type="Bug")
    mirror.sync()
    before = mirror.issues()
    mirror.tracker.fail(reply, times, path=path)
    assert [warning.code for warning in mirror.sync(full).warnings] == ["history_refused"]
    assert (mirror.issues(), mirror.bugs_on(day(49).date())) == (before, set())


def test_events_that_cannot_be_read_do_not_fail_the_night(mirror_of):
    mirror = mirror_of(FakeGitHub())
    issue = mirror.tracker.add_issue(LONG_AGO)
    mirror.sync()
    mirror.tracker.edit(issue, labels=("ui",))
    mirror.tracker.fail(Reply(403), path="/events")
    assert [warning.code for warning in mirror.sync().warnings] == ["history_incomplete"]
    assert len(changes(mirror, "labels")) == 1


def test_planned_days_are_recorded_as_they_move(mirror_of):
    mirror = mirror_of(FakeJiraServer())
    mirror.tracker.add_release("2.0", "2030-01-01", released=False)
    for change in (
        {},
        {"releaseDate": "2030-02-01"},
        {},
        {"releaseDate": "2030-02-03", "released": True},
        {"releaseDate": "2030-02-04"},
    ):
        mirror.tracker.versions[0] |= change
        mirror.sync()
    moves = [(*change.old, *change.new) for change in mirror.releases()["2.0"].changes]
    assert moves == [("2030-01-01", "2030-02-01"), ("2030-02-01", "2030-02-03")]  # the last is a correction


def test_seen_changes_stay_with_their_issues_when_a_tracker_moves(mirror_of, serve):
    mirror = mirror_of(FakeJiraServer(), history=False)
    issues = fill(mirror.tracker, 3)
    mirror.sync()
    mirror.tracker.edit(issues[0], priority="Blocker")
    mirror.sync()
    migrated = serve(FakeJiraServer())
    for issue in reversed(issues):
        migrated.add_issue(issue.created, issue.updated, number=issue.number, priority=issue.priority)
    mirror.point_at(migrated, history=False)
    mirror.sync()
    assert [len(issue.changes) for issue in mirror.issues()] == [1, 0, 0]


def test_exports_build_a_history_while_they_follow_each_other_closely(tmp_path):
    def export(last_day, type_):
        issues = [{"created": "2020-01-05", "affects_versions": ["1.0"], "type": each} for each in ("Bug", type_)]
        return {"app": write_export(tmp_path, issues, {"1.0": "2020-01-01"}) | {"observed_until": last_day}}

    seen = []
    for last_day, type_ in (("2020-02-01", "Bug"), ("2020-02-03", "Task"), ("2020-06-01", "Task")):
        with synced_workspace(tmp_path, export(last_day, type_)) as workspace:
            found = [workspace.counts("app", "1.0", as_of=as_of).found for as_of in ("2020-02-01", last_day)]
            seen.append((*found, workspace.project("app").observation().view().history_from))
    assert seen == [(2, 2, None), (2, 1, date(2020, 2, 1)), (2, 1, None)]


@pytest.mark.parametrize("kind", [FakeGitHub, FakeJiraServer])
def test_what_the_last_release_stored_is_filled_in_by_one_full_scan(mirror_of, kind):
    mirror = mirror_of(kind())
    relabel(mirror.tracker, mirror.tracker.add_issue(LONG_AGO, body="### Version\n\n1.2.3"), 2)
    mirror.sync()
    now = mirror.issues()
    mirror.store_as_the_last_release_did()
    assert mirror.issues() != now
    assert [mirror.sync().full for _ in range(2)] == [True, False]
    assert mirror.issues()[0].version_clues == now[0].version_clues
    assert len(changes(mirror, "labels")) == 2
    assert history_from(mirror) == date.min  # GitHub's few events all fit the page that a night reads
