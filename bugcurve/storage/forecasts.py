"""Every forecast that was issued or backfilled: one for each project, release and day."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from bugcurve.storage.database import upsert
from bugcurve.storage.revisions import mark_changed
from bugcurve.storage.schema import CompressedJson, Moment, metadata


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
    rough_start_probability: float | None = None
    rough_start_usual: float | None = None
    rough_start_limit: float | None = None


@dataclass(frozen=True, kw_only=True)
class StoredForecast(ForecastFigures):
    settings: dict[str, Any]  # the project's counting rules and readiness thresholds
    document: dict[str, Any]  # as `bugcurve forecast --json` prints it


def forecast_columns() -> list[sa.Column[Any]]:
    """The fields of `ForecastFigures` after its project, release and day."""
    return [
        *(sa.Column(name, sa.Text, nullable=False) for name in ("stage", "verdict")),
        sa.Column("probability", sa.Double),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("found", "open", "open_blockers", "horizon_days")),
        *(sa.Column(f"new_bugs_p{level:02}", sa.Double, nullable=False) for level in (5, 25, 50, 75, 95)),
        *(sa.Column(name, sa.Date) for name in ("ready_earliest", "ready_median", "ready_latest")),
        sa.Column("backfilled", sa.Boolean, nullable=False),
        sa.Column("made_at", Moment, nullable=False),
        sa.Column("version", sa.Text, nullable=False),
        *(sa.Column(f"rough_start_{name}", sa.Double) for name in ("probability", "usual", "limit")),
    ]


forecasts = sa.Table(
    "forecasts",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("release", sa.Text, primary_key=True),
    sa.Column("as_of", sa.Date, primary_key=True),
    *forecast_columns(),
    sa.Column("fingerprint", sa.Text),  # of a backfilled forecast's inputs
    sa.Column("settings_id", sa.Text),
    sa.Column("document", CompressedJson),
)

# Thousands of forecasts share each row.
forecast_settings = sa.Table(
    "forecast_settings",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("settings", sa.JSON, nullable=False),
)


def replace_days(
    connection: sa.Connection, project: str, days: Mapping[date, str | None], made: Sequence[StoredForecast]
) -> None:
    """Make `made` all that the history holds for `days`, so that no day mixes two sets of settings.

    `days` gives the fingerprint of each day's inputs, if the day is backfilled.
    """
    _delete_days(connection, project, [*days])
    rows, settings = [], {}
    for forecast in made:
        key = hashlib.sha256(json.dumps(forecast.settings, sort_keys=True).encode()).hexdigest()[:16]
        row = vars(forecast) | {"settings_id": key, "fingerprint": days[forecast.as_of]}
        settings[key] = {"project": project, "id": key, "settings": row.pop("settings")}
        rows.append(row)
    if made:
        upsert(connection, forecast_settings, [*settings.values()])
        upsert(connection, forecasts, rows)
        mark_changed(connection, project)


def _delete_days(connection: sa.Connection, project: str, days: Sequence[date]) -> None:
    if connection.execute(forecasts.delete().filter_by(project=project).where(forecasts.c.as_of.in_(days))).rowcount:
        mark_changed(connection, project)


class Origin(NamedTuple):
    backfilled: bool
    fingerprint: str | None


def load_origins(connection: sa.Connection, project: str, first: date, last: date) -> dict[date, Origin]:
    """How each stored day came about. A day is written whole, so any of its rows speaks for it."""
    query = sa.select(*forecasts.c["as_of", *Origin._fields]).filter_by(project=project)
    rows = connection.execute(query.where(forecasts.c.as_of.between(first, last)))
    return {day: Origin(*origin) for day, *origin in rows}


def thin_to_weekly(connection: sa.Connection, project: str, until: date) -> None:
    """Of the days up to `until`, keep each week's last. One that was really issued goes before a backfilled one."""
    origins = load_origins(connection, project, date.min, until)
    preferred_last = sorted(origins, key=lambda day: (not origins[day].backfilled, day))
    kept = {day.isocalendar()[:2]: day for day in preferred_last}
    if surplus := origins.keys() - kept.values():
        _delete_days(connection, project, sorted(surplus))
