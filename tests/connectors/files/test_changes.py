import json
from datetime import UTC, date, datetime

import pytest

from bugcurve.errors import InputError
from bugcurve.records import Change
from tests.connectors.files.reader import read

ISSUES = "key,type,created,status\nA-1,Bug,2024-01-01,Open\nA-2,Bug,2024-01-02,Done\n"
HEADER = "key,at,field,from,to\n"


def day(number):
    return datetime(2024, 2, number, tzinfo=UTC)


def test_changes_reach_their_issue_oldest_first(load, save):
    rows = "a-1,2024-02-03,Fix Version/s,v1.0;2.0,\nA-1,2024-02-01,resolution,Unresolved,Fixed\n"
    rows += "A-1,2024-02-03,milestone,,3.0\nA-1,2024-02-02,status,In; out,Open\n"
    found = load(ISSUES, "name,date\n1.0,2024-01-01\n", changes=save(HEADER + rows, "changes.csv"))
    assert found.each("changes") == [
        (
            Change("A-1", day(1), "resolution", (), ("Fixed",)),
            Change("A-1", day(2), "status", ("In; out",), ("Open",)),
            Change("A-1", day(3), "fix_versions", ("1.0", "2.0"), ()),
            Change("A-1", day(3), "fix_versions", (), ("3.0",)),
        ),
        (),
    ]
    assert (found.facts.history_from, load(ISSUES).facts.history_from) == (date.min, None)


def test_a_github_number_matches_with_or_without_its_sign(load, save):
    changes = save(HEADER + "7,2024-02-01,labels,,bug\n#7,2024-02-02,labels,bug,\n", "changes.csv")
    (issue,) = load("number,created_at,labels\n7,2024-01-01,\n", changes=changes).issues
    assert [change.key for change in issue.changes] == ["#7", "#7"]


def test_changes_of_other_fields_and_issues_are_left_out_with_a_warning(load, save):
    rows = "A-1,2024-02-01,type,Task,Bug\nA-1,2024-02-01,assignee,,x\nB-9,2024-02-01,type,Task,Bug\n"
    found = load(ISSUES, changes=save(HEADER + rows, "changes.csv"))
    warnings = " ".join(warning.message for warning in found.facts.warnings)
    assert ("'assignee'" in warnings, "1 change of issues" in warnings, len(found.issues[0].changes)) == (True, True, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("key,at,field,to\nA-1,2024-02-01,type,Bug\n", "has no column from"),
        (HEADER + "A-1,soon,type,Task,Bug\n", "line 2, column 'at'"),
        (HEADER + "10001,2024-02-01,type,Task,Bug\n", "no change is of an issue in the export"),
    ],
)
def test_a_history_that_cannot_be_used_is_refused(load, save, text, cause):
    with pytest.raises(InputError, match=cause):
        load(ISSUES, changes=save(text, "changes.csv"))


def test_a_pattern_for_the_issues_does_not_match_the_changes(save, tmp_path):
    save(ISSUES)
    assert len(read(tmp_path / "*.csv", changes=save(HEADER, "changes.csv")).issues) == 2


def test_saved_jira_json_has_history_only_if_every_changelog_is_whole(load):
    def saved(total):
        items = [{"field": "priority", "fromString": "Major", "toString": "Blocker"}]
        changelog = {"total": total, "histories": [{"created": "2024-02-01T00:00:00.000+0000", "items": items}]}
        return load(json.dumps({"key": "A-1", "fields": {"created": "2024-01-01T00:00:00Z"}, "changelog": changelog}))

    assert saved(1).each("changes") == [(Change("A-1", day(1), "priority", ("Major",), ("Blocker",)),)]
    assert (saved(1).facts.history_from, saved(2).facts.history_from) == (date.min, None)
