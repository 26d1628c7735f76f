"""What the report reads from the public views, so that it and the dashboards cannot disagree."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import sqlalchemy as sa

from bugcurve.storage.forecasts import forecasts
from bugcurve.storage.schema import Moment
from bugcurve.storage.snapshots import release_counts, release_snapshots

HISTORY_COLUMNS = (
    *("project", "release", "as_of", "stage", "verdict", "probability"),
    *("ready_earliest", "ready_median", "ready_latest", "found", "open", "open_blockers", "horizon_days"),
    *("new_bugs_p05", "new_bugs_p25", "new_bugs_p50", "new_bugs_p75", "new_bugs_p95", "backfilled", "version"),
)
COUNT_COLUMNS = ("project", "release", "bin", "first_day", "last_day", "new_bugs", "found")

Row = sa.Row[Any]


def _view(name: str, table: sa.Table, columns: tuple[str, ...]) -> sa.TableClause:
    return sa.table(name, *(sa.column(column, table.c[column].type) for column in columns))


_history = _view("forecast_history", forecasts, HISTORY_COLUMNS)
_counts = _view("binned_counts", release_counts, COUNT_COLUMNS)
_health = sa.table(
    "sync_health",
    *(sa.column(name, sa.Text) for name in ("project", "failed_step", "error")),
    *(sa.column(name, Moment) for name in ("last_sync", "failed_at")),
)


@dataclass(frozen=True, kw_only=True)
class SyncHealth:
    last_sync: datetime | None = None
    failed_step: str | None = None  # "sync" or "run", until a later one has worked
    failed_at: datetime | None = None
    error: str | None = None


def load_health(connection: sa.Connection, project: str) -> SyncHealth:
    query = sa.select(*(column for column in _health.c if column.name != "project")).where(_health.c.project == project)
    return SyncHealth(**connection.execute(query).mappings().first() or {})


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
