import json
import tomllib
from collections import Counter
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from bugcurve.connectors.files import MissingColumnError, vocabulary
from bugcurve.connectors.files.vocabulary import ISSUE_HEADERS, WORDS
from bugcurve.errors import InputError


def closing_days(found):
    return [when and when.day for when in found.each("closed")]


def test_no_word_has_two_meanings_across_the_tables():
    headers = Counter(header for names in ISSUE_HEADERS.values() for header in names)
    assert [header for header, fields in headers.items() if fields > 1] == []
    assert WORDS["open_statuses"] & WORDS["closed_statuses"] == WORDS["yes"] & WORDS["no"] == set()
    assert [name for name, words in WORDS.items() if "" in words] == []


def test_a_table_has_no_misspelt_row():
    tables = {path: tomllib.loads(path.read_text("utf-8")) for path in Path(*vocabulary.__path__).glob("*/*.toml")}
    rows = {
        path.stem: {(section, row) for section in table.keys() - {"locale"} for row in table[section]}
        for path, table in tables.items()
    }
    assert {name: unknown for name, own in rows.items() if (unknown := own - rows["english"])} == {}


@pytest.mark.parametrize(
    "text",
    [
        "Тип задачи,Ключ проблемы,Статус,Создано,Дата решения\n"
        "Баг,A-1,Готово,01/мая/24 10:00,05/мая/24 10:00\nЗадача,A-2,В работе,02/мая/24 10:00,\n",
        "課題タイプ,課題キー,ステータス,作成日,解決日\n"
        "バグ,A-1,完了,2024/05/01 10:00,2024/05/05 10:00\nタスク,A-2,進行中,2024/05/02 10:00,\n",
        "问题类型，问题关键字，状态，创建日期，已解决\n"
        "故障，A-1，完成，01/五月/24 10:00 上午，05/五月/24 10:00 上午\n任务，A-2，待办，02/五月/24 10:00 上午，\n",
        "#;Tracker;Status;% erledigt;Angelegt;Geschlossen am\n"
        "1;Fehler;Erledigt;100;01.05.2024 10:00;05.05.2024 10:00\n2;Feature;Neu;0;02.05.2024 10:00;\n",
        "bug_id,bug_severity,bug_status,Opened,Changed\n"
        "1,normal,VERIFIED,2024-05-01 10:00,2024-05-05\n2,enhancement,CONFIRMED,2024-05-02 10:00,2024-05-05\n",
        "ID,Work Item Type,State,Created Date,Resolved Date,Closed Date\n"
        "1,Bug,Closed,2024-05-01 10:00,,2024-05-05\n2,Task,Active,2024-05-02 10:00,,\n",
        "Ref,Kind,Stage,Wrapped up,Logged,Touched\n"
        "A-1,Bug,Done,2024-05-05,2024-05-01 10:00,2024-05-09\nA-2,Task,New,,2024-05-02 10:00,2024-05-02\n",
    ],
    ids=["jira ru", "jira ja", "jira zh", "redmine de", "bugzilla", "azure", "no known header"],
)
def test_other_languages_and_trackers_need_no_setting(load, text):
    found = load(text)
    assert found.each("created") == [datetime(2024, 5, day, 10, tzinfo=UTC) for day in (1, 2)]
    assert (closing_days(found), len({*found.each("type")})) == ([5, None], 2)
    assert not found.warnings.keys() & {"no_keys", "unknown_statuses"}


def test_known_headers_settle_the_code_page(load):
    text = (Path(__file__).parent / "exports" / "jira-polish.csv").read_text("utf-8")
    assert load(text.encode("cp1250")).issues == load(text).issues


def test_azure_devops_json_is_not_taken_for_jiras(load):
    fields = {"System.CreatedDate": "2024-05-01T10:00:00Z", "System.WorkItemType": "Bug", "System.State": "Active"}
    (issue,) = load(json.dumps({"count": 1, "value": [{"id": 7, "fields": fields}]})).issues
    assert (issue.key, issue.type, issue.closed) == ("7", "Bug", None)


@pytest.mark.parametrize(
    ("written", "hour"),
    [
        ("Wed May 01 2024 15:30:00 GMT+0200 (Central European Summer Time)", 13),
        ("2024. 5. 1. 오후 3:30", 15),
        ("2024年5月1日 午前12:30", 0),
        ("środa, 1 maja 2024 15:30", 15),
        ("01/kvě/24 3:30 odp.", 15),
    ],
)
def test_dates_are_read_as_other_programs_and_countries_write_them(load, written, hour):
    assert load(f'Created\n"{written}"\n').each("created") == [datetime(2024, 5, 1, hour, 30, tzinfo=UTC)]


def test_each_column_that_was_known_by_its_values_is_named(load):
    found = load("Created,Note,Class,Rank\n2024-05-01,Bug,Bug,Blocker\n2024-05-02,slow,Task,Low\n")
    assert (found.each("type"), found.each("priority")) == (["Bug", "Task"], ["Blocker", "Low"])
    assert sum(warning.code == "column_guessed" for warning in found.facts.warnings) == 2
    assert load("Created,Class\n2024-05-01,Task\n", columns={"type": ""}).each("type") == ["Bug"]


