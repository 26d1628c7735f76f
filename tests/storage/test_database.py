import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from bugcurve.errors import InputError, RunError, TransientError
from bugcurve.storage import Database, migrations
from bugcurve.storage.revisions import load_revision, mark_changed
from bugcurve.storage.schema import metadata
from tests.operations import exported
from tests.workspaces import write_config


def everything(engine):
    with engine.connect() as connection:
        inspector = sa.inspect(connection)
        names = [*inspector.get_table_names(), *inspector.get_view_names()]
        return {name: connection.execute(sa.text(f"SELECT * FROM {name}")).all() for name in names}


def test_the_migrations_build_the_tables_that_the_code_declares(database):
    with database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": migrations.VERSION_TABLE})
        assert compare_metadata(context, metadata) == []


@pytest.mark.parametrize("command", ["run", "serve", "sync", "status", "report", "backfill app --from 2024-05-01"])
def test_a_database_from_a_newer_version_is_refused_untouched(cli, database, database_url, tmp_path, command):
    write_config(tmp_path, {"app": exported(tmp_path)}, database=database_url)
    with database.writing() as connection:
        connection.execute(sa.text(f"UPDATE {migrations.VERSION_TABLE} SET version_num = '9999'"))

    def state():
        files = (path for path in tmp_path.iterdir() if not path.name.endswith("-shm"))  # where readers sign in
        return everything(database.engine), {path: path.is_file() and path.read_bytes() for path in files}

    before = state()
    refused = cli(*command.split())
    assert refused.code == 2
    assert "newer version of bugcurve" in refused.stderr
    assert "Upgrade bugcurve" in refused.stderr
    assert state() == before


def test_an_older_database_is_upgraded_whole_or_not_at_all(database_url, tmp_path, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr("bugcurve.storage.database.migrate", lambda connection: migrations.migrate(connection, "0001"))
        old = Database(database_url, tmp_path)
    with closing(old):
        with old.writing() as connection:
            connection.execute(sa.text("INSERT INTO releases (project, name, released) VALUES ('app', '1.0', true)"))
            connection.execute(sa.text("CREATE TABLE runs (in_the_way INTEGER)"))
        before = everything(old.engine)
        with pytest.raises(RunError, match="already exists"):
            Database(database_url, tmp_path)
        assert everything(old.engine) == before
        with old.writing() as connection:
            connection.execute(sa.text("DROP TABLE runs"))
        Database(database_url, tmp_path).close()
        after = everything(old.engine)
    assert ([row[:5] for row in after["releases"]], after["forecast_history"]) == (before["releases"], [])


def test_writers_at_once_on_a_new_database_lose_nothing(database_url, tmp_path):
    start = threading.Barrier(4)

    def write(_):
        start.wait()
        with closing(Database(database_url, tmp_path)) as database:
            for _ in range(10):
                with database.writing() as connection:
                    mark_changed(connection, "app")

    with ThreadPoolExecutor(4) as pool:
        [*pool.map(write, range(4))]
    with closing(Database(database_url, tmp_path)) as database, database.reading() as connection:
        assert load_revision(connection, "app") == 40


@pytest.mark.parametrize(
    ("url", "message"),
    [("bugcurve.db", "not a URL"), ("mysql://me@db/x", "cannot use a mysql"), ("sqlite://", "in memory")],
)
def test_a_url_that_cannot_work_is_refused(url, message, tmp_path):
    with pytest.raises(InputError, match=message):
        Database(url, tmp_path)


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    (tmp_path / "notes.db").write_text("my notes " * 50)
    with pytest.raises(RunError, match="not a database"):
        Database("sqlite:///notes.db", tmp_path)
    assert (tmp_path / "notes.db").read_text() == "my notes " * 50


def test_a_server_that_is_down_is_transient_and_its_password_is_not_shown(tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(TransientError) as caught:
            Database(f"postgresql://me:s3cret@127.0.0.1:{unused.getsockname()[1]}/x?password=s3cret", tmp_path)
    assert "s3cret" not in str(caught.value)


def test_a_password_with_an_at_sign_is_refused_without_being_shown(tmp_path):
    with pytest.raises(InputError, match="%40") as refusal:
        Database("postgresql://me:pa@ssw0rd@127.0.0.1:1/bugs", tmp_path)
    assert "ssw0rd" not in str(refusal.value)
