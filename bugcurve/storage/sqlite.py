"""The care that a SQLite file needs: readers and writers that never wait for each other, and no silent new start."""

import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, create_engine, event

from bugcurve.errors import RunError, TransientError

RESTORE = "Restore it from a backup, or delete it to start again without the stored forecasts."

_SECONDS_FOR_ANOTHER_WRITER = 120
_SECONDS_FOR_OLD_READERS = 10
_SECONDS_FOR_A_FIRST_WRITE = 2


def sqlite_engine(url: URL) -> Engine:
    # The driver's own transactions leave out reads and schema changes, so we begin them ourselves.
    engine = create_engine(url, connect_args={"timeout": _SECONDS_FOR_ANOTHER_WRITER, "isolation_level": None})

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer takes its lock at once: one that upgrades a read lock fails instead of waiting its turn.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")

    return engine


def locks_folder(path: Path) -> Path:
    return Path(f"{path.resolve()}.locks")


def refuse_emptied(path: Path) -> None:
    """SQLite takes an empty file for a new database. One that has a folder of locks has been used before."""
    deadline = time.monotonic() + _SECONDS_FOR_A_FIRST_WRITE  # another process may be making it right now
    while path.is_file() and not path.stat().st_size and locks_folder(path).exists():
        if time.monotonic() > deadline:
            raise RunError(f"The database {path} is an empty file, but has held data before. {RESTORE}")
        time.sleep(0.1)


def use_write_ahead_log(path: Path) -> sqlite3.Connection | None:
    """Returns a read-only connection, for `close_last`. None if the file cannot be changed to that mode."""
    deadline = time.monotonic() + _SECONDS_FOR_OLD_READERS
    while True:
        try:
            with closing(sqlite3.connect(path, timeout=1)) as connection:
                connection.execute("PRAGMA journal_mode = WAL")
                connection.execute("PRAGMA schema_version").fetchall()
                reader = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, check_same_thread=False)
                reader.execute("PRAGMA schema_version").fetchall()
                return reader
        except sqlite3.Error as error:
            if "locked" not in str(error):
                return None  # it is read-only; anything worse, the first query reports
        if time.monotonic() > deadline:
            raise TransientError(
                f"Another program is reading {path}. Close it for a moment and try again: "
                "this is needed once, and from then on readers hold nothing up."
            )
        time.sleep(0.05)


def close_last(engine: Engine, reader: sqlite3.Connection, path: Path) -> None:
    """The last connection deletes the -wal and -shm files, unless it is read-only.

    A user who may not write in the folder, such as Grafana's, can get in only while those files exist.
    """
    engine.dispose()
    with closing(reader), suppress(sqlite3.Error):
        uri = f"{path.absolute().as_uri()}?mode=rw"
        with closing(sqlite3.connect(uri, uri=True, timeout=0)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # so that the main file alone holds everything
