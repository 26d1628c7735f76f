import csv
import json
from datetime import date, datetime

import pytest

from bugcurve.connectors.github.payloads import issue_from
from bugcurve.defects.reported import Reading, read_versions, stated_share
from bugcurve.records import Release
from tests.defects.reported.projects import bug, form, last, read, releases, shown

# Unless a test says otherwise, the project is "widget", and has shipped 2.2.0, 2.3.0, 2.3.1, 2.4.0 and 2.4.1.


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("2.4.1", "v2.4.1"),
        ("2.4", "v2.4.0"),
        ("2.4.1-1ubuntu2", "v2.4.1"),
        ("2.4.1.76", "v2.4.1"),
        ("2.4.1-0-gabcdef0", "v2.4.1"),
        ("2.3.2", "v2.3.2"),
        ("2.5.0-dev-1234+gabcdef0", "v2.5.0*"),
        ("2.5.0-SNAPSHOT", "v2.5.0*"),
        ("2.5 RC1", "v2.5.0*"),
        ("2.5.0", "v2.5.0*"),
        ("3.0.0-canary.3", "v3.0.0*"),
        ("2.4.0rc1", "v2.4.0*"),
        ("2.4.2-dev", "v2.4.2*"),
        ("2.4.0-dev", "v2.5.0*"),
        ("2.3.0-dev", "v2.4.0*"),
        ("2.4.99", "v2.5.0*"),
        ("2.5.99", "v2.6.0*"),
        ("2.4.1-12-gabcdef0, 2.3.1", "v2.5.0 v2.3.1*"),
        ("2.99.0", "v3.0.0*"),
        ("v2.4.1-12-gabcdef0", "v2.5.0*"),
        ("2.3.1 and 2.5.0-dev", "v2.3.1 v2.5.0"),
        ("2.4.1 (2.3.1 works)", "v2.4.1"),
        ("22.04", ""),
        ("3.0", ""),
        ("2.4.41", ""),
        ("2", ""),
        ("latest", ""),
        ("Ubuntu 2.4.1", ""),
    ],
)
def test_an_answer_belongs_to_the_version_that_it_is_or_leads_to(answer, expected):
    assert last(form(Version=answer)) == expected


def test_an_older_major_may_have_a_coming_version_of_its_own():
    assert last(form(Version="2.5.0-rc1"), tags="v2.4.0 v3.0.0") == "v2.5.0*"


def test_an_old_nightly_stays_with_the_version_that_it_led_to():
    before, after = (bug(form(Version="2.4.0-dev-77"), days_ago) for days_ago in (100, 0))
    assert [*map(shown, read(before, after))] == ["v2.4.0*", "v2.4.0*"]
    assert last(after) == "v2.5.0*"


def test_where_each_feature_release_is_a_major_the_next_one_is_too():
    assert last(form(Version="23.99.0"), tags="v22.0 v22.1 v23.0") == "v24.0*"
    assert last(form(Version="23.0-dev"), tags="v22.0 v22.1 v23.0") == "v24.0*"


@pytest.mark.parametrize(
    "body",
    [
        "It crashes in Widget 2.4.1.",
        "It crashes on 2.4.1 under Ubuntu 2.3.0.",
        "This worked in 2.3.1 but fails in 2.4.1.",
        "Widget 2.3.1 works fine, and 2.4.1 hangs.",
        "It doesn't work with v2.4.1.",
        "After upgrading from 2.3.1 to 2.4.1 it hangs.",
        "It hangs on 2.4.1. Downgrading to widget 2.3.1 helps.",
        "```\n12:00:01.5 starting widget version 2.4.1\n```",
        "<!-- e.g. widget 2.3.1 -->\nwidget 2.4.1",
        "### Version (e.g. 2.3.1)\n\n2.4.1",
        "### Version\n\n```\n# widget -V\n2.4.1\n```",
        "### Log\n\n```\nleft open\n\n### Version\n\n2.4.1",
        "<!-- left open\n### Version\r\n\r\n2.4.1",
    ],
)
def test_the_version_that_was_run_is_told_from_the_others(body):
    assert last(body) == "v2.4.1"


@pytest.mark.parametrize(
    "body",
    [
        "It works in widget 2.4.1.",
        "I cannot reproduce it with 2.4.1.",
        "This was fixed in 2.4.1.",
        "2.4.1 was all right.",
        "I expect it to start, as it does with widget 2.4.1.",
        "I will try 2.4.1 next.",
        "It needs widget >= 2.4.1.",
        "Widget version: [e.g. 2.4.1]",
        "<!-- Widget version: 2.4.1 -->",
        "### Does it happen with the latest release (2.4.1)?",
        "See https://example.org/widget/2.4.1/guide and /opt/widget-2.4.1/bin.",
        "It connects to 2.4.1.7:8333.",
        "The ratio is 2.4, and it takes 2.3 s.",
        "I use libother 2.4.1 and gcc 2.3.1.",
        form(Last_working_version="2.4.1"),
        form(Version_it_worked_on="Widget 2.4.1"),
        form(Python_version="2.4.1", Terminal="2.4.1"),
        form(Operating_system="Version: 2.4.1"),
        form(Widget_DevTools_version="4.27.0"),
    ],
)
def test_other_numbers_give_no_version(body):
    assert read(body) == [Reading()]


def test_a_title_is_read_if_the_body_is_silent():
    assert last(bug(title="Crash on start with 2.4.1")) == "v2.4.1"
    assert last(bug(form(Version="2.3.1"), title="Crash on start with 2.4.1")) == "v2.3.1"


