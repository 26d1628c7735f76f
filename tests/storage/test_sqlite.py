import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from bugcurve.errors import TransientError
from bugcurve.storage import Database, sqlite
from tests.operations import exported, obeying_permissions, run_steps
from tests.workspaces import write_config


@pytest.fixture
def file(tmp_path):
    run_steps(write_config(tmp_path, {"app": exported(tmp_path)}, database="sqlite:///data/bugcurve.db"))
    return tmp_path / "data" / "bugcurve.db"


def test_an_open_cursor_and_a_run_do_not_wait_for_each_other(file, tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite, "_SECONDS_FOR_ANOTHER_WRITER", 0)
    with closing(sqlite3.connect(file, timeout=0)) as dashboard:
        cursor = dashboard.execute("SELECT * FROM binned_counts")
        assert run_steps(tmp_path / "bugcurve.toml").errors == []
        assert len(cursor.fetchall()) > 600
        with closing(Database(f"sqlite:///{file}", tmp_path)) as database, database.writing() as connection:
            connection.exec_driver_sql("PRAGMA cache_size = 1")
            connection.exec_driver_sql("DELETE FROM release_counts")
            assert dashboard.execute("SELECT COUNT(*) FROM binned_counts").fetchone()[0] > 600


def test_between_runs_a_user_who_may_only_read_gets_in_and_the_file_alone_is_whole(file, tmp_path):
    count = "import sqlite3, sys; print(*sqlite3.connect(sys.argv[1]).execute('SELECT COUNT(*) FROM latest_forecasts'))"
    copy = shutil.copy(file, tmp_path / "copy.db")
    for path in (*file.parent.iterdir(), file.parent):
        path.chmod(0o555)
    try:
        for path in (file, copy):
            assert (
                subprocess.check_output([*obeying_permissions(), sys.executable, "-c", count, path]).strip() == b"(2,)"
            )
    finally:
        for path in (file.parent, *file.parent.iterdir()):
            path.chmod(0o755)


def test_a_reader_of_an_older_database_is_named_instead_of_waited_for(file, tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite, "_SECONDS_FOR_OLD_READERS", 0)
    with closing(sqlite3.connect(file)) as dashboard:
        dashboard.execute("PRAGMA journal_mode = DELETE").fetchall()
        with closing(dashboard.execute("SELECT * FROM binned_counts")), pytest.raises(TransientError, match="Close it"):
            Database(f"sqlite:///{file}", tmp_path)


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.write_bytes(b""),
        lambda file: file.write_bytes(file.read_bytes()[:9000]),
        lambda file: file.write_bytes(b"garbage " * 1000),
        lambda file: file.unlink(),
    ],
    ids=["emptied", "cut short", "overwritten", "deleted"],
)
def test_a_lost_database_points_to_the_backup_and_costs_no_published_file(cli, file, tmp_path, monkeypatch, damage):
    monkeypatch.setattr(sqlite, "_SECONDS_FOR_A_FIRST_WRITE", 0)
    published = {path: path.read_bytes() for path in (tmp_path / "reports").rglob("*.*")}
    damage(file)
    told = cli("report")
    assert (told.code, "backup" in told.stderr) == (1, True)
    assert {path: path.read_bytes() for path in (tmp_path / "reports").rglob("*.*")} == published


def test_an_empty_file_that_was_never_used_becomes_the_database(tmp_path):
    (tmp_path / "bugcurve.db").touch()
    assert run_steps(write_config(tmp_path, {"app": exported(tmp_path)})).errors == []
