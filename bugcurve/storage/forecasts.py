"""Every forecast that was issued or backfilled: one for each project, release and day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from bugcurve.storage.database import upsert
from bugcurve.storage.revisions import mark_changed
from bugcurve.storage.schema import Moment, metadata


@dataclass(frozen=True, kw_only=True)
class ForecastFigures:
    """What a dashboard plots, so that it need not open the document."""

    project: str
    release: str
    as_of: date
    stage: str
    verdict: str
    probability: float | None
    found: int
    open: int
    open_blockers: int
    horizon_days: int
    new_bugs_p05: float
    new_bugs_p25: float
    new_bugs_p50: float
    new_bugs_p75: float
    new_bugs_p95: float
    ready_earliest: date | None
    ready_median: date | None
    ready_latest: date | None
    backfilled: bool
    made_at: datetime
    version: str  # of bugcurve


@dataclass(frozen=True, kw_only=True)
class StoredForecast(ForecastFigures):
    settings: dict[str, Any]  # the project's counting rules and readiness thresholds
    document: dict[str, Any]  # as `bugcurve forecast --json` prints it


def forecast_columns() -> list[sa.Column[Any]]:
    """The fields of a `StoredForecast` after its project, release and day. The long ones come last, for SQLite."""
    return [
        *(sa.Column(name, sa.Text, nullable=False) for name in ("stage", "verdict")),
        sa.Column("probability", sa.Double),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("found", "open", "open_blockers", "horizon_days")),
        *(sa.Column(f"new_bugs_p{level:02}", sa.Double, nullable=False) for level in (5, 25, 50, 75, 95)),
        *(sa.Column(name, sa.Date) for name in ("ready_earliest", "ready_median", "ready_latest")),
        sa.Column("backfilled", sa.Boolean, nullable=False),
        sa.Column("made_at", Moment, nullable=False),
        sa.Column("version", sa.Text, nullable=False),
        *(sa.Column(name, sa.JSON, nullable=False) for name in ("settings", "document")),
    ]


forecasts = sa.Table(
    "forecasts",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("release", sa.Text, primary_key=True),
    sa.Column("as_of", sa.Date, primary_key=True),
    *forecast_columns(),
)


def save_forecasts(connection: sa.Connection, project: str, made: Sequence[StoredForecast]) -> None:
    if made:
        upsert(connection, forecasts, [vars(forecast) for forecast in made])
        mark_changed(connection, project)


def replace_days(connection: sa.Connection, project: str, days: Sequence[date], made: Sequence[StoredForecast]) -> None:
    """Make `made` all that the history holds for `days`, so that no day mixes two sets of settings."""
    if connection.execute(
        forecasts.delete().where(forecasts.c.project == project, forecasts.c.as_of.in_(days))
    ).rowcount:
        mark_changed(connection, project)
    save_forecasts(connection, project, made)


class Origin(NamedTuple):
    backfilled: bool
    made_at: datetime
    version: str
    settings: dict[str, Any]


def load_origins(connection: sa.Connection, project: str, first: date, last: date) -> dict[date, Origin]:
    """How each stored day came about. A day is written whole, so any of its rows speaks for it."""
    query = sa.select(forecasts.c.as_of, *(forecasts.c[name] for name in Origin._fields))
    rows = connection.execute(query.where(forecasts.c.project == project, forecasts.c.as_of.between(first, last)))
    return {day: Origin(*origin) for day, *origin in rows}