def test_another_name_for_the_product_is_learned_from_answers_that_fit():
    listing = form(Environment="numpy: 1.26.0\nsprocket: 2.4.1")
    assert [*map(shown, read(*[listing] * 5))] == ["", "", "", "v2.4.1", "v2.4.1"]


def test_a_language_is_the_product_only_after_many_answers_fit():
    assert [*map(shown, read(*[form(Python_version="2.4.1")] * 9))] == [""] * 8 + ["v2.4.1"]


def test_a_heading_whose_answers_seldom_fit_is_not_believed_when_one_does():
    answers = [form(Gadget_version=version) for version in ("7.1.0", "7.2.0", "2.4.1")]
    assert last(answers[-1]) == "v2.4.1"
    assert last(*answers) == ""


def test_a_heading_that_disagrees_with_the_projects_own_is_not_believed():
    both = form(Gadget_version="2.3.0", Widget_version="2.4.1")
    assert [*map(shown, read(both, both, form(Gadget_version="2.3.0")))] == ["v2.4.1", "v2.4.1", ""]


@pytest.mark.parametrize("body", [form(Agent="2.3.0"), "Agent: 2.3.0", "### agent (see Help)\n2.3.0"])
def test_configured_headings_are_read_and_no_others(body):
    guessed = form(Widget_version="2.4.1")
    assert [*map(shown, read(f"{guessed}\n{body}", guessed, headings=["Agent"]))] == ["v2.3.0", ""]


def test_a_long_heading_can_be_configured_although_its_words_are_not_kept():
    heading = "What is on the splash screen at start?"
    assert last(f"### {heading}\n\n2.3.2", headings=[heading]) == "v2.3.2"


@pytest.mark.parametrize("label", ["2.3", "v2.3.0", "2.3.x", "affects: 2.3", "found in release: 2.3", "Widget 2.3"])
def test_a_version_label_comes_before_the_text(label):
    assert read(bug(form(Version="2.4.1"), labels=(label,))) == [Reading(("v2.3.0",), False, "label")]


@pytest.mark.parametrize("label", ["python-2.3", "backport 2.3", "fixed in 2.3", "target: 2.3", "9.9", "2.5", "2.4"])
def test_a_label_that_means_something_else_or_says_less_leaves_it_to_the_text(label):
    assert read(bug(form(Version="2.4.1"), labels=(label,))) == [Reading(("v2.4.1",), False, "text", "Version")]


@pytest.mark.parametrize(
    ("field", "source"),
    [
        ({"issue_field_name": "Affected version", "value": "2.3.1"}, "field"),
        ({"issue_field_name": "Found in", "value": 17, "single_select_option": {"name": "v2.3.1"}}, "field"),
        ({"issue_field_name": "Versions", "multi_select_options": [{"name": "2.3.1"}]}, "field"),
        ({"issue_field_id": 4, "value": "2.3.1"}, "field"),
        ({"issue_field_name": "Fix version", "value": "2.3.1"}, "label"),
        ({"issue_field_name": "Release", "value": "2.3.1"}, "label"),
        ({"issue_field_name": "Effort", "value": 2.3}, "label"),
        ({"issue_field_name": "Version", "value": None}, "label"),
    ],
)
def test_an_issue_field_comes_first_if_it_says_where_the_bug_was_found(field, source):
    row = {"number": 1, "state": "open", "created_at": "2024-06-01T00:00:00Z", "labels": ["2.4.1"], "body": None}
    (reading,) = read(issue_from(row | {"issue_field_values": [field]}))
    assert (shown(reading), reading.source) == ({"field": "v2.3.1", "label": "v2.4.1"}[source], source)


def test_a_release_that_came_later_does_not_make_a_number_a_version():
    later = [*releases("v2.4.0"), Release(name="v7.1.0", day=date(2030, 1, 1))]
    assert read_versions([bug(form(Version="7.1.0"))], later, ["widget"]) == [Reading()]


def test_a_version_missing_from_the_list_is_believed_once_three_reporters_have_named_it():
    answer = bug(form(Widget_version="2.9.0"))
    assert last(answer, answer, answer, answer) == ""  # one bug, in four states
    assert last(*[form(Widget_version="2.9.0")] * 4).startswith("v2.9.0")


def test_a_project_without_releases_has_only_what_its_form_asks():
    assert [*map(shown, read(form(Version="0.3.0"), "It fails on 0.3.0.", tags=""))] == ["0.3.0", ""]


def test_the_share_names_the_heading_that_gave_most_versions():
    assert stated_share(read(*["### Widget version (widget -V)\n2.4.1"] * 3, "No idea.")) == (0.75, "Widget version")
    assert stated_share(read("It fails on 2.4.1.")) == (1, "")
    assert stated_share([]) == (0, "")


def test_real_bugs_are_read_the_same_whatever_came_after_them(shared_data):
    folder = shared_data / "reported" / "neovim"
    bugs = [*map(issue_from, json.loads((folder / "issues.json").read_text(encoding="utf-8")))]
    with (folder / "releases.csv").open(newline="") as file:
        rows = [*csv.DictReader(file)]
    listed = [Release(name=row["tag"], moment=datetime.fromisoformat(row["published_at"])) for row in rows]
    today = read_versions(bugs, listed, ["neovim"])
    day = date(2025, 1, 1)
    earlier = [each for each in bugs if each.created.date() <= day]
    then = read_versions(earlier, [each for each in listed if each.moment.date() <= day], ["neovim"])
    assert sum(bool(reading.versions) for reading in then) > 1_000
    assert then == [reading for each, reading in zip(bugs, today, strict=True) if each.created.date() <= day]
