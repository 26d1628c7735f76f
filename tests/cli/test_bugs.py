import pytest

from tests.workspaces import write_config, write_export


@pytest.fixture
def config(tmp_path, cli):
    issues = [
        {"created": "2020-01-05", "resolved": "2020-01-06", "affects_versions": ["2.0"]},
        {"created": "2020-01-20", "resolved": "2020-02-05", "affects_versions": ["2.0"], "summary": "[red]\x1b[2J"},
        {"created": "2020-01-21", "type": "Task", "affects_versions": ["2.0"]},
        {"created": "2020-02-01", "affects_versions": ["3.0-rc1"]},
        {"created": "2020-02-10"},
    ]
    path = write_config(tmp_path, {"app": write_export(tmp_path, issues, {"2.0": "2020-01-15"})})
    cli("sync", "--config", path)
    return path


def test_every_bug_is_listed_with_where_its_version_came_from(cli, config):
    found = cli("bugs", "app", "--json", "--config", config).json
    assert [(bug["key"], bug["closed"], bug["versions"], bug["prerelease"], bug["versions_from"]) for bug in found] == [
        ("APP-1", "2020-01-06", ["2.0"], False, "field"),
        ("APP-2", "2020-02-05", ["2.0"], False, "field"),
        ("APP-4", None, ["3.0-rc1"], True, "field"),
        ("APP-5", None, [], False, None),
    ]


def test_a_release_lists_the_bugs_behind_its_count_as_they_stood(cli, config):
    asked = ("app", "--release", "v2.0", "--as-of", "2020-02-01", "--config", config)
    [found] = cli("bugs", *asked, "--json").json
    assert (found["key"], found["opened"], found["closed"]) == ("APP-2", "2020-01-20", None)
    assert cli("counts", *asked, "--json").json["found"] == 1
    shown = cli("bugs", *asked)
    assert shown.stdout.splitlines()[1].split() == ["APP-2", "2020-01-20", "open", "2.0", "field", "[red]\\x1b[2J"]
    assert "today's types, priorities and versions stand in" in shown.stderr
