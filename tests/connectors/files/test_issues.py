from datetime import date

import pytest

from bugcurve.errors import InputError
from tests.connectors.files.reader import read


def closing_days(found):
    return [when and when.day for when in found.each("closed")]


def test_the_status_decides_whether_an_issue_is_closed(load):
    found = load(
        "Status,Resolution,Created,Updated,Resolved\n"
        "Closed,Fixed,2020-01-01,2020-01-09,2020-01-05\n"
        "Resolved,,2020-01-01,2020-01-09,\n"
        "Reopened,Fixed,2020-01-01,2020-01-09,2020-01-05\n"
        "Deployed,,2020-01-01,2020-01-09,2020-01-05\n"
        "Deployed,Fixed,2020-01-01,2020-01-09,\n"
        "Patch Available,Unresolved,2020-01-01,2020-01-09,NaT\n"
    )
    assert closing_days(found) == [5, 9, None, 5, 9, None]
    assert found.warnings["no_resolved_date"].startswith("export.csv (2 issues)")


def test_the_status_category_outranks_the_status(load):
    found = load(
        "Status,Categoria do status,Criado,Atualizado(a),Status Category Changed\n"
        "Homologado,Itens concluídos,2020-01-01,2020-01-09,2020-01-04\n"
        "Resolvido,Em andamento,2020-01-01,2020-01-09,2020-01-04\n"
    )
    assert closing_days(found) == [4, None]


def test_statuses_that_nothing_explains_are_listed_and_can_be_declared(load):
    text = "Status,Created,Updated\nVet,2020-01-01,2020-01-09\nOpen,2020-01-01,2020-01-09\n"
    assert "1 'Vet' count as open" in load(text).warnings["unknown_statuses"]
    assert closing_days(load(text, closed_statuses=["vet"])) == [9, None]


def test_french_may_head_the_resolution_and_its_date_alike(load):
    found = load("Résolution,Création,Résolution\nCorrigé,01/janv./20 10:00,05/janv./20 10:00\n")
    assert (found.each("resolution"), closing_days(found)) == (["Corrigé"], [5])


def test_dates_alone_are_enough_and_every_assumption_is_stated(load):
    found = load("Date\n2020-01-01\n2020-01-01\n")
    assert (found.each("type"), found.each("key")) == (["Bug", "Bug"], ["export.csv:2", "export.csv:3"])
    assert found.warnings.keys() == {"column_guessed", "no_keys", "no_types", "no_status", "no_affected_versions"}
    assert not found.facts.names_versions
    assert not found.facts.lists_releases


def test_a_complete_file_needs_no_notice(load):
    issues = "key,type,status,created,resolved,affects_versions\nA-1,Bug,Open,2020-01-02T10:00:00Z,,1.0\n"
    found = load(issues, "name,release_date,released\n1.0,2020-01-01,true\n")
    assert found.warnings == {}
    assert (found.facts.names_versions, found.facts.lists_releases) == (True, True)


@pytest.mark.parametrize(
    ("text", "by_label"),
    [
        ("Key,Issue Type,Labels,Created\nA-1,Task,bug,2020-01-01\n", False),
        ("Key,Labels,Created\nA-1,bug,2020-01-01\n", True),
        ("number,type,labels,created_at\n1,Task,bug,2020-01-01\n", True),
    ],
)
def test_labels_declare_bugs_on_github_and_where_there_are_no_types(load, text, by_label):
    assert load(text).facts.labels_declare_bugs is by_label


@pytest.mark.parametrize(
    ("header", "issue", "pull_request"),
    [
        ("is_pull_request", "FALSCH", "WAHR"),
        ("pull_request", "", "https://api.github.example/repos/a/b/pulls/2"),
        ("url", "https://github.example/a/b/issues/1", "https://github.example/a/b/pull/2"),
        ("type", "Issue", "Pull Request"),
    ],
)
def test_pull_requests_are_dropped(load, header, issue, pull_request):
    found = load(f"number,created_at,{header}\n1,2020-01-01,{issue}\n2,2020-02-02,{pull_request}\n")
    assert (found.each("key"), found.facts.observed_until) == (["#1"], date(2020, 1, 1))


