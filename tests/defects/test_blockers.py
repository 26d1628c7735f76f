from dataclasses import replace

import pytest

from bugcurve.defects import project_warnings
from tests.defects.builders import GITHUB, JIRA, WITH_HISTORY, bug, changed, coming, shipped, view

RELEASES = [shipped("1.7.0", "2019-12-01"), coming("1.8.0"), coming("1.9.0")]
FILE = replace(WITH_HISTORY, last_day_is_assumed=True)


def blocker(closed=None, **fields):
    return bug("2020-01-10", closed, priority="Blocker", **fields)


def task(version, closed=None):
    return bug("2020-01-10", closed, type="Task", fix_versions=(version,))


def held(issues, name="1.8.0", releases=RELEASES, as_of="2020-02-01", **options):
    """The blockers in its way, those deferred, and its bugs."""
    release = view(issues, releases, as_of, **options).release(name)
    return len(release.blockers), len(release.deferred), release.found


@pytest.mark.parametrize("rules", [{}, {"release_pattern": r"^[\d.]+$"}])
@pytest.mark.parametrize("name", ["1.8.0-rc1", "1.8.0-SNAPSHOT", "v1.8 Beta 2", "1.8.0.CR1", "1.8.0-M3"])
def test_a_blocker_on_a_prerelease_holds_up_its_version_but_is_not_its_bug(name, rules):
    assert held([blocker(affects=[name]), blocker(fix_versions=(name,))], **rules) == (2, 0, 0)
    assert held([blocker(affects=[name], fix_versions=("1.9.0",))], **rules) == (0, 1, 0)
    assert held([blocker(affects=[name])], latest=False, **rules) == (1, 0, 0)


@pytest.mark.parametrize("name", ["1.8.1-rc1", "1.7.0-rc1", "client-1.8.0-rc1", "1.8.0-android"])
def test_a_blocker_on_another_version_does_not(name):
    assert held([blocker(affects=[name])]) == (0, 0, 0)


def test_a_blocker_on_a_prerelease_is_seen_through_labels_and_lines():
    labelled = [blocker(labels=("affects/1.8.0-rc1",))]
    assert held(labelled, facts=GITHUB, attribution="label") == (1, 0, 0)
    named = [blocker(affects=["1.8.0-rc1"])]
    assert held(named, "1.8.x", group_patches=True, release_pattern=r"^[\d.]+$") == (1, 0, 0)


def test_a_candidate_is_held_up_by_the_prereleases_before_it():
    issues = [blocker(affects=[f"1.8.0-{name}"]) for name in ("beta3", "rc1", "rc10")]
    issues.append(blocker(affects=["1.8.0-rc1"], fix_versions=("1.8.0-rc3",)))
    assert held(issues, "1.8.0-rc2", [*RELEASES, coming("1.8.0-rc2")]) == (2, 1, 0)


def test_work_planned_for_a_prerelease_is_its_versions_until_that_ships():
    issues = [task("1.8.0-rc1", "2020-01-12"), task("1.8.0-rc2"), task("1.8.0-SNAPSHOT"), task("1.8.0")]
    releases = [*RELEASES, shipped("1.8.0-rc1", "2020-01-20")]
    plans = [view(issues, releases, day).release("1.8.0").plan for day in ("2020-01-19", "2020-01-20")]
    assert [(len(plan), plan.open) for plan in plans] == [(4, 3), (3, 3)]


@pytest.mark.parametrize("others", [[], [task("v1.8")]])
def test_a_window_takes_the_work_planned_for_the_next_releases_candidate(others):
    plan = view([task("1.8.0-rc1"), *others], RELEASES, "2020-02-01", GITHUB).release("1.7.0").plan
    assert plan.open == 1 + len(others)


@pytest.mark.parametrize(("facts", "name"), [(JIRA, "1.8.0"), (GITHUB, "1.7.0")])
def test_a_planned_blocker_of_any_type_blocks_where_plans_are_seen(facts, name):
    issues = [blocker(type="Task", milestone=version) for version in ("1.8.0", "1.9.0", "")]
    issues.append(blocker("2020-01-11", type="Task", milestone="1.8.0"))
    project = view(issues, RELEASES, "2020-02-01", facts)
    assert (project.issues(project.release(name).blockers), project.marks_blockers) == (issues[:1], True)
    assert held(issues, name, facts=facts) == (1, 0, 0)
    assert held(issues, name, facts=facts, latest=False) == (0, 0, 0)


def test_calendar_versions_defer_among_themselves():
    issues = [blocker(affects=["2020.2"], fix_versions=("2021.1",))]
    assert held(issues, "2020.2", [coming("2020.2")]) == (0, 1, 1)


def goes_on(issues, releases=RELEASES, facts=FILE, **rules):
    warnings = project_warnings(view(issues, releases, "2020-01-10", facts, **rules))
    return next((warning.message for warning in warnings if warning.code == "export_goes_on"), None)


@pytest.mark.parametrize(
    "edits",
    [
        [("2020-01-11", "priority", "Major", "Blocker")],
        [("2020-01-11", "fix_versions", "1.9.0", "1.8.0")],
        [("2020-01-10", "status", "Open", "Closed"), ("2020-01-11", "status", "Closed", "Open")],
    ],
    ids=["raised", "moved back", "reopened"],
)
def test_a_blocker_that_a_file_shows_open_after_its_last_day_blocks(edits):
    issues = [changed(blocker(affects=["1.8.0"], fix_versions=("1.8.0",)), *edits)]
    assert held(issues, as_of="2020-01-10", facts=FILE) == (1, 0, 1)
    assert view(issues, RELEASES, "2020-01-10", FILE).release("1.8.0").plan.open == 1
    assert goes_on(issues).endswith("observed_until = 2020-01-11")
    # A day that somebody chose is shown as it was.
    assert held(issues, as_of="2020-01-10", facts=FILE, latest=False)[0] == 0
    assert held(issues, as_of="2020-01-10", facts=WITH_HISTORY)[0] == 0


def test_an_issue_edited_after_the_last_day_counts_once():
    issues = [changed(blocker(fix_versions=("1.8.0",), labels=("ui",)), ("2020-01-11", "labels", "", "ui"))]
    release = view(issues, RELEASES, "2020-01-10", FILE).release("1.8.0")
    assert (len(release.blockers), len(release.plan), goes_on(issues)) == (1, 1, None)


def test_a_file_that_goes_on_after_its_last_day_says_so_unless_it_is_a_harmless_slip():
    soon, late = ([bug("2020-01-10", closed, ["1.8.0"])] for closed in ("2020-01-17", "2020-03-01"))
    assert "to 2020-03-01 (1 closing)" in goes_on(late)
    assert "to 2020-04-01 (1 closing, 1 release)" in goes_on(late, [shipped("1.8.0", "2020-04-01")])
    assert "observed_until = 2020-01-11" in goes_on([blocker("2020-01-11")])
    assert goes_on(soon) is goes_on(late, facts=WITH_HISTORY) is None
    assert goes_on(soon, [coming("1.8.0", "2020-04-01"), shipped("1.9.0", "2099-01-01")]) is None
