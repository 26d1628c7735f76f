import io
import json

import pytest
import sqlalchemy as sa

from bugcurve.storage.migrations import VERSION_TABLE
from tests.operations import exported, opened, run_steps
from tests.workspaces import write_config

TABLES = {name: f'# About {name}.\n[projects.{name}]\nsource = "file"  # ours\nissues = "x.csv"\n\n' for name in "abc"}


@pytest.fixture(autouse=True)
def no_prefect_server(monkeypatch):
    for name in ("PREFECT_API_URL", "PREFECT_HOME"):
        monkeypatch.delenv(name, raising=False)


def rows_of(config, project):
    """By table, as the database itself lists them."""
    with opened(config)[1] as database, database.reading() as connection:
        names = set(sa.inspect(connection).get_table_names()) - {VERSION_TABLE}
        count = "SELECT COUNT(*) FROM {} WHERE project = :project"
        return {name: connection.scalar(sa.text(count.format(name)), {"project": project}) for name in names}


def test_it_takes_one_project_out_of_everything_and_leaves_the_other(cli, tmp_path, database_url):
    config = write_config(tmp_path, dict.fromkeys(("gone", "kept"), exported(tmp_path)), database=database_url)
    run_steps(config)
    kept = rows_of(config, "kept")
    assert cli("remove", "gone", "--yes").code == 0
    assert (set(rows_of(config, "gone").values()), rows_of(config, "kept")) == ({0}, kept)
    assert ("projects.gone" in config.read_text(), (tmp_path / "reports" / "gone").exists()) == (False, False)
    assert {each["project"] for each in json.loads((tmp_path / "reports" / "summary.json").read_text())} == {"kept"}

    write_config(tmp_path, {}, database=database_url)  # taken out by hand, which leaves its data
    assert cli("remove", "kept", "--yes").code == 0
    assert set(rows_of(config, "kept").values()) == {0}


@pytest.mark.parametrize(("answer", "code"), [("y\n", 0), ("n\n", 1), ("\n", 1), ("", 2)])
def test_it_asks_first(cli, tmp_path, monkeypatch, answer, code):
    config = write_config(tmp_path, {"app": {"source": "flie"}})
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    assert (cli("remove", "app").code, "app" in config.read_text()) == (code, code != 0)


@pytest.mark.parametrize("name", TABLES)
def test_the_rest_of_the_config_stays_as_it_was_written(cli, tmp_path, name):
    head, config = '# Ours.\noutput = "site"\n\n', tmp_path / "bugcurve.toml"
    config.write_text(head + "".join(TABLES.values()))
    assert cli("remove", name, "--yes").code == 0
    assert config.read_text().strip() == (head + "".join(TABLES[each] for each in TABLES if each != name)).strip()


def test_an_unknown_project_is_refused(cli, tmp_path):
    write_config(tmp_path, {"app": exported(tmp_path)})
    told = cli("remove", "ap", "--yes")
    assert (told.code, "Did you mean 'app'" in told.stderr) == (2, True)
