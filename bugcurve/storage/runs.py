"""A log of each project's syncs, runs and backfills. It lives here because Prefect's own history may not last."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal, get_args

import sqlalchemy as sa

from bugcurve.common.progress import Progress, silent
from bugcurve.errors import BugcurveError
from bugcurve.storage.database import Database
from bugcurve.storage.locks import project_lock, project_lock_if_free
from bugcurve.storage.schema import Moment, metadata, storable

Kind = Literal["sync", "run", "backfill"]
Outcome = Literal["running", "succeeded", "failed", "interrupted"]

# SQL cannot see a lock, so the view `sync_health` takes a run for killed after 45 seconds without a heartbeat.
_SECONDS_BETWEEN_HEARTBEATS = 10

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("project", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("started", Moment, nullable=False),
    sa.Column("finished", Moment),
    sa.Column("outcome", sa.Text, nullable=False),
    sa.Column("error", sa.Text),
    sa.Column("heartbeat", Moment),  # by the database's clock, while it is running
    sa.Index(None, "project", "kind", "id"),
)


@dataclass(frozen=True)
class Run:
    kind: Kind
    started: datetime
    finished: datetime | None
    outcome: Outcome  # a killed run stays "running" until `record_late_failures` finds it
    error: str | None


@contextmanager
def recorded_run(database: Database, project: str, kind: Kind, progress: Progress = silent) -> Iterator[None]:
    """Take the project's lock, and record how the block ends. Errors pass through."""
    is_recorded = False
    try:
        with project_lock(database, project, progress):
            _record_late_failures(database, project, kind)
            with database.writing() as connection:
                start = runs.insert().values(project=project, kind=kind, started=datetime.now(UTC), outcome="running")
                run_id = connection.execute(start.values(heartbeat=sa.func.now()).returning(runs.c.id)).scalar_one()
            try:
                with _heartbeat(database, run_id):
                    yield
            except BaseException as error:
                text = error_text(error) if isinstance(error, Exception) else None
                with suppress(BugcurveError):  # if the database is what failed, the first error says so
                    _finish(database, run_id, "interrupted" if text is None else "failed", text)
                    is_recorded = True
                raise
            _finish(database, run_id, "succeeded", None)
    except Exception as error:
        if not is_recorded:
            database.failure_files.write(project, kind, error_text(error))
        raise


@contextmanager
def _heartbeat(database: Database, run_id: int) -> Iterator[None]:
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(_SECONDS_BETWEEN_HEARTBEATS):
            with suppress(BugcurveError), database.writing() as connection:
                connection.execute(
                    runs.update().filter_by(id=run_id, outcome="running").values(heartbeat=sa.func.now())
                )

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def error_text(error: BaseException) -> str:
    return storable(str(error) if isinstance(error, BugcurveError) else f"{type(error).__name__}: {error}")


def _finish(database: Database, run_id: int, outcome: Outcome, error: str | None) -> None:
    with database.writing() as connection:
        ending = {"finished": datetime.now(UTC), "outcome": outcome, "error": error, "heartbeat": None}
        connection.execute(runs.update().where(runs.c.id == run_id).values(ending))


def record_late_failures(database: Database, project: str) -> dict[Kind, Run]:
    """Record runs that were killed, and failures that the database could not take at the time. It waits for no run.

    Returns those that cannot be recorded now either.
    """
    with database.reading() as connection:
        filed = {kind: run for kind in get_args(Kind) if (run := _filed_failure(database, connection, project, kind))}
        running = [kind for kind in get_args(Kind) if _if_running(connection, project, kind)]
    unrecorded = dict(filed)
    if filed or running:
        with suppress(BugcurveError), project_lock_if_free(database, project) as is_idle:
            if is_idle:
                with database.reading() as connection:  # again, since they may have ended before we had the lock
                    killed = {kind: run for kind in running if (run := _if_running(connection, project, kind))}
                unrecorded = {kind: replace(run, outcome="interrupted") for kind, run in killed.items()} | filed
                for kind in [*unrecorded]:
                    _record_late_failures(database, project, kind)
                    del unrecorded[kind]
    return unrecorded


def _record_late_failures(database: Database, project: str, kind: Kind) -> None:
    """For a caller that holds the project's lock, which proves that whoever left one running is dead."""
    with database.writing() as connection:
        left_running = runs.update().filter_by(project=project, kind=kind, outcome="running")
        connection.execute(left_running.values(outcome="interrupted", heartbeat=None))
        if failure := _filed_failure(database, connection, project, kind):
            connection.execute(runs.insert().values(project=project, **vars(failure)))
    database.failure_files.remove(project, kind)


def _if_running(connection: sa.Connection, project: str, kind: Kind) -> Run | None:
    run = last_run(connection, project, kind)
    return run if run and run.outcome == "running" else None


def _filed_failure(database: Database, connection: sa.Connection, project: str, kind: Kind) -> Run | None:
    """Unless a success has followed it."""
    if not (filed := database.failure_files.read(project, kind)):
        return None
    moment, message = filed
    success = last_success(connection, project, kind)
    if success and success.finished and success.finished > moment:
        return None
    return Run(kind, moment, moment, "failed", storable(message))


def record_failure(database: Database, project: str, message: str) -> None:
    """A run's failure that `recorded_run` could not see, such as in publishing. It waits for no run and never fails."""
    now = datetime.now(UTC)
    failure = Run("run", now, now, "failed", storable(message))
    with suppress(BugcurveError), project_lock_if_free(database, project) as is_idle:
        if is_idle:
            for kind in get_args(Kind):
                _record_late_failures(database, project, kind)
            with database.writing() as connection:
                connection.execute(runs.insert().values(project=project, **vars(failure)))
            return
    database.failure_files.write(project, "run", storable(message))


def last_run(connection: sa.Connection, project: str, kind: Kind) -> Run | None:
    return _last(connection, project=project, kind=kind)


def last_success(connection: sa.Connection, project: str, kind: Kind) -> Run | None:
    return _last(connection, project=project, kind=kind, outcome="succeeded")


def last_failure(connection: sa.Connection, project: str, kind: Kind) -> Run | None:
    return _last(connection, project=project, kind=kind, outcome="failed")


def _last(connection: sa.Connection, **wanted: str) -> Run | None:
    query = sa.select(*runs.c["kind", "started", "finished", "outcome", "error"]).filter_by(**wanted)
    row = connection.execute(query.order_by(runs.c.id.desc()).limit(1)).first()
    return Run(*row) if row else None
