"""Open the database, and hand out transactions."""

import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DatabaseError, OperationalError

from bugcurve.errors import InputError, RunError, TransientError
from bugcurve.storage.failure_files import FailureFiles
from bugcurve.storage.migrations import migrate, needs_migration
from bugcurve.storage.sqlite import RESTORE, close_last, refuse_emptied, sqlite_engine, use_write_ahead_log

_CONNECT_SECONDS = 20
_URL_FORMS = "Use sqlite:///FILE or postgresql://USER@HOST/NAME in `database` or BUGCURVE_DATABASE."


class Database:
    def __init__(self, url: str, folder: Path) -> None:
        """Connect and bring the schema up to date. A relative SQLite path is relative to `folder`."""
        self.url = _resolved(url, folder)
        self.engine = sqlite_engine(self.url) if self.is_sqlite else _postgresql_engine(self.url)
        self.failure_files = FailureFiles(folder, url)
        self._close_file: Callable[[], object] = lambda: None
        if self.is_sqlite:
            refuse_emptied(Path(self.name))
        with self.reading() as connection:
            outdated = needs_migration(connection, self.name)
        if self.is_sqlite and (reader := use_write_ahead_log(Path(self.name))):
            self._close_file = weakref.finalize(self, close_last, self.engine, reader, Path(self.name))
        if outdated:
            with self.writing() as connection:
                migrate(connection)

    @property
    def is_sqlite(self) -> bool:
        return self.url.get_backend_name() == "sqlite"

    @property
    def name(self) -> str:
        """For messages: no password, wherever the URL put it."""
        return str(self.url.database) if self.is_sqlite else self.url.set(query={}).render_as_string()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees one state of the data, whatever is written meanwhile."""
        options = {} if self.is_sqlite else {"isolation_level": "REPEATABLE READ"}
        with self._transaction(options) as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that commits whole or not at all."""
        with self._transaction({"writes": True}) as connection:
            yield connection

    @contextmanager
    def session(self) -> Iterator[Connection]:
        """A PostgreSQL connection outside any transaction, to hold a lock on without holding back the server."""
        with self._transaction({"isolation_level": "AUTOCOMMIT"}) as connection:
            yield connection

    def close(self) -> None:
        self.engine.dispose()
        self._close_file()

    @contextmanager
    def _transaction(self, options: dict[str, Any]) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection, connection.execution_options(**options).begin():
                yield connection
        except DatabaseError as error:
            cause = str(error.orig).strip().partition("\n")[0]
            may_pass = "locked" in cause if self.is_sqlite else isinstance(error, OperationalError)
            raise (TransientError if may_pass else RunError)(
                f"Cannot use the database {self.name}: {cause}. {_remedy(cause)}"
            ) from None


def _remedy(cause: str) -> str:
    if "not a database" in cause or "malformed" in cause:
        return f"If `database` in the config names the right file, it is damaged. {RESTORE}"
    if any(sign in cause for sign in ("is full", "disk I/O", "No space left")):
        return "Check the free space on its disk."
    return "Check `database` in the config, and the database."


def insert_into(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An insert that can be told what to do on a conflict."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def upsert(connection: Connection, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    """Insert `rows`, or overwrite their columns in the rows that have the same primary key."""
    if not rows:
        return
    statement = insert_into(connection, table)
    keys = table.primary_key.columns.keys()
    changes = {column: statement.excluded[column] for column in rows[0] if column not in keys}
    connection.execute(statement.on_conflict_do_update(index_elements=keys, set_=changes), rows)


def _resolved(text: str, folder: Path) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(f"The database setting is not a URL. {_URL_FORMS}") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        if "@" in (url.host or ""):  # the rest of a password, which every message would show as the host
            raise InputError("The database's password holds an @. Write it as %40, or put it in PGPASSWORD.")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise InputError(f"bugcurve cannot use a {url.get_backend_name()} database. {_URL_FORMS}")
    if url.database in (None, "", ":memory:"):
        raise InputError(f"A database in memory would lose every sync. {_URL_FORMS}")
    path = folder / Path(str(url.database)).expanduser()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot create the database's folder {path.parent}: {error.strerror}.") from None
    return URL.create("sqlite", database=str(path))


def _postgresql_engine(url: URL) -> Engine:
    try:
        return create_engine(
            url, pool_pre_ping=True, max_overflow=-1, connect_args={"connect_timeout": _CONNECT_SECONDS}
        )
    except ImportError:
        raise InputError("PostgreSQL needs its driver: install bugcurve with the `postgres` extra.") from None