def test_a_jira_issue_that_links_to_its_fix_is_no_pull_request(load):
    fix = "https://github.example/a/b/pull/2"
    assert load(f"Key,Created,Pull Request,Link\nA-1,2020-01-01,{fix},{fix}\n").each("key") == ["A-1"]


def test_a_closed_column_may_hold_flags(load):
    assert closing_days(load("created,updated,closed\n2020-01-01,2020-01-09,TRUE\n2020-01-01,,FALSE\n")) == [9, None]


@pytest.mark.parametrize(
    "text",
    [
        'Created,Labels\n2020-01-01,"ui, good first issue"\n',
        "Created,Labels\n2020-01-01,ui;good first issue;\n",
        "Created,Labels\n2020-01-01,\"['ui', 'good first issue']\"\n",
        "Created,Labels,Labels.1,Labels2\n2020-01-01,ui,,good first issue\n",
    ],
)
def test_lists_are_split_however_they_were_joined(load, text):
    assert load(text).each("labels") == [("ui", "good first issue")]


def test_rows_for_each_version_of_an_issue_are_one_issue(load):
    found = load('number,created_at,Affects versions\n1005.0,2020-01-01,1.0\n"1,005",2020-01-01,2.0\n')
    assert (found.each("key"), found.each("affects_versions")) == (["#1005"], [("1.0", "2.0")])


def test_files_with_no_keys_overlap_only_where_rows_can_be_told_apart(save):
    timed = "Created\n2020-01-01 10:00\n2020-01-01 10:00\n"
    assert len(read([save(timed, "a.csv"), save(timed + "2020-01-01 11:00\n", "b.csv")]).issues) == 3
    assert len({*read([save("Created\n2020-01-01\n", name) for name in ("a.csv", "b.csv")]).each("id")}) == 2


def test_columns_name_a_header_or_leave_a_field_out(load):
    text = "Gemaakt,Created,Version\n2020-01-01,2021-01-01,7\n"
    for columns in ({"created": "gemaakt"}, {"Gemaakt": "created"}):
        found = load(text, columns=columns | {"affects_versions": ""})
        assert (found.facts.observed_until, found.each("affects_versions")) == (date(2020, 1, 1), [()])
    with pytest.raises(InputError, match=r"columns\.resolved is 'Gemakt'.*Did you mean 'Gemaakt'"):
        load(text, columns={"resolved": "Gemakt"})


@pytest.mark.parametrize(
    ("count", "statuses", "sign"),
    [(1000, ["Open", "Done"], "exactly 1,000 issues"), (40, ["Done"], "Every issue is closed"), (40, ["Open"], "open")],
)
def test_signs_of_a_partial_export_are_pointed_out(load, count, statuses, sign):
    rows = "".join(f"A-{n},{statuses[n % len(statuses)]},2020-01-01\n" for n in range(count))
    assert sign in load("Key,Status,Created\n" + rows).warnings["incomplete_export"]


def test_an_export_of_closed_issues_says_why_some_count_as_open(load):
    text = "Status,Created,Resolved\n" + "Done,2020-01-01,2020-01-01\n" * 30 + "Done,2020-01-02,2020-03-01\n" * 2
    assumed, given = load(text), load(text, observed_until="2020-03-01")
    assert "closed, but the 2 that closed after 2020-01-02" in assumed.warnings["incomplete_export"]
    assert "Every issue is closed. " in given.warnings["incomplete_export"]
    assert (assumed.facts.last_day_is_assumed, given.facts.last_day_is_assumed) == (True, False)


def test_several_projects_in_one_export_are_pointed_out(load):
    assert "APP, WEB" in load("Key,Created\nAPP-1,2020-01-01\nWEB-1,2020-01-01\n").warnings["several_projects"]
