from dataclasses import replace
from datetime import date, timedelta

import pytest

from bugcurve.defects import CountingRules, ProjectData, count_release, list_bugs, project_warnings
from bugcurve.records import Change, Release
from tests.defects.builders import GITHUB, JIRA, WITH_HISTORY, bug, changed, day, moment, shipped, view
from tests.defects.histories import FIRST_DAY, RandomTracker


def on(issues, as_of, releases=(), facts=WITH_HISTORY, **rules):
    return view(issues, releases, as_of, facts, latest=False, **rules)


def standing(project):
    """All that does not depend on when an issue joined a plan."""
    releases = [*map(project.release, project.names)]
    return (
        [(each.key, each.closed, sorted(each.versions)) for each in list_bugs(project)],
        [(issue.type, issue.priority, sorted(issue.labels)) for issue in project.issues()],
        [count_release("app", project, each.name, "month") for each in releases],
        [[issue.key for issue in project.issues(bugs)] for each in releases for bugs in (each.blockers, each.deferred)],
        [(each.planned_for, each.plan and (each.plan.name, sorted(each.plan.done))) for each in releases],
        (project.mentions.opened.tolist(), [project.mentions.names[at] for at in project.mentions.release]),
    )


@pytest.mark.parametrize(
    ("seed", "facts", "attribution"),
    [(1, JIRA, "affects"), (2, GITHUB, "window"), (3, GITHUB, "milestone"), (4, GITHUB, "affects")],
)
def test_a_past_day_is_counted_as_a_copy_from_that_day_with_no_history_is(seed, facts, attribution):
    tracker = RandomTracker(seed, github=facts is GITHUB)
    rules = CountingRules(attribution=attribution, exclude_resolutions=["Duplicate"])
    copies = {offset: tracker.records_on(offset) for offset in (0, 40, 108, 109, 110, 170, 218, 260, 300)}
    final = ProjectData(*copies[300], replace(facts, history_from=date.min), rules)
    for offset, records in copies.items():
        copy = ProjectData(*([replace(each, changes=()) for each in kind] for kind in records), facts, rules)
        as_of = FIRST_DAY + timedelta(offset)
        assert standing(final.as_of(as_of)) == standing(copy.as_of(as_of, with_plans=True))


def closed_on(issue, *days, others=(), facts=WITH_HISTORY):
    found = (list_bugs(on([issue, *others], as_of, facts=facts))[0].closed for as_of in days)
    return [closed and str(closed) for closed in found]


def test_a_reopened_bug_was_closed_in_between():
    issue = changed(
        bug("2020-01-01", "2020-03-01", status="Closed"),
        ("2020-01-10", "status", "Open", "Resolved"),
        ("2020-01-15", "status", "Resolved", "Closed"),
        ("2020-02-01", "status", "Closed", "Reopened"),
        ("2020-03-01", "status", "Reopened", "Closed"),
    )
    days = ("2020-01-09", "2020-01-10", "2020-01-31", "2020-02-01", "2020-02-29", "2020-03-01")
    assert closed_on(issue, *days) == [None, "2020-01-10", "2020-01-10", None, None, "2020-03-01"]
    kept_its_first_date = replace(issue, closed=moment("2020-01-10"))
    assert closed_on(kept_its_first_date, *days) == closed_on(issue, *days)


def test_a_teams_own_status_means_what_it_means_on_the_issues_that_have_it_today():
    issue = changed(
        bug("2020-01-01"), ("2020-01-10", "status", "Open", "Live"), ("2020-02-01", "status", "Live", "Open")
    )
    assert closed_on(issue, "2020-01-20", others=[bug("2020-01-02", "2020-01-03", status="Live")]) == ["2020-01-10"]
    assert closed_on(issue, "2020-01-20", others=[bug("2020-01-02", status="Live")]) == [None]


def test_a_history_of_resolutions_alone_shows_closings():
    issue = changed(
        bug("2020-01-01"), ("2020-01-10", "resolution", "", "Fixed"), ("2020-02-01", "resolution", "Fixed", "")
    )
    assert closed_on(issue, "2020-01-09", "2020-01-10", "2020-02-01") == [None, "2020-01-10", None]


def test_a_closing_that_was_dated_anew_still_began_when_history_says():
    issue = changed(bug("2020-01-01", "2020-02-01", status="Closed"), ("2020-01-10", "status", "Open", "Closed"))
    assert closed_on(issue, "2020-01-20", "2020-02-01") == ["2020-01-10", "2020-02-01"]


