from dataclasses import replace

import pytest

from bugcurve.defects import CountingRules, ProjectData, current_releases, project_warnings
from bugcurve.records import Release
from tests.defects.builders import GITHUB, JIRA, bug, coming, day, moment, shipped, view

TAGS = [
    shipped("v1.0.0", "2020-01-01"),
    shipped("v1.0.1", "2020-02-01"),
    shipped("v1.1.0rc1", "2020-02-20"),
    shipped("v1.1.0", "2020-03-01"),
]


def found(project):
    return {name: project.release(name).found for name in project.names}


def test_a_bug_counts_for_each_version_it_names():
    project = view([bug("2020-04-01", affects=["v1.0.0", "v1.1.0"]), bug("2020-04-01")], TAGS)
    assert found(project) == {"v1.0.0": 1, "v1.0.1": 0, "v1.1.0rc1": 0, "v1.1.0": 1}
    assert len(project.unversioned) == 1


def test_a_window_runs_up_to_the_next_minor_final():
    issues = [bug(opened) for opened in ("2019-12-31", "2020-01-01", "2020-02-29", "2020-03-01")]
    project = view(issues, TAGS, "2020-06-01", GITHUB)
    assert found(project) == {"v1.0.0": 2, "v1.1.0": 1}
    old, new = map(project.release, project.names)
    assert (old.stage, old.end) == ("superseded", day("2020-02-29"))
    assert (new.stage, new.end) == ("current", day("2020-06-01"))


def test_a_window_is_current_until_its_successor_ships():
    project = view([bug("2020-01-05")], TAGS, "2020-02-29", GITHUB)
    assert project.release("v1.0.0").stage == "current"
    assert (project.release("v1.1.0").stage, project.release("v1.1.0").released_on) == ("unreleased", None)


def test_a_new_window_is_covered_before_its_first_bug():
    assert [r.name for r in current_releases(view([bug("2020-01-05")], TAGS, "2020-03-02", GITHUB), 730)] == ["v1.1.0"]
    assert current_releases(view([], TAGS, "2020-03-02", GITHUB), 730) == []


def test_a_late_release_of_an_old_line_opens_a_window_only_if_a_pattern_selects_it():
    tags = [shipped("v22.0", "2021-09-13"), shipped("v23.0", "2022-04-25"), shipped("v22.1", "2022-12-15")]
    assert view([], tags, facts=GITHUB).names == ["v22.0", "v23.0"]
    assert view([], tags, facts=GITHUB, release_pattern="^v").names == ["v22.0", "v23.0", "v22.1"]


def test_of_two_releases_on_one_day_the_higher_gets_the_window():
    tags = [shipped("1.10.0", "2020-01-01"), shipped("1.9.0", "2020-01-01")]
    project = view([bug("2020-01-01")], tags, facts=GITHUB)
    assert found(project) == {"1.9.0": 0, "1.10.0": 1}
    assert project.release("1.9.0").daily_counts().tolist() == []


def test_without_releases_the_whole_project_is_one_window():
    project = view([bug("2020-01-01"), bug("2020-01-09")], facts=GITHUB)
    assert [(r.name, r.stage, r.found) for r in current_releases(project, 730)] == [("all", "current", 2)]
    assert [warning.code for warning in project_warnings(project)] == ["no_dated_release"]


def test_a_milestone_takes_the_date_of_the_tag_with_its_version():
    issues = [bug("2020-04-01", milestone=title) for title in ("1.1", "1.1.0", "2.0", "")]
    project = view(issues, TAGS, "2020-05-01", GITHUB, attribution="milestone", release_pattern=r"\.0$")
    assert found(project) == {"v1.0.0": 0, "v1.1.0": 2, "2.0": 1}
    assert project.release("2.0").stage == "unreleased"


def test_only_labels_about_the_project_name_its_versions():
    issues = [bug("2020-04-01", labels=(label,)) for label in ("affects/1.1", "v1.1.0", "version: 2.0", "python-1.1")]
    project = view(issues, TAGS[-1:], "2020-05-01", GITHUB, attribution="label")
    assert found(project) == {"v1.1.0": 2, "2.0": 1}


def test_a_line_holds_each_bug_once_and_ships_with_its_first_final():
    issues = [bug("2020-04-01", affects=["v1.0.0", "v1.0.1"]), bug("2020-04-01", affects=["v1.1.0rc1"])]
    project = view(issues, TAGS, group_patches=True)
    assert found(project) == {"v1.0.x": 1, "v1.1.x": 1}
    assert project.shipped == {"v1.0.x": day("2020-01-01"), "v1.1.x": day("2020-03-01")}


def test_configured_dates_override_and_add():
    project = view([], TAGS[:1], facts=GITHUB, release_dates={"1.0.0": "2019-06-01", "v2.0.0": "2021-01-01"})
    assert project.shipped == {"v1.0.0": day("2019-06-01"), "v2.0.0": day("2021-01-01")}


