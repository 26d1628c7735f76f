"""Each project's last sync, last run and last error."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import get_args

from bugcurve.config import Config
from bugcurve.records import Result
from bugcurve.reports.health import State
from bugcurve.steps.health import check_health
from bugcurve.storage import Database, runs
from bugcurve.storage.runs import Run


@dataclass(frozen=True)
class LastError:
    step: runs.Kind
    at: datetime
    message: str
    resolved: bool  # by a later success of the same step


@dataclass(frozen=True)
class ProjectStatus(Result):
    project: str
    health: State
    schedule: str
    timezone: str
    last_sync: datetime | None  # when the last complete one began
    observed_until: date | None
    stale: bool
    last_run: Run | None
    last_error: LastError | None
    stale_at: datetime | None  # when the stored forecasts go stale


def status_of(config: Config, database: Database, name: str) -> ProjectStatus:
    health = check_health(config, database, name)
    schedule, timezone = config.schedules[name]
    failure = health.failure
    return ProjectStatus(
        project=name,
        health=health.state,
        schedule=schedule,
        timezone=timezone,
        last_sync=health.last_sync,
        observed_until=health.synced_until or (health.snapshot.as_of if health.snapshot else None),
        stale=health.is_stale,
        last_run=health.last_run,
        last_error=LastError(**vars(failure), resolved=False) if failure else _earlier_error(database, name),
        stale_at=health.stale_at,
    )


def _earlier_error(database: Database, name: str) -> LastError | None:
    """One that has been mended since, or a backfill's, which does not bear on the project's health."""
    with database.reading() as connection:
        errors = [
            LastError(kind, failure.finished or failure.started, failure.error or "", _resolved(failure, success))
            for kind in get_args(runs.Kind)
            if (failure := runs.last_failure(connection, name, kind))
            for success in [runs.last_success(connection, name, kind)]
        ]
    return max(errors, key=lambda error: (not error.resolved, error.at), default=None)


def _resolved(failure: Run, success: Run | None) -> bool:
    return success is not None and success.finished is not None and success.finished > failure.started
