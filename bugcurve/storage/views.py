"""The public views: what their columns mean, and what the report reads from them, so that the two cannot disagree."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import sqlalchemy as sa

from bugcurve.storage.forecasts import forecasts
from bugcurve.storage.runs import Kind
from bugcurve.storage.schema import Moment
from bugcurve.storage.snapshots import release_counts, release_snapshots

VIEWS = {
    "latest_forecasts": "A row for each current release. Once its data is stale, its verdict is unknown.",
    "forecast_history": "A row for each release and day, as it was forecast then.",
    "binned_counts": "A row for each release and day, week or month.",
    "sync_health": "A row for each project.",
}
# A name means the same in every view that has it.
COLUMNS = {
    "project": "The project's name in the config.",
    "release": "The release's name in the tracker.",
    "as_of": "The last day of data that the forecast saw.",
    "stage": "The release's stage on that day, such as unreleased or released.",
    "verdict": "ready, not_ready or unknown.",
    "probability": "That a released version has settled, or that another's next 30 days stay within the target.",
    "ready_earliest": "The start of the ready date's 80% range.",
    "ready_median": "The likely ready date. Null unless one is in sight.",
    "ready_latest": "The end of the ready date's 80% range.",
    "found": "Bugs found by that day, or by the end of the bin.",
    "open": "Bugs still open.",
    "open_blockers": "Blockers still open.",
    "horizon_days": "How far ahead the new bugs are forecast.",
    **{f"new_bugs_p{n:02}": f"The {n}th percentile of the new bugs within the horizon." for n in (5, 25, 50, 75, 95)},
    "rough_start_probability": "The chance of a rough start if it shipped on that day. Null once it has shipped.",
    "rough_start_usual": "The bugs that earlier versions usually had in their first 90 days.",
    "rough_start_limit": "More bugs than this in the first 90 days make a rough start.",
    "stale": "Whether stale_at has passed.",
    "backfilled": "Whether it was made later, and not by that day's run.",
    "made_at": "When it was made.",
    "version": "The version of bugcurve that made it.",
    "settings": "The counting rules and thresholds that made it, as JSON.",
    "bin": "day, week or month.",
    "first_day": "The bin's first day.",
    "last_day": "The bin's last day.",
    "new_bugs": "Bugs opened in the bin.",
    "health": "The first that applies of failing, stale, no_forecast and ok.",
    "live": "Whether the source is a tracker and not a file.",
    "observed_until": "The last day of data that the stored forecasts saw.",
    "age_days": "The days since observed_until.",
    "last_sync": "When the last complete sync began.",
    "last_full_sync": "When the last sync of every issue began.",
    "last_forecast": "When forecasts were last stored.",
    "failed_step": "The sync or run that failed or never ended, until a later one succeeds.",
    "failed_at": "When it failed.",
    "error": "Why it failed.",
    "stale_at": "When the stored forecasts go stale. Null for a file, which never does.",
}

HISTORY_COLUMNS = (
    *("project", "release", "as_of", "stage", "verdict", "probability"),
    *("ready_earliest", "ready_median", "ready_latest", "found", "open", "open_blockers", "horizon_days"),
    *("new_bugs_p05", "new_bugs_p25", "new_bugs_p50", "new_bugs_p75", "new_bugs_p95", "backfilled", "version"),
    *("rough_start_probability", "rough_start_usual", "rough_start_limit"),
)
COUNT_COLUMNS = ("project", "release", "bin", "first_day", "last_day", "new_bugs", "found")

Row = sa.Row[Any]


def _view(name: str, table: sa.Table, columns: tuple[str, ...]) -> sa.TableClause:
    return sa.table(name, *(sa.column(column, table.c[column].type) for column in columns))


_history = _view("forecast_history", forecasts, HISTORY_COLUMNS)
_counts = _view("binned_counts", release_counts, COUNT_COLUMNS)
_health = sa.table(
    "sync_health",
    *(sa.column(name, sa.Text) for name in ("project", "health", "failed_step", "error")),
    sa.column("failed_at", Moment),
    sa.column("age_days", sa.Integer),
)


@dataclass(frozen=True)
class Failure:
    step: Kind
    at: datetime
    message: str


def load_failure(connection: sa.Connection, project: str) -> Failure | None:
    """The sync, or else the run, that failed or never ended, until a later one has succeeded."""
    query = sa.select(*_health.c["failed_step", "failed_at", "error"]).where(_health.c.project == project)
    row = connection.execute(query).first()
    return Failure(*row) if row and row.failed_step else None


def health_by_project(connection: sa.Connection) -> dict[str, tuple[str, int | None]]:
    """Each project's health and age: all that can change while nothing is written."""
    rows = connection.execute(sa.select(*_health.c["project", "health", "age_days"]))
    return {project: (health, age) for project, health, age in rows}


def release_history(connection: sa.Connection, project: str, release: str) -> list[Row]:
    query = sa.select(_history).filter_by(project=project, release=release).order_by(_history.c.as_of)
    return [*connection.execute(query)]


def release_bins(connection: sa.Connection, project: str, release: str) -> list[Row]:
    """Days, then months, then weeks."""
    query = sa.select(_counts).filter_by(project=project, release=release)
    return [*connection.execute(query.order_by(_counts.c.bin, _counts.c.first_day))]


def recent_weeks(connection: sa.Connection, project: str, weeks: int) -> dict[str, list[int]]:
    """The new bugs in the last `weeks` of each current release, oldest first."""
    current = sa.select(release_snapshots.c.release, release_snapshots.c.as_of).filter_by(
        project=project, is_current=True
    )
    return {
        release: [*connection.scalars(_weeks_after(project, release, as_of - timedelta(weeks=weeks)))]
        for release, as_of in connection.execute(current).all()
    }


def _weeks_after(project: str, release: str, day: date) -> sa.Select[Any]:
    query = sa.select(_counts.c.new_bugs).filter_by(project=project, release=release, bin="week")
    return query.where(_counts.c.first_day > day).order_by(_counts.c.first_day)
