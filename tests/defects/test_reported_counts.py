"""Counting by the version that each bug's reporter ran."""

from datetime import timedelta

import pytest

from bugcurve.defects import list_bugs, project_warnings
from bugcurve.defects.reported import version_clues
from tests.defects.builders import GITHUB, bug, coming, day, shipped, view

TODAY = day("2020-06-01")
TAGS = [shipped("v0.11.0", "2018-01-01"), shipped("v0.11.1", "2018-02-01"), shipped("v0.12.0-rc1", "2020-05-01")]


def report(version, days_ago=0, heading="Version", **fields):
    body = f"### {heading}\n\n{version}\n\n### Steps\n\nRun it."
    return bug(TODAY - timedelta(days_ago), version_clues=version_clues(body), **fields)


def counted(issues, releases=TAGS, **rules):
    return view(issues, releases, TODAY, GITHUB, **{"attribution": "reported", **rules})


@pytest.mark.parametrize("milestones", [[], [coming("v0.12.0", "2020-09-01")]])
def test_tags_builds_and_milestones_meet_in_one_release(milestones):
    issues = [report("0.11.0"), report("v0.11.1", milestone="0.12"), report("0.12.0-dev-123"), report("no idea")]
    project = counted(issues, [*TAGS, *milestones])
    releases = [*map(project.release, project.names)]
    assert [(each.name, each.stage, each.found) for each in releases] == [
        ("v0.11.0", "released", 1),
        ("v0.11.1", "released", 1),
        ("v0.12.0", "unreleased", 1),
    ]
    assert (len(releases[2].plan), len(project.unversioned)) == (1, 1)
    [early] = list_bugs(project, "v0.12.0")
    assert (early.versions, early.prerelease) == (["v0.12.0"], True)


def test_a_version_that_people_run_has_shipped_although_it_has_no_tag():
    assert counted([report("0.11.2")]).release("v0.11.2").stage == "undated"


def test_version_headings_names_the_question():
    issues = [report("0.11.1", heading="Python")]
    assert [len(counted(issues, version_headings=names).unversioned) for names in ([], ["Python"])] == [1, 0]


def codes(project):
    return [warning.code for warning in project_warnings(project)]


def test_a_project_counted_by_window_hears_that_its_form_would_serve():
    stating, silent = ([report(answer) for _ in range(20)] for answer in ("0.11.1", "no idea"))
    [hint] = project_warnings(counted(stating + silent[:5], attribution=None))
    assert hint.message.startswith("80% of recent bugs state a version, under 'Version'.")
    assert codes(counted(stating, attribution="window")) == []
    assert codes(counted(stating[:19] + silent, attribution=None)) == []


def test_a_new_form_is_pointed_out_and_a_steady_share_is_not():
    new_form = [report("0.11.1" if ago < 90 or ago % 20 == 0 else "-", ago) for ago in range(0, 500, 4)]
    [warning] = project_warnings(counted(new_form))
    assert (warning.code, "from 20% to 100% around 2020-03" in warning.message) == ("stated_share_changed", True)
    assert codes(counted([report("0.11.1" if ago % 8 else "-", ago) for ago in range(0, 500, 4)])) == []


def test_a_milestone_is_a_coming_release_if_it_is_a_version_of_the_project():
    issues = [report("0.11.1", milestone=name) for name in ("0.13", "0.13.0", "Python 3.12", "backlog")]
    project = counted(issues)
    assert (project.names[2:], len(project.release("v0.13.0").plan)) == (["v0.13.0"], 2)


@pytest.mark.parametrize(("since", "expected"), [(19, []), (20, ["stated_share_changed"])])
def test_a_change_in_the_stated_share_needs_twenty_bugs_on_each_side(since, expected):
    assert codes(counted([report("-", 380)] * 20 + [report("0.11.1")] * since)) == expected


def test_a_project_that_is_not_counted_by_window_gets_no_hint_about_its_form():
    assert codes(view([report("0.11.1", affects=["v0.11.1"]) for _ in range(20)], TAGS, TODAY)) == []


def test_a_change_in_the_stated_share_that_could_come_by_chance_is_not_pointed_out():
    before, since = [report("-", 380), report("0.11.1", 380)] * 10, [report("-"), *[report("0.11.1")] * 4] * 4
    assert codes(counted(before + since)) == []
