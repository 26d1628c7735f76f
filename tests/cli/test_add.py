import shlex
import tomllib
from datetime import date

from tests.workspaces import write_export

BUG = {"created": "2020-02-01", "affects_versions": ["1.0"]}


def projects(folder):
    return tomllib.loads((folder / "bugcurve.toml").read_text())["projects"]


def test_addresses_become_projects_and_comments_survive(cli, tmp_path):
    (tmp_path / "bugcurve.toml").write_text('# ours\noutput = "site"  # served by nginx\n')
    assert cli("add", "https://github.com/scipy/scipy/issues/1").code == 0
    assert cli("add", "https://issues.apache.org/jira/browse/ZOOKEEPER-3", "--name", 'a "b".c').code == 0
    assert projects(tmp_path) == {
        "scipy": {"source": "github", "repo": "scipy/scipy"},
        'a "b".c': {"source": "jira", "url": "https://issues.apache.org/jira", "key": "ZOOKEEPER"},
    }
    assert (tmp_path / "bugcurve.toml").read_text().startswith('# ours\noutput = "site"  # served by nginx\n')


def test_adding_again_is_harmless_but_a_name_is_never_overwritten(cli, tmp_path):
    assert cli("add", "https://github.com/one/app").code == cli("add", "https://github.com/one/app").code == 0
    refused = cli("add", "https://github.com/two/app")
    assert (refused.code, "--name" in refused.stderr) == (2, True)
    assert projects(tmp_path) == {"app": {"source": "github", "repo": "one/app"}}


def test_an_export_is_read_and_its_releases_found_beside_it(cli, tmp_path):
    write_export(tmp_path, [BUG, {**BUG, "type": "Task"}], {"1.0": "2020-01-01"})
    added = cli("add", "app-issues.csv", "--json").json
    assert added["settings"] == {"source": "file", "issues": "app-issues.csv", "releases": "app-releases.csv"}
    assert added["contents"] == {"issues": 2, "bugs": 1, "dated_releases": 1, "warnings": []}
    assert cli("sync").code == 0
    assert cli("counts", "app", "--release", "1.0", "--json").json["found"] == 1


def test_a_file_that_cannot_be_read_leaves_no_config(cli, tmp_path):
    write_export(tmp_path, [{**BUG, "created": "03/04/2020"}], {})
    for file, fix in (("app-issues.csv", "date_format"), ("missing.csv", "no file"), (".", "is a folder")):
        refused = cli("add", file)
        assert (refused.code, fix in refused.stderr) == (2, True)
    assert not (tmp_path / "bugcurve.toml").exists()
    assert cli("add", "app-issues.csv", "--date-format", "%d/%m/%Y").code == 0


def test_a_server_that_only_looks_like_github_gets_no_token(cli):
    assert cli("add", "https://blog.example.test/2024/notes", "--json").json["settings"]["token_env"] == ""


def test_an_issue_open_in_one_export_and_closed_in_another_is_open_unless_one_is_later(cli, tmp_path):
    write_export(tmp_path, [{**BUG, "resolved": "2020-02-01"}], {"1.0": "2020-01-01"}, "old")
    write_export(tmp_path, [BUG], {}, "new")
    assert "both open and closed" in cli("add", "old-issues.csv", "new-issues.csv").stderr
    cli("sync")
    assert cli("counts", "old", "--release", "1.0", "--json").json["open"] == 1


def test_an_export_is_stored_and_the_next_command_works(cli, tmp_path):
    write_export(tmp_path, [BUG], {"1.0": "2020-01-01"})
    assert cli("add", "app-issues.csv").stdout.endswith("Next: bugcurve forecast app\n")
    assert cli("counts", "app", "--release", "1.0", "--json").json["found"] == 1


def test_a_history_beside_the_export_is_used(cli, tmp_path):
    write_export(tmp_path, [BUG, {**BUG, "created": "2020-03-01"}], {"1.0": "2020-01-01"})
    (tmp_path / "app-changes.csv").write_text("key,at,field,from,to\nAPP-1,2020-02-10,type,Task,Bug\n")
    assert cli("add", "app-issues.csv", "--json").json["settings"]["changes"] == "app-changes.csv"
    found = [cli("counts", "app", "--release", "1.0", "--as-of", f"2020-02-{day}", "--json") for day in ("09", "10")]
    assert [each.json["found"] for each in found] == [0, 1]


def test_adding_again_corrects_an_estimated_date(cli, tmp_path):
    write_export(tmp_path, [BUG, {"created": "2020-09-01", "affects_versions": ["2.0"]}], {})
    (tmp_path / "app-releases.csv").unlink()
    assert "estimated" in cli("add", "app-issues.csv", "--release-date", "2.0=2020-08-01").stderr
    assert cli("add", "app-issues.csv", "--release-date", "1.0=5 Dec 2019").code == 0
    assert projects(tmp_path)["app"]["release_dates"] == {"2.0": date(2020, 8, 1), "1.0": date(2019, 12, 5)}
    assert cli("counts", "app", "--release", "1.0", "--json").json["released_on"] == "2019-12-05"
    for typed in ("1.0", "1.0=soon"):
        assert cli("add", "app-issues.csv", "--release-date", typed).code == 2


def test_the_error_for_a_missing_column_ends_with_a_command_that_works(cli, tmp_path):
    (tmp_path / "my bugs.csv").write_text("Seen on,Due\n01/02/2020,03/02/2020\n05/02/2020,04/02/2020\n")
    refused = cli("add", "my bugs.csv", "--name", "p", "--date-format", "day-first")
    assert (refused.code, "'Seen on', 'Due'" in refused.stderr) == (2, True)
    assert cli(*shlex.split(refused.stderr.splitlines()[-1])[1:]).code == 0
    assert projects(tmp_path)["p"]["columns"] == {"created": "Seen on"}