def test_a_closing_older_than_the_history_had_happened_by_its_first_day():
    issue = changed(bug("2020-01-01"), ("2020-03-01", "status", "closed", "open"))
    facts = replace(JIRA, history_from=day("2020-02-01"))
    assert closed_on(issue, "2020-01-31", "2020-02-15", "2020-03-01", facts=facts) == [None, "2020-02-01", None]


def test_changes_fall_on_the_days_of_the_projects_time_zone():
    issues = [changed(bug("2020-01-01"), ("2020-01-10T20:00", "type", "Task", "Bug"))]
    assert [len(on(issues, "2020-01-10", timezone=zone).bugs) for zone in ("UTC", "Asia/Tokyo")] == [1, 0]


def test_a_renamed_version_has_its_present_name_on_every_day():
    stayed = changed(bug("2020-01-01", fix_versions=("2.0",)), ("2020-01-10", "fix_versions", "", "1.3"))
    left = changed(
        bug("2020-01-01"), ("2020-01-12", "fix_versions", "", "1.3"), ("2020-02-01", "fix_versions", "1.3", "")
    )
    assert on([stayed, left], "2020-01-09").names == []
    assert on([stayed, left], "2020-01-20").names == ["2.0"]
    assert len(on([stayed, left], "2020-01-20").release("2.0").plan) == 2


def test_issues_moved_on_without_a_trace_stayed_until_their_version_shipped():
    issues = [changed(bug("2020-01-01", fix_versions=("1.1",)), ("2020-01-10", "fix_versions", "", "1.0"))]
    eve, after = (on(issues, as_of, [shipped("1.0", "2020-03-01")]) for as_of in ("2020-02-29", "2020-03-01"))
    assert (eve.names, eve.release("1.0").plan.open) == (["1.0"], 1)
    assert after.release("1.1").plan.added.tolist() == [day("2020-03-01").toordinal()]


def test_a_planned_day_is_known_for_a_past_day_only_from_history():
    issues = [bug("2020-01-01", affects=["1.0"])]
    moves = [("2020-02-01", "2020-03-01", "2020-04-01"), ("2020-03-15", "2020-04-01", "2020-05-01")]
    changes = tuple(Change("1.0", moment(at), "planned_for", (old,), (new,)) for at, old, new in moves)
    releases = [Release(name="1.0", released=False, day=day("2020-05-01"), changes=changes)]

    def planned(as_of, facts):
        return on(issues, as_of, releases, facts).release("1.0").planned_for

    days = ("2020-01-31", "2020-02-01", "2020-03-15")
    assert [str(planned(as_of, WITH_HISTORY)) for as_of in days] == ["2020-03-01", "2020-04-01", "2020-05-01"]
    assert [str(planned(as_of, JIRA)) for as_of in days] == ["None", "2020-04-01", "2020-05-01"]


def test_a_past_day_that_history_does_not_reach_says_so():
    issues, releases = [bug("2020-01-01", affects=["1.0"])], [shipped("1.0", "2020-01-01")]
    facts = replace(JIRA, history_from=day("2020-02-01"))
    [warning] = project_warnings(on(issues, "2020-01-31", releases, facts))
    assert (warning.code, "complete only from 2020-02-01" in warning.message) == ("no_history", True)
    assert project_warnings(on(issues, "2020-02-01", releases, facts)) == []
    assert project_warnings(view(issues, releases)) == []


def test_a_reopening_with_no_trace_of_the_closing_changes_nothing_where_history_has_no_start():
    issue = changed(bug("2020-01-01", "2020-02-01"), ("2020-03-01", "status", "closed", "open"))
    assert closed_on(issue, "2020-01-15", "2020-04-01", facts=JIRA) == [None, "2020-02-01"]


def test_an_edit_on_the_opening_day_is_part_of_how_the_issue_began():
    issue = changed(bug("2020-01-01", fix_versions=("2.0",)), ("2020-01-01T09:00", "fix_versions", "1.0", "2.0"))
    issues = [issue, bug("2020-01-01", fix_versions=("1.0",))]
    assert on(issues, "2020-01-02").release("1.0").plan.dropped.tolist() == []


def test_a_planned_day_that_never_moved_is_known_for_a_past_day_only_with_history():
    issues, releases = (
        [bug("2020-01-01", affects=["1.0"])],
        [Release(name="1.0", released=False, day=day("2020-05-01"))],
    )
    planned = [on(issues, "2020-02-01", releases, facts).release("1.0").planned_for for facts in (WITH_HISTORY, JIRA)]
    assert planned == [day("2020-05-01"), None]