@pytest.mark.parametrize(
    ("text", "likely"),
    [
        ("One,Other\n2024-05-01,2024-05-03\n2024-05-04,2024-05-02\n", ["One", "Other"]),
        ("Due,Updated\n2024-06-01,2024-05-03\n", ["Due"]),
        ("Bug ID,Status,Changed,Project\n1,NEW,2024-05-03,20240101\n", []),
    ],
)
def test_a_date_that_comes_after_another_is_not_taken_for_the_opening(load, text, likely):
    with pytest.raises(MissingColumnError) as error:
        load(text)
    assert error.value.likely == likely


def test_a_blank_opening_day_is_a_bad_row_and_no_reason_to_take_another_column(load):
    with pytest.raises(InputError, match="line 2, column 'Logged': is empty"):
        load("Logged,Touched\n,2024-05-03\n" + "2024-05-01,2024-05-03\n" * 10)


def test_unknown_statuses_are_named_with_their_counts_and_rework_stays_open(load):
    rows = ["Open,,"] + [f"{status},Fixed,2024-05-05" for status in ("Live", "Live", "UAT failed", "Zurückgewiesen")]
    text = "Created,Status,Resolution,Resolved\n" + "".join(f"2024-05-01,{row}\n" for row in rows)
    assert closing_days(found := load(text)) == [None, 5, 5, None, None]
    assert "2 'Live' count as closed, 1 'UAT failed' count as open" in found.warnings["unknown_statuses"]
    assert closing_days(load(text, open_statuses="live", closed_statuses="UAT failed")) == [None, None, None, 5, None]


@pytest.mark.parametrize(
    ("column", "cells"), [("Resolved", ["2024-05-01"] * 3), ("Resolution", ["ajar", "ajar", "fixed"])]
)
def test_a_column_that_is_filled_for_open_issues_too_closes_nothing(load, column, cells):
    rows = (f"2024-05-01,{status},{cell}\n" for status, cell in zip(("New", "Parked", "Closed"), cells, strict=True))
    assert closing_days(load(f"Created,Status,{column}\n" + "".join(rows))) == [None, None, 1]


def test_a_blocking_severity_leaves_the_priority_as_it_is(load):
    found = load("Created,Priority,Severity\n2024-05-01,P1,block\n2024-05-01,P2,feature\n")
    assert (found.each("priority"), found.each("labels")) == (["P1", "P2"], [("severity: blocker",), ()])
    assert found.each("type") == ["Bug", "feature"]


@pytest.mark.parametrize("header", ["Custom field (Severity)", "Benutzerdefinierte Felder (Schweregrad)"])
def test_a_severity_blocks_by_its_wording_or_its_rank(load, header):
    blocking = ["S1 - Blocker", "Sev-1", "Sev 1: Critical", "1 - Critical", "Show-stopper", "0 - Bloqueante"]
    others = ["S2 - Critical", "S10", "1 - Low", "Non-blocker", ""]
    found = load(f"Created,Priority,{header}\n" + "".join(f"2024-05-01,Low,{each}\n" for each in blocking + others))
    assert [*map(bool, found.each("labels"))] == [True] * len(blocking) + [False] * len(others)


def test_rework_is_known_in_many_words_and_languages(load):
    rework = ["Still Reproducible", "Reverted", "UAT KO", "Rolled back", "Test NOK", "Weiterhin fehlerhaft", "検証NG"]
    rework += ["Toujours présent", "Sigue ocurriendo", "Не исправлено", "Testaus epäonnistui", "未修复"]
    done = ["Not Reproducible", "Failed to Reproduce", "Stillgelegt", "Kommuniziert", "Shipping", "UAT OK"]
    rows = "".join(f"2024-05-01,{status},Fixed,2024-05-05\n" for status in rework + done)
    found = load("Created,Status,Resolution,Resolved\n2024-05-01,Open,,\n" + rows)
    assert [issue.status for issue in found.issues if issue.closed] == done


def test_a_description_gives_clues_only_where_no_column_names_versions(load):
    record = {
        "number": 1,
        "createdAt": "2024-05-01",
        "body": "### Version\n\n1.4.2",
        "url": "https://g.example/o/app/issues/1",
    }
    found = load(json.dumps([record]))
    assert ("1.4.2" in " ".join(found.issues[0].version_clues), found.facts.product) == (True, "app")
    assert load("Created,Description\n2024-05-01,Version: 1.4.2\n").issues[0].version_clues
    assert not load("Created,Description,Affects versions\n2024-05-01,Version: 1.4.2,1.4\n").issues[0].version_clues


@pytest.mark.parametrize(
    ("key", "released", "start"),
    [("A-1", "2024-03-01", None), ("A-901", "2024-03-01", date(2024, 5, 1)), ("A-1", "2023-03-01", date(2024, 5, 1))],
)
def test_observation_starts_with_an_export_that_lacks_the_projects_beginning(load, key, released, start):
    assert load(f"Key,Created\n{key},2024-05-01\n", f"name,date\n1.0,{released}\n").facts.observed_from == start


def test_xml_copied_from_a_browser_may_hold_unescaped_text(load):
    item = "<key>A-1</key><summary>a < b & c</summary><description><p>x<br></description><created>2024-05-01</created>"
    found = load(f"This XML file has no style.\n<rss>\n<channel>\n-<item>\n{item}</item></channel></rss>")
    assert found.each("title") == ["a < b & c"]
