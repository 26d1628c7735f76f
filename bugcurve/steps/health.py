"""Find out a project's health, and bring the database up to date with it, so that the views say the same."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from bugcurve.config import Config, ProjectConfig
from bugcurve.errors import BugcurveError
from bugcurve.reports.health import Health, days_allowed, last_day_observed, outdated_at
from bugcurve.storage import Database, runs, snapshots, trackers, views
from bugcurve.storage.snapshots import ProjectSnapshot
from bugcurve.storage.views import Failure


def check_health(config: Config, database: Database, name: str, now: datetime | None = None) -> Health:
    """It works on a database that cannot be written to as well."""
    now, broken = now or datetime.now(UTC), config.broken.get(name)
    settings = None if broken else config.project(name)
    unrecorded = runs.record_late_failures(database, name)
    with database.reading() as connection:
        state = trackers.load_state(connection, name)
        snapshot = snapshots.load_project_snapshot(connection, name)
        has_forecasts = snapshots.has_current_releases(connection, name)
        last_run = unrecorded.get("run") or runs.last_run(connection, name, "run")
        failure = views.load_failure(connection, name)
        failed = runs.last_run(connection, name, failure.step) if failure else None
    if late := unrecorded.get("sync") or unrecorded.get("run"):
        message = late.error or f"The {late.kind} was stopped or killed before it ended."
        failure, failed = Failure(late.kind, late.finished or late.started, message), late
    if broken and not (failure and failure.message == broken.error):
        failure, failed = Failure("run", now, broken.error), None
    is_same_source = not settings or state.identity == settings.source.identity()
    last_sync = state.last_complete_sync if is_same_source else None
    return Health(
        project=name,
        config=settings,
        now=now,
        failure=failure,
        was_interrupted=failed is not None and failed.outcome == "interrupted",
        last_run=last_run,
        last_sync=last_sync,
        synced_until=last_day_observed(settings, state.facts, last_sync)
        if settings and state.facts and last_sync
        else None,
        snapshot=_following_config(database, settings, snapshot, now) if settings and snapshot else snapshot,
        has_forecasts=has_forecasts,
    )


def _following_config(
    database: Database, config: ProjectConfig, stored: ProjectSnapshot, now: datetime
) -> ProjectSnapshot:
    """A new `stale_after_days` or time zone moves the stored moment, but cannot bring back verdicts never made."""
    snapshot = replace(
        stored, outdated_at=outdated_at(config, stored.as_of), stale_after_days=days_allowed(config, stored.as_of)
    )
    if snapshot == stored or (stored.stale and snapshot.outdated_at > now):
        return stored
    with suppress(BugcurveError), database.writing() as connection:
        snapshots.move_outdated_at(connection, snapshot)
    return snapshot
