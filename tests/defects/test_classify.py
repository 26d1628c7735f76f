from dataclasses import replace

import pytest

from bugcurve.defects import project_warnings
from tests.defects.builders import GITHUB, JIRA, bug, view


def counts_as_bug(facts, issue_type="", labels=(), **rules):
    return len(view([bug("2020-01-01", type=issue_type, labels=tuple(labels))], facts=facts, **rules).bugs) == 1


@pytest.mark.parametrize(
    "label", ["Bug", "kind/bug", "type: bug", "Issue-Bug", "🐛 bug", "defect", "type_bug", "bug 🐛", "bug/2-confirmed"]
)
def test_labels_that_declare_a_bug(label):
    assert counts_as_bug(GITHUB, labels=["docs", label])


@pytest.mark.parametrize("label", ["bug: needs fix", "bug/non-critical", "non-blocking bug", "bug: no repro"])
def test_a_word_that_is_not_about_being_a_bug_changes_nothing(label):
    assert counts_as_bug(GITHUB, labels=[label])


@pytest.mark.parametrize(
    "label", ["debug", "not a bug", "not-a-bug", "non-bug", "bugfix-release", "bug fix", "bug bounty", "error"]
)
def test_labels_that_do_not(label):
    assert not counts_as_bug(GITHUB, labels=[label])


@pytest.mark.parametrize(
    "issue_type", ["Bug", "defect", "Story Bug", "Error", "Fehler", "Bogue", "Błąd w programie", "Ошибка", "バグ"]
)
@pytest.mark.parametrize("facts", [JIRA, GITHUB])
def test_types_that_declare_a_bug(facts, issue_type):
    assert counts_as_bug(facts, issue_type)


def test_a_jira_label_makes_no_bug_unless_configured():
    assert not counts_as_bug(JIRA, "Task", ["bug"])
    assert counts_as_bug(JIRA, "Task", ["bug"], bug_labels=["Bug"])


def test_configured_names_replace_the_defaults():
    assert not counts_as_bug(GITHUB, labels=["bug"], bug_labels=["crash"])
    assert counts_as_bug(GITHUB, labels=["Crash"], bug_labels="crash")
    assert not counts_as_bug(JIRA, "Bug", bug_types=["Incident"])
    assert counts_as_bug(JIRA, "incident", bug_types=["Incident"])


@pytest.mark.parametrize(
    ("fields", "rules", "expected"),
    [
        ({"priority": "Blocker"}, {}, True),
        ({"priority": "Bloqueadora"}, {}, True),
        ({"priority": "Critical"}, {}, False),
        ({"priority": "Critical"}, {"blocker_priorities": ["critical"]}, True),
        ({"labels": ("release-blocker",)}, {}, True),
        ({"labels": ("release-blocking",)}, {}, True),
        ({"labels": ("ad-blocker", "non-release-blocking")}, {}, False),
        ({"labels": ("not a blocker",)}, {}, False),
        ({"labels": ("blocker",)}, {"blocker_labels": ["P0"]}, False),
    ],
)
def test_blockers(fields, rules, expected):
    assert view([bug("2020-01-01", **fields)], **rules).bugs.blocker.tolist() == [expected]


def test_a_project_without_bugs_is_told_what_it_does_have():
    issues = [bug("2020-01-01", type="Task", labels=("crash",)) for _ in range(3)]
    [warning] = project_warnings(view(issues))
    assert warning.code == "no_bugs"
    assert all(part in warning.message for part in ("Task (3)", "crash (3)", "bug_labels"))


@pytest.mark.parametrize(
    "priority",
    ["Immediate", "Блокер", "Höchste", "P1 - Blocker", "Show-stopper", "Blocking", "1-Highest", "Bloquant (P0)"],
)
def test_a_priority_that_says_blocker_blocks_unless_the_config_names_its_own(priority):
    issues = [bug("2020-01-01", priority=priority)]
    assert view(issues).bugs.blocker.all()
    assert not view(issues, blocker_priorities=["Critical"]).bugs.blocker.any()


@pytest.mark.parametrize("priority", ["P1", "P2 - Non-blocker", "Not blocking", "Blocked", "2 - High"])
def test_other_priorities_do_not_block(priority):
    assert not view([bug("2020-01-01", priority=priority)]).bugs.blocker.any()


def test_a_config_that_names_blocker_means_no_other_wording():
    assert not view([bug("2020-01-01", priority="P1 - Blocker")], blocker_priorities=["Blocker"]).bugs.blocker.any()


@pytest.mark.parametrize(("other", "blocks"), [("Medium", True), ("Normal", False), ("Immediate", False)])
def test_urgent_blocks_only_where_it_is_the_highest(other, blocks):
    assert view([bug("2020-01-01", priority="Urgent"), bug("2020-01-02", priority=other)]).bugs.blocker[0] == blocks


def test_a_config_in_the_accounts_language_matches_answers_in_english():
    facts = replace(JIRA, translations=(("Störung", "Incident"), ("Kritisch", "Critical"), ("Duplikat", "Duplicate")))
    rules = {"bug_types": ["störung"], "blocker_priorities": ["Kritisch"], "exclude_resolutions": ["Duplikat"]}
    issues = [bug("2020-01-01", "2020-01-02", type="Incident", priority="Critical", resolution="Duplicate")]
    project = view([*issues, bug("2020-01-03", type="Störung")], facts=facts, **rules)
    assert (project.bugs.blocker.tolist(), len(project.kept)) == ([True, False], 1)
