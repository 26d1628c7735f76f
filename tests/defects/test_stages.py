from dataclasses import replace
from datetime import timedelta

import pytest

from bugcurve.defects import current_releases, project_warnings
from tests.defects.builders import JIRA, bug, coming, day, shipped, view

TODAY = day("2020-06-01")


def release(name, days_since_shipping, *others):
    releases = [shipped(other, TODAY - timedelta(days)) for other, days in days_since_shipping.items()]
    return view([bug(TODAY, affects=[name])], [*releases, *others], TODAY).release(name)


@pytest.mark.parametrize(
    ("name", "days_since_shipping", "stage"),
    [
        ("1.3", {"1.2": 900, "2.0": 366}, "dormant"),
        ("1.3", {"1.2": 900, "2.0": 365}, "unreleased"),
        ("1.3", {"1.2": 300, "2.0": 800}, "unreleased"),  # two majors side by side
        ("1.3", {"1.2": 900, "2.0-alpha": 800}, "unreleased"),
        ("1.3", {"1.2": 900, "client-2.0": 800}, "unreleased"),
        ("1.2.4", {"1.2.3": 900, "1.3": 800, "1.1.9": 10}, "dormant"),
        ("1.2.4", {"1.2.3": 30, "1.3": 800}, "unreleased"),
        ("3.0", {"2011.1": 900, "2.9": 100}, "unreleased"),
        ("1.2.4", {"1.2.5": 0}, "undated"),
        ("1.2.4", {"1.2.5": -1}, "unreleased"),
        ("1.2.4", {"1.2.5-rc1": 10}, "unreleased"),
        ("1.2", {"1.2.1": 10}, "undated"),
        ("1.2-rc1", {"1.2.0": 10}, "undated"),
    ],
)
def test_other_releases_tell_whether_a_version_will_ship(name, days_since_shipping, stage):
    found = release(name, days_since_shipping)
    assert (found.stage, bool(found.stage_reason)) == (stage, stage != "unreleased")


def test_a_planned_day_keeps_an_overtaken_version_alive_until_it_passes():
    stages = [release("1.3", {"2.0": 900}, coming("1.3", TODAY - timedelta(late))).stage for late in (0, 1)]
    assert stages == ["unreleased", "dormant"]


def test_work_on_its_plan_keeps_a_quiet_version_alive():
    issues = [bug("2019-01-01", affects=["2.0"]), bug("2019-01-01", "2020-01-01", type="Task", fix_versions=("2.0",))]
    alive, silent = (view(issues, as_of=as_of).release("2.0") for as_of in ("2020-06-29", "2020-06-30"))
    assert (alive.stage, silent.stage, silent.plan) == ("unreleased", "dormant", None)
    assert "181 days" in silent.stage_reason


def test_a_version_that_shipped_unmarked_is_passed_over_with_a_warning():
    project = view([bug(TODAY, affects=["1.2"]) for _ in range(10)], [coming("1.2"), shipped("1.2.1", TODAY)], TODAY)
    assert current_releases(project, support_days=730) == []
    assert [warning.code for warning in project_warnings(project)] == ["undated_release"]


def test_a_given_date_replaces_an_estimate():
    issues, releases = [bug(TODAY, affects=["1.0"])], [replace(shipped("1.0", "2020-01-01"), estimated=True)]
    assert view(issues, releases).release("1.0").date_is_estimate
    given = view(issues, releases, release_dates={"1.0": day("2020-02-01")}).release("1.0")
    assert (given.released_on, given.date_is_estimate) == (day("2020-02-01"), False)


def test_a_version_older_than_the_export_is_observed_from_its_first_day():
    dates = {"1.0": "2019-01-01", "1.1": "2020-03-30", "1.2": "2020-03-31"}
    facts = replace(JIRA, observed_from=day("2020-01-01"))
    project = view([bug("2020-01-01", affects=dates)], map(shipped, dates, dates.values()), TODAY, facts)
    old = project.release("1.0")
    assert (old.released_on, old.start, old.daily_counts()[0]) == (day("2019-01-01"), day("2020-01-01"), 1)
    assert [project.release(name).partly_observed for name in dates] == [True, True, False]
    [warning] = project_warnings(project)
    assert (warning.code, "starts on 2020-01-01" in warning.message) == ("export_starts_late", True)
    assert project_warnings(project, project.release("1.2")) == []
    years_later = view(project.issues(), map(shipped, dates, dates.values()), "2023-01-01", facts)
    assert (project_warnings(years_later), project_warnings(years_later, old)) == ([], [warning])


def test_some_quiet_days_after_a_first_release_are_not_a_late_export():
    facts = replace(JIRA, observed_from=day("2020-01-31"))
    project = view([bug("2020-01-31", affects=["1.0"])], [shipped("1.0", "2020-01-01")], TODAY, facts)
    assert (project.release("1.0").start, project_warnings(project)) == (day("2020-01-01"), [])


def test_estimated_dates_do_not_cut_the_whole_project_short():
    issues, given = [bug("2019-12-01"), bug(TODAY)], shipped("1.0", "2020-01-01")
    projects = (view(issues, [each], TODAY, attribution="window") for each in (given, replace(given, estimated=True)))
    assert [project.release("all").found for project in projects] == [1, 2]


def test_a_release_is_followed_to_the_last_day_of_its_support():
    project = view([bug(TODAY, affects=["1.0"])], [shipped("1.0", TODAY - timedelta(100))], TODAY)
    assert [len(current_releases(project, support_days)) for support_days in (100, 99)] == [1, 0]


def test_the_backlog_holds_the_open_bugs_that_closed_only_leaves_out():
    issues = [bug(TODAY, affects=["1.0"]), bug(TODAY, TODAY, ["1.0"])]
    found = view(issues, as_of=TODAY, closed_only=True).release("1.0")
    assert (found.found, found.backlog, found.open_share) == (1, 1, 0.5)


def test_an_eve_soon_after_a_late_export_starts_is_partly_observed():
    facts = replace(JIRA, observed_from=day("2020-05-01"))
    project = view([bug(TODAY, affects=["2.0"])], [shipped("1.0", "2019-01-01")], TODAY, facts)
    assert project.release("2.0").partly_observed
