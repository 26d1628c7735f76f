"""A log of each project's syncs, runs and backfills. It lives here because Prefect's own history may not last."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

import sqlalchemy as sa

from bugcurve.errors import BugcurveError
from bugcurve.progress import Progress, silent
from bugcurve.storage.database import Database
from bugcurve.storage.locks import project_lock
from bugcurve.storage.schema import Moment, metadata, storable

Kind = Literal["sync", "run", "backfill"]
Outcome = Literal["running", "succeeded", "failed", "interrupted"]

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
    sa.Index(None, "project", "kind", "id"),
)


@dataclass(frozen=True)
class Run:
    kind: Kind
    started: datetime
    finished: datetime | None
    outcome: Outcome  # a killed run stays "running" until the next of its kind finds it
    error: str | None


@contextmanager
def recorded_run(database: Database, project: str, kind: Kind, progress: Progress = silent) -> Iterator[None]:
    """Take the project's lock, and record how the block ends. Errors pass through."""
    with project_lock(database, project, progress):
        with database.writing() as connection:
            # The lock is ours, so whoever left one running is dead.
            left_running = (runs.c.project == project) & (runs.c.kind == kind) & (runs.c.outcome == "running")
            connection.execute(runs.update().where(left_running).values(outcome="interrupted"))
            start = runs.insert().values(project=project, kind=kind, started=datetime.now(UTC), outcome="running")
            run_id = connection.execute(start.returning(runs.c.id)).scalar_one()
        try:
            yield
        except BaseException as error:
            failed = isinstance(error, Exception)
            with suppress(BugcurveError):  # if the database is what failed, the first error says so
                _finish(database, run_id, "failed" if failed else "interrupted", error_text(error) if failed else None)
            raise
        _finish(database, run_id, "succeeded", None)


def error_text(error: BaseException) -> str:
    return storable(str(error) if isinstance(error, BugcurveError) else f"{type(error).__name__}: {error}")


def _finish(database: Database, run_id: int, outcome: Outcome, error: str | None) -> None:
    with database.writing() as connection:
        ending = {"finished": datetime.now(UTC), "outcome": outcome, "error": error}
        connection.execute(runs.update().where(runs.c.id == run_id).values(ending))


def fail_last_run(connection: sa.Connection, project: str, kind: Kind, error: str) -> None:
    """For what goes wrong after the project's own work has succeeded, such as publishing."""
    newest = sa.select(sa.func.max(runs.c.id)).filter_by(project=project, kind=kind).scalar_subquery()
    connection.execute(runs.update().filter_by(id=newest, outcome="succeeded").values(outcome="failed", error=error))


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
