"""Where each project and release stood at its last run: what the report and the dashboards show as now.

Apart from the history, because data that goes stale changes today's verdict but not what was said on its day.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date, datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from bugcurve.records import DataWarning
from bugcurve.storage.database import upsert
from bugcurve.storage.forecasts import StoredForecast, forecast_columns
from bugcurve.storage.revisions import mark_changed
from bugcurve.storage.schema import Moment, metadata

project_snapshots = sa.Table(
    "project_snapshots",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("as_of", sa.Date, nullable=False),
    sa.Column("live", sa.Boolean, nullable=False),
    sa.Column("stale", sa.Boolean, nullable=False),
    sa.Column("stale_after_days", sa.Integer, nullable=False),
    sa.Column("made_at", Moment, nullable=False),
    sa.Column("warnings", sa.JSON, nullable=False),
    sa.Column("outdated_at", Moment),
)

release_snapshots = sa.Table(
    "release_snapshots",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("release", sa.Text, primary_key=True),
    sa.Column("as_of", sa.Date, nullable=False),
    sa.Column("is_current", sa.Boolean, nullable=False),
    sa.Column("ordinal", sa.Integer, nullable=False),
    *forecast_columns(),
    *(sa.Column(name, sa.JSON, nullable=False) for name in ("settings", "document", "funnel")),
)

release_counts = sa.Table(
    "release_counts",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("release", sa.Text, primary_key=True),
    sa.Column("bin", sa.Text, primary_key=True),
    sa.Column("first_day", sa.Date, primary_key=True),
    sa.Column("last_day", sa.Date, nullable=False),
    sa.Column("new_bugs", sa.Integer, nullable=False),
    sa.Column("found", sa.Integer, nullable=False),
)


@dataclass(frozen=True, kw_only=True)
class ProjectSnapshot:
    project: str
    as_of: date  # the last day observed
    live: bool
    stale: bool  # already when it was made, so that its forecasts have no verdicts
    stale_after_days: int
    outdated_at: datetime  # when it is over `stale_after_days` old. Every output goes by this one moment
    made_at: datetime
    warnings: list[DataWarning]


@dataclass(frozen=True, kw_only=True)
class ReleaseSnapshot:
    forecast: StoredForecast
    funnel: dict[str, Any]  # as `bugcurve counts --json` prints it, without the bins and the warnings
    is_current: bool = True  # if not, the last run passed over it, and this is the last that was said of it


class StoredBin(NamedTuple):
    release: str
    bin: str  # "day", "week" or "month"
    first_day: date
    last_day: date
    new_bugs: int
    found: int  # by the end of the bin, with those carried in


def save_snapshot(
    connection: sa.Connection, snapshot: ProjectSnapshot, current: Sequence[ReleaseSnapshot], bins: Sequence[StoredBin]
) -> None:
    project = snapshot.project
    upsert(connection, project_snapshots, [asdict(snapshot)])
    connection.execute(release_snapshots.update().filter_by(project=project, is_current=True).values(is_current=False))
    rows = [
        vars(release.forecast) | {"funnel": release.funnel, "is_current": release.is_current, "ordinal": ordinal}
        for ordinal, release in enumerate(current)
    ]
    upsert(connection, release_snapshots, rows)
    _replace_bins(connection, project, [release.forecast.release for release in current], bins)
    mark_changed(connection, project)


def _replace_bins(connection: sa.Connection, project: str, releases: list[str], bins: Sequence[StoredBin]) -> None:
    """Write only the difference: from one night to the next, that is a few rows in thousands."""
    query = _bins_of(project).where(release_counts.c.release.in_(releases))
    stored = {StoredBin(*row) for row in connection.execute(query)}
    if gone := stored.difference(bins):
        key = ("release", "bin", "first_day")
        deletion = release_counts.delete().filter_by(project=project, **{name: sa.bindparam(name) for name in key})
        connection.execute(deletion, [{name: getattr(row, name) for name in key} for row in gone])
    if new := [{"project": project, **row._asdict()} for row in bins if row not in stored]:
        connection.execute(release_counts.insert(), new)


def _bins_of(project: str) -> sa.Select[*tuple[Any, ...]]:
    return sa.select(*release_counts.c[StoredBin._fields]).where(release_counts.c.project == project)


def move_outdated_at(connection: sa.Connection, snapshot: ProjectSnapshot) -> None:
    """Unless a run has stored another snapshot meanwhile."""
    update = project_snapshots.update().filter_by(project=snapshot.project, made_at=snapshot.made_at)
    connection.execute(update.values(outdated_at=snapshot.outdated_at, stale_after_days=snapshot.stale_after_days))


def load_project_snapshot(connection: sa.Connection, project: str) -> ProjectSnapshot | None:
    row = connection.execute(sa.select(project_snapshots).filter_by(project=project)).mappings().first()
    return (
        ProjectSnapshot(**{**row, "warnings": [DataWarning(**warning) for warning in row["warnings"]]}) if row else None
    )


def has_current_releases(connection: sa.Connection, project: str) -> bool:
    query = sa.select(release_snapshots.c.release).filter_by(project=project, is_current=True)
    return connection.execute(query.limit(1)).first() is not None


def load_release_snapshots(connection: sa.Connection, project: str) -> list[ReleaseSnapshot]:
    """The releases that are no longer current, then the current ones; oldest first."""
    rows = connection.execute(sa.select(release_snapshots).filter_by(project=project)).mappings()
    return [
        ReleaseSnapshot(
            forecast=StoredForecast(**{field.name: row[field.name] for field in fields(StoredForecast)}),
            funnel=row["funnel"],
            is_current=row["is_current"],
        )
        for row in sorted(rows, key=lambda row: (row["is_current"], row["as_of"], row["ordinal"], row["release"]))
    ]
