"""The nights on which a project should have run, and did not."""

from datetime import UTC, date, datetime, time, timedelta

from cronsim import CronSim

from bugcurve.config import ProjectConfig
from bugcurve.storage import Database, runs


def is_due(config: ProjectConfig, database: Database, since_failure: bool = False) -> bool:
    """Whether the project has never run, its last run failed, or its schedule has come round since.

    With `since_failure`, a failed run counts like any other.
    """
    with database.reading() as connection:
        last = runs.last_run(connection, config.name, "run")
    if last is None or (last.outcome != "succeeded" and not since_failure):
        return True
    return _next_after(config, last.started) <= datetime.now(UTC)


def missed_days(config: ProjectConfig, database: Database, before: date) -> list[date]:
    """The days on which the schedule came round after the last good run."""
    days = []
    moment = _last_good_run(config, database)
    while moment and (day := _next_after(config, moment).date()) < before:
        days.append(day)
        moment = datetime.combine(day + timedelta(1), time.min, config.rules.zone) - timedelta(seconds=1)
    return days


def _last_good_run(config: ProjectConfig, database: Database) -> datetime | None:
    with database.reading() as connection:
        run = runs.last_success(connection, config.name, "run")
    return run.started if run else None


def _next_after(config: ProjectConfig, moment: datetime) -> datetime:
    return next(CronSim(config.schedule, moment.astimezone(config.rules.zone)))
