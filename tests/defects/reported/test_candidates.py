"""Bodies with several numbers that could each be the project's version."""

import pytest

from bugcurve.defects.reported import ReleaseNames, version_clues
from tests.defects.reported.projects import bug, form, last, read, releases, shown

# Unless a test says otherwise, the project is "widget", and has shipped 2.2.0, 2.3.0, 2.3.1, 2.4.0 and 2.4.1.

OUTPUT = "```\nWidget CLI: 2.3.1\nNode: 2.2.0\n\nWidget: 2.4.1\n```"


@pytest.mark.parametrize(
    "body",
    [
        OUTPUT,
        form(Environment=OUTPUT),
        form(Widget_version=OUTPUT),
        f"### Where you discovered it (run `w version`)\n\n{OUTPUT}",
        "Widget CLI version: 2.3.1\nWidget version: 2.4.1",
        "```\nWidget CLI version: 2.3.1\nWidget: 2.4.1\n```",
        form(Widget_version="Widget Designer 2.3.1\nWidget 2.4.1"),
    ],
)
def test_the_projects_own_name_comes_before_a_longer_one(body):
    assert {*map(shown, read(*[body] * 8))} == {"v2.4.1"}


def test_the_longer_name_is_read_where_it_is_the_projects_or_stands_alone():
    assert last(OUTPUT, name="widget-cli") == "v2.3.1"
    assert last("Widget CLI: 2.3.1") == "v2.3.1"
    assert last("Widget Core version: 2.3.1\nWidget 2.4.1 may have it too.") == "v2.3.1"
    assert last(form(Version="widget version widget2.4.1\nwidget 2.3.1 also fails")) == "v2.4.1"


@pytest.mark.parametrize("answer", ["Yes, in 2.3.1", "Yes, with Widget 2.3.1", "2.3.1"])
@pytest.mark.parametrize(
    "question",
    [
        "### Did this work before?\n\n",
        "### Has this ever worked for you in the past?\n\n",
        "**Is this a regression?**\n",
        "### Regression?\n\n",
        "Did this work before? ",
        "Did this work before?\n",
    ],
)
def test_an_answer_to_whether_it_worked_before_is_not_the_version(question, answer):
    assert last(question + answer) == ""
    assert last(f"{question}{answer}\n\nWidget version: 2.4.1") == "v2.4.1"


@pytest.mark.parametrize("heading", ["Regression", "Version with regression", "What does not work?"])
def test_other_headings_about_working_are_read(heading):
    assert last(f"### {heading}\n\nWidget 2.4.1") == "v2.4.1"


def test_a_reporter_who_wonders_why_it_stopped_working_is_read():
    assert last("It worked before, so why not now? I am on Widget 2.4.1.") == "v2.4.1"


def test_a_reporters_own_question_about_working_is_not_kept():
    assert "Bob" not in " ".join(version_clues("### Did it work before Bob came to the team?\n\n2.3.1"))


@pytest.mark.parametrize("setting", ['widget-version = "2.3"', "widget_version: 2.3.0", 'required_version = "2.3.0"'])
def test_a_setting_in_a_pasted_file_comes_after_what_was_run(setting):
    pasted = f"```\n{setting}\n```\n"
    assert last(pasted + "`widgetc --version --verbose`:\n```\nwidgetc 2.4.1 (9b00956e5)\n```") == "v2.4.1"
    assert last(pasted + "It crashes in Widget 2.2.0.") == "v2.2.0"


def test_a_setting_alone_is_read_only_if_it_is_exact_or_asked_for():
    assert last('```\nwidget-version = "2.3"\n```') == ""
    assert last('```\nwidget-version = "2.3.1"\n```') == "v2.3.1"
    assert last(form(Version="```\nwidget_version: 2.3\n```")) == "v2.3.0"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Widget 2.4.1 (main, Apr 2024)", "v2.4.1"),
        ('```\n"version": "2.4.1.7",\n```', "v2.4.1"),
        ("Widget 2.4.0rc1", "v2.4.0*"),
        ("Widget 2.3.1", "v2.4.0"),
        ("Widget 2.4.0-dev", "v2.4.0"),
        ("Widget 2.4.0 and 2.4.1", "v2.4.0"),
        ("It works in Widget 2.4.1.", "v2.4.0"),
        ("Widget CLI: 2.4.1", "v2.4.0"),
        ("gadget: 2.4.1\nPython 2.4.1", "v2.4.0"),
    ],
)
def test_an_answer_that_names_a_line_takes_the_one_fuller_statement_in_it(text, expected):
    assert last(form(Description=text, Widget_version="2.4")) == expected


def test_a_field_a_whole_number_and_a_list_are_made_fuller_too():
    assert last(bug("Widget 2.4.1", fields=[("Affected version", "2.4")])) == "v2.4.1"
    whole = form(Widget_version="28", Report='```\n"version": "28.0.5.1",\n```')
    assert last(whole, tags="v27.0.0 v28.0.0 v28.0.5 v29.0.0") == "v28.0.5"
    banner = form(Description="Python 3.12.3 (main)", CPython_versions_tested_on="3.11, 3.12")
    assert last(banner, name="cpython", tags="v3.11.0 v3.12.0 v3.12.3") == "v3.11.0 v3.12.3"


def test_an_answer_that_is_a_releases_whole_name_is_not_made_fuller():
    assert last(form(Description="Widget 2.4.1", Widget_version="2.4"), tags="v2.3 v2.4 v2.4.1") == "v2.4"


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("v5.2.2 v5.3.2 v5.3.3", (5, 3, 2)),
        ("v5.2.0 v5.3.0 v5.3.2", (5, 3, 0)),
        ("v5.3.2 v5.4.0", (5, 3, 0)),  # in these three, the list may have lost 5.3.0
        ("v5.2.9 v5.3.2", (5, 3, 0)),
        ("v5.2.0 v5.3.9", (5, 3, 0)),
    ],
)
def test_a_line_is_read_as_stated_and_stands_for_its_first_release(tags, expected):
    stated = last(form(Version="5.3"), tags=tags)
    assert (stated, ReleaseNames(releases(tags), ["widget"]).numbers_in(stated)) == ("v5.3.0", expected)