def test_days_are_those_of_the_projects_zone():
    release = Release(name="1.0", moment=moment("2020-01-01T20:00Z"))
    project = view([bug("2020-01-02T16:00Z", affects=["1.0"])], [release], "2020-01-03", timezone="Asia/Tokyo")
    assert project.release("1.0").start == day("2020-01-02")
    assert project.release("1.0").daily_counts().tolist() == [0, 1]


@pytest.mark.parametrize(
    ("releases", "facts", "as_of", "stage"),
    [
        ([shipped("1.0", "2020-02-01")], JIRA, "2020-02-01", "released"),
        ([shipped("1.0", "2020-02-01")], JIRA, "2020-01-31", "unreleased"),
        ([Release(name="1.0", released=False, day=day("2020-02-01"))], JIRA, "2020-03-01", "unreleased"),
        ([Release(name="1.0", released=False)], JIRA, "2021-01-01", "dormant"),
        ([Release(name="1.0")], JIRA, "2020-03-01", "undated"),
        ([], JIRA, "2020-03-01", "unreleased"),
        ([], replace(JIRA, lists_releases=False), "2020-03-01", "undated"),
    ],
)
def test_stages(releases, facts, as_of, stage):
    assert view([bug("2020-01-15", affects=["1.0"])], releases, as_of, facts).release("1.0").stage == stage


def test_nightly_runs_cover_releases_with_bugs_that_are_unreleased_or_supported():
    releases = [shipped("old", "2017-01-01"), shipped("new", "2019-06-01"), shipped("clean", "2019-07-01")]
    issues = [bug("2020-01-15", affects=["old", "new", "next", "undated"]), bug("2018-01-01", affects=["abandoned"])]
    project = view(issues, [*releases, Release(name="undated")], "2020-02-01")
    assert [release.name for release in current_releases(project, 730)] == ["new", "next"]


def test_a_line_whose_first_release_has_no_date_does_not_borrow_a_patchs():
    releases = [Release(name="3.4.0"), shipped("3.4.5", "2021-01-01")]
    project = view([bug("2020-01-15", affects=["3.4.0"])], releases, "2020-02-01", group_patches=True)
    assert project.release("3.4.x").stage == "undated"


def test_a_configured_date_is_a_plan_until_it_comes_and_a_misspelt_one_is_pointed_out():
    rules = CountingRules(release_dates={"2.0": "2020-06-01", "1.O.1": "2020-01-01"})
    today = ProjectData([bug("2020-01-15", affects=["1.0.1", "2.0"])], [], JIRA, rules).as_of(day("2020-02-01"), True)
    assert (today.release("2.0").stage, today.release("2.0").planned_for) == ("unreleased", day("2020-06-01"))
    [warning] = project_warnings(today)
    assert (warning.code, "Did you mean '1.0.1'" in warning.message) == ("unknown_release", True)


def test_another_products_tag_does_not_take_the_window_and_is_pointed_out():
    tags = [shipped("v1.0.0", "2020-01-01"), shipped("helm-chart-3.0.0", "2020-02-01")]
    project = view([bug("2020-03-01")], tags, "2020-04-01", GITHUB)
    assert found(project) == {"v1.0.0": 1}
    assert [warning.code for warning in project_warnings(project)] == ["several_products"]


def test_an_undated_release_that_draws_bugs_is_asked_about():
    issues, releases = [bug("2020-03-01", affects=["2.0"]) for _ in range(10)], [*TAGS, Release(name="2.0")]
    [warning] = project_warnings(view(issues, releases, "2020-04-01"))
    assert (warning.code, "'2.0'" in warning.message, "release_dates" in warning.message) == (
        "undated_release",
        True,
        True,
    )
    assert project_warnings(view(issues, releases, "2021-04-01")) == []


def test_grouping_leaves_a_name_without_a_number_as_it_is():
    project = view([bug("2020-04-01", affects=["Next"])], [shipped("Next", "2020-01-01")], group_patches=True)
    assert project.shipped == {"Next": day("2020-01-01")}


def test_a_line_that_has_not_shipped_is_planned_for_its_first_finals_day():
    releases = [coming("2.0.0-rc1", "2020-05-01"), coming("2.0.0", "2020-06-01"), coming("2.0.1", "2020-07-01")]
    project = view([bug("2020-04-01", affects=["2.0.0"])], releases, "2020-04-01", group_patches=True)
    assert project.release("2.0.x").planned_for == day("2020-06-01")


def test_a_tag_prefix_that_was_given_up_years_ago_is_no_second_product():
    tags = [shipped("app-1.0.0", "2015-01-01"), shipped("v2.0.0", "2020-02-01")]
    assert project_warnings(view([bug("2020-03-01")], tags, "2020-04-01", GITHUB)) == []
