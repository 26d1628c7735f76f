"""Each project's last sync, last run and last error."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Literal

from bugcurve.config import ProjectConfig
from bugcurve.records import Result
from bugcurve.steps.project import freshness, last_day_observed
from bugcurve.storage import Database, runs, trackers
from bugcurve.storage.locks import is_project_locked
from bugcurve.storage.runs import Run

Health = Literal["ok", "failing", "stale", "interrupted", "never_run"]


@dataclass(frozen=True)
class LastError:
    step: runs.Kind
    at: datetime
    message: str
    resolved: bool  # by a later success of the same step


@dataclass(frozen=True)
class ProjectStatus(Result):
    project: str
    health: Health
    schedule: str
    timezone: str
    last_sync: datetime | None  # when the last complete one began
    observed_until: date | None
    stale: bool
    last_run: Run | None
    last_error: LastError | None


def project_status(config: ProjectConfig, database: Database) -> ProjectStatus:
    status = _stored_status(config, database)
    run = status.last_run
    if run and run.outcome == "running" and not is_project_locked(database, config.name):
        status = _stored_status(config, database)
        if status.last_run == run:  # it did not just end, so it was killed
            health = "interrupted" if status.health == "ok" else status.health
            return replace(status, health=health, last_run=replace(run, outcome="interrupted"))
    return status


def _stored_status(config: ProjectConfig, database: Database) -> ProjectStatus:
    with database.reading() as connection:
        state = trackers.load_state(connection, config.name)
        run = runs.last_run(connection, config.name, "run")
        errors = [
            LastError(kind, failure.finished or failure.started, failure.error or "", _resolved(failure, success))
            for kind in ("sync", "run", "backfill")
            if (failure := runs.last_failure(connection, config.name, kind))
            for success in [runs.last_success(connection, config.name, kind)]
        ]
    synced_at = state.last_complete_sync if state.identity == config.source.identity() else None
    observed_until = last_day_observed(config, state.facts, synced_at) if synced_at and state.facts else None
    stale = observed_until is not None and freshness(config, observed_until).stale
    return ProjectStatus(
        project=config.name,
        health=_health(run, errors, stale),
        schedule=config.schedule,
        timezone=config.rules.timezone,
        last_sync=synced_at,
        observed_until=observed_until,
        stale=stale,
        last_run=run,
        last_error=max(errors, key=lambda error: (not error.resolved, error.at), default=None),
    )


def _resolved(failure: Run, success: Run | None) -> bool:
    return success is not None and success.started > failure.started


def _health(run: Run | None, errors: list[LastError], stale: bool) -> Health:
    if any(not error.resolved and error.step != "backfill" for error in errors):
        return "failing"
    if stale:
        return "stale"
    if run is None:
        return "never_run"
    return "interrupted" if run.outcome == "interrupted" else "ok"
