"""Locks that the operating system or PostgreSQL holds for us, so that a killed process leaves none behind."""

import hashlib
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import func, select, text
from sqlalchemy.exc import DatabaseError

from bugcurve.common.progress import Progress, silent
from bugcurve.errors import RunError
from bugcurve.storage.database import Database
from bugcurve.storage.sqlite import locks_folder

_SECONDS_BETWEEN_TRIES = 0.2
# A machine that dies closes no connection. These free its locks in two minutes; the server's default is two hours.
_KEEPALIVES = "SET tcp_keepalives_idle = 60; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 6"


class _Held(threading.local):
    def __init__(self) -> None:
        self.keys: set[tuple[str, bytes]] = set()


_held = _Held()


def project_lock(database: Database, name: str, progress: Progress = silent) -> AbstractContextManager[None]:
    """Wait until nobody else works on the project. The thread that holds the lock may take it again."""
    return _lock(database, _key("project", name), f"{name}: waiting for another run to finish", progress)


def publishing_lock(database: Database, progress: Progress = silent) -> AbstractContextManager[None]:
    return _lock(database, _key("publishing"), "Waiting for another run to finish publishing", progress)


def announcing_lock(database: Database) -> AbstractContextManager[None]:
    return _lock(database, _key("announcing"), "", silent)


@contextmanager
def project_turn(database: Database, name: str, progress: Progress = silent) -> Iterator[bool]:
    """Like `project_lock`, with a queue of one: False, at once and without the lock, if another is next already."""
    with ExitStack() as turn:
        with _attempt(database, _key("queue", name)) as is_next:
            if is_next:
                turn.enter_context(project_lock(database, name, progress))
        yield is_next


def project_lock_if_free(database: Database, name: str) -> AbstractContextManager[bool]:
    """Never waits: yields whether the lock was taken."""
    return _attempt(database, _key("project", name))


@contextmanager
def flow_run_lock(database: Database, run_id: str) -> Iterator[bool]:
    """Held by the process that carries out a flow run. Yields whether it was free: if so, no process does."""
    key = _key("flow run", run_id)
    with _attempt(database, key) as taken:
        try:
            yield taken
        finally:
            if taken and database.is_sqlite:
                with suppress(OSError):  # or there would be a file for every run there has been
                    (locks_folder(Path(database.name)) / key.hex()).unlink()


def _key(*parts: str) -> bytes:
    return hashlib.sha256("\0".join(("bugcurve", *parts)).encode()).digest()[:8]


@contextmanager
def _lock(database: Database, key: bytes, waiting: str, progress: Progress) -> Iterator[None]:
    held_as = (database.name, key)
    if held_as in _held.keys:
        yield
        return
    tries = 0
    while True:
        with _attempt(database, key) as taken:
            if taken:
                _held.keys.add(held_as)
                try:
                    yield
                finally:
                    _held.keys.remove(held_as)
                return
        if (tries := tries + 1) == 2:
            progress(waiting)
        time.sleep(_SECONDS_BETWEEN_TRIES)


def _attempt(database: Database, key: bytes) -> AbstractContextManager[bool]:
    return _file_lock(database, key) if database.is_sqlite else _advisory_lock(database, key)


@contextmanager
def _file_lock(database: Database, key: bytes) -> Iterator[bool]:
    folder = locks_folder(Path(database.name))
    lock = FileLock(folder / key.hex(), blocking=False)
    try:
        folder.mkdir(exist_ok=True)
        with suppress(Timeout):
            lock.acquire()
    except OSError as error:
        raise RunError(f"Cannot take a lock in {folder}: {error.strerror}. Check who may write there.") from None
    try:
        yield lock.is_locked
    finally:
        lock.release()


@contextmanager
def _advisory_lock(database: Database, key: bytes) -> Iterator[bool]:
    number = int.from_bytes(key, signed=True)
    with database.session() as connection:
        taken = bool(connection.scalar(select(func.pg_try_advisory_lock(number))))
        if not taken:
            yield False
            return
        try:
            connection.execute(text(_KEEPALIVES))
            yield True
        finally:
            with suppress(DatabaseError):  # a broken connection has freed the lock already
                connection.execute(select(func.pg_advisory_unlock(number)))
