from datetime import date

import pytest

from bugcurve.defects import NEVER, CountingRules, ProjectData, current_releases
from bugcurve.defects.plans import next_milestones
from bugcurve.records import Release
from tests.defects.builders import GITHUB, WITH_HISTORY, bug, changed, coming, day, shipped, view


def days(ordinals):
    return [None if each == NEVER else str(date.fromordinal(each)) for each in ordinals]


def task(opened="2020-01-01", closed=None, **fields):
    return bug(opened, closed, type="Task", **fields)


def test_a_plan_holds_issues_of_every_type_and_makes_a_version_current():
    issues = [
        task(closed="2020-01-05", fix_versions=("2.0",)),
        bug("2020-01-02", fix_versions=("2.0", "Backlog", "1.next")),
    ]
    project = view(issues, [shipped("1.0", "2019-01-01"), coming("2.0"), coming("Backlog")], "2020-02-01")
    [release] = current_releases(project, support_days=730)
    assert (release.name, release.found, release.plan.open, release.plan.open_share) == ("2.0", 0, 1, 0.5)
    assert (days(release.plan.added), days(release.plan.done)) == (["2020-01-01", "2020-01-02"], ["2020-01-05", None])


def test_history_dates_what_joined_and_what_was_dropped():
    joined = changed(
        task(fix_versions=("2.0",)), ("2020-01-10", "fix_versions", "", "2.0"), ("2020-01-12", "priority", "", "Low")
    )
    dropped = changed(task("2020-01-02", fix_versions=("3.0",)), ("2020-01-20", "fix_versions", "2.0", "3.0"))
    tidied = changed(task(closed="2020-01-03"), ("2020-01-15", "fix_versions", "2.0", ""))
    before, after = (
        view([joined, dropped, tidied], [], as_of, WITH_HISTORY, latest=False).release("2.0").plan
        for as_of in ("2020-01-19", "2020-01-20")
    )
    assert (days(before.added), days(before.dropped)) == (["2020-01-02", "2020-01-10"], [])
    assert [days(each) for each in (after.added, after.dropped_added, after.dropped)] == [
        ["2020-01-10"],
        ["2020-01-02"],
        ["2020-01-20"],
    ]


def blocker(affects, *planned):
    return bug("2020-01-01", affects=[affects], fix_versions=planned, priority="Blocker")


@pytest.mark.parametrize(
    ("planned", "is_deferred"),
    [
        (["2.0.1"], True),
        (["2.1", "10.0"], True),
        ([], False),
        (["2.0", "2.1"], False),
        (["1.9.1"], False),
        (["2.0-rc1"], False),
        (["Backlog"], False),
        (["client-3.0"], False),
        (["2026.12"], False),
        (["26.12"], False),
        (["2026-12"], False),
        (["7"], False),
        (["3.x"], True),
    ],
)
def test_a_blocker_is_deferred_if_it_is_planned_only_for_later_versions(planned, is_deferred):
    release = view([blocker("2.0", *planned)], as_of="2020-02-01").release("2.0")
    assert (len(release.blockers), len(release.deferred)) == ((0, 1) if is_deferred else (1, 0))


def test_a_shipped_version_keeps_its_blockers_although_their_fixes_come_later():
    release = view([blocker("2.0", "2.0.1")], [shipped("2.0", "2019-12-01")]).release("2.0")
    assert (len(release.blockers), len(release.deferred), release.plan) == (1, 0, None)


def test_a_past_day_without_history_ignores_todays_fix_versions():
    issues = [blocker("1.0", "2.0"), blocker("2.0", "3.0")]
    today, past = (view(issues, as_of="2020-02-01", latest=latest) for latest in (True, False))
    assert today.issues(today.release("2.0").blockers) == issues[:1]
    assert past.issues(past.release("2.0").blockers) == issues[1:]
    assert (past.release("2.0").plan, len(past.release("2.0").deferred), past.names) == (None, 0, ["1.0", "2.0"])


def window(milestones, *releases, tag="v1.2.0"):
    issues = [bug("2020-01-10", milestone=name, labels=("blocker",)) for name in milestones]
    project = view(issues, [shipped(tag, "2020-01-01"), *releases], "2020-02-01", GITHUB)
    assert project.names == [tag]
    return project.release(tag)


def test_a_window_takes_the_plan_of_the_next_releases_milestone():
    release = window(["1.2", "1.2.1", "1.3", "1.4", "Backlog", ""], coming("v1.3.0", "2020-06-01"), coming("1.2"))
    assert (release.stage, release.plan.name, release.planned_for) == ("current", "1.3", day("2020-06-01"))
    assert (len(release.plan), len(release.blockers), len(release.deferred)) == (1, 5, 1)


def test_a_milestone_for_the_next_major_version_counts_if_it_is_due_or_majors_are_the_habit():
    assert window(["2.0"]).plan is None
    assert len(window(["2.0"]).blockers) == 1
    assert window(["2.0"], coming("v2.0.0", "2020-06-01")).plan.name == "2.0"
    assert window(["25.0"], tag="v24.0").plan.name == "25.0"


def test_a_milestone_left_open_does_not_hide_its_tag():
    releases = [shipped("v1.2.0", "2020-01-01"), Release(name="1.2", released=False)]
    project = view([bug("2020-01-10", milestone="1.2")], releases, facts=GITHUB, attribution="milestone")
    assert (project.names, project.release("v1.2.0").found) == (["v1.2.0"], 1)


def test_the_next_milestones_name_means_the_current_window():
    releases = [shipped("v1.2.0", "2020-01-01"), coming("v1.3.0"), coming("v1.4.0")]
    rules = CountingRules(release_pattern=r"^v\d+\.\d+\.0$")
    data = ProjectData([bug("2020-01-10", milestone="1.3")], releases, GITHUB, rules)
    today = data.as_of(day("2020-02-01"), with_plans=True)
    assert [data.resolve(typed, today) for typed in ("v1.3.0", "1.3", "1.2", "1.4")] == ["v1.2.0"] * 3 + ["v1.4.0"]


def test_a_milestone_behind_the_window_is_not_its_plan():
    assert window(["1.1"]).plan is None


def test_work_closed_on_the_day_is_done_and_a_plan_is_enough_before_any_release():
    [release] = current_releases(view([task(closed="2020-02-01", fix_versions=("7",))], as_of="2020-02-01"), 730)
    assert (release.name, release.plan.open) == ("7", 0)


def test_an_abandoned_plan_makes_no_release_unless_it_is_due_and_unfinished():
    def names(closed, due):
        return view([task(closed=closed, fix_versions=("2.0",))], [coming("2.0", due)], "2021-01-01").names

    assert [names(None, None), names("2020-01-02", "2021-06-01"), names(None, "2021-06-01")] == [[], [], ["2.0"]]


def test_a_milestone_for_the_next_minor_version_needs_no_due_date():
    assert next_milestones("v1.2.0", ["2.0", "1.3", "1.2"], CountingRules()) == [("1.3", False), ("2.0", True)]
