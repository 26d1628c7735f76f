"""One stored moment for freshness, heartbeats of runs, the chance of a rough start, and smaller forecasts."""

import hashlib
import json
import zlib
from datetime import UTC, date, datetime, time, timedelta

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_MOMENT = sa.DateTime(timezone=True)
_ROUGH_START = ("rough_start_probability", "rough_start_usual", "rough_start_limit")
_FIGURES = """found, open, open_blockers, horizon_days,
    new_bugs_p05, new_bugs_p25, new_bugs_p50, new_bugs_p75, new_bugs_p95"""
_DAYS_SINCE = {
    "sqlite": "(julianday('now') - julianday({}))",
    "postgresql": "(EXTRACT(EPOCH FROM now() - {}) / 86400)",
}
_WHOLE_DAYS = {"sqlite": "MAX(0, CAST({} AS INTEGER))", "postgresql": "GREATEST(0, CAST(FLOOR({}) AS INTEGER))"}
_SECONDS_WITHOUT_HEARTBEAT = 45


def upgrade() -> None:
    connection = op.get_bind()
    for table in ("forecasts", "release_snapshots"):
        for name in _ROUGH_START:
            op.add_column(table, sa.Column(name, sa.Double))
    for table in ("forecasts", "backtests"):
        op.add_column(table, sa.Column("fingerprint", sa.Text))
    op.add_column("runs", sa.Column("heartbeat", _MOMENT))
    _store_outdated_at(connection)
    _pack_forecasts(connection)
    for name, query in _views(connection.dialect.name).items():
        if connection.dialect.name == "sqlite":
            op.execute(f"DROP VIEW {name}")
            op.execute(f"CREATE VIEW {name} AS {query}")
        else:  # dropping it would lose its grants, and fail if a user's own view is built on it
            op.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")
    op.execute("ALTER TABLE forecasts DROP COLUMN settings")
    op.execute("ALTER TABLE forecasts DROP COLUMN document")
    op.execute("ALTER TABLE forecasts RENAME COLUMN packed TO document")


def _store_outdated_at(connection: sa.Connection) -> None:
    """In UTC, as the views had it. The first command that has the config moves it to the project's time zone."""
    op.add_column("project_snapshots", sa.Column("outdated_at", _MOMENT))
    snapshots = sa.Table("project_snapshots", sa.MetaData(), autoload_with=connection)
    for row in connection.execute(snapshots.select()).all():
        days = min(row.stale_after_days, 36500, (date.max - row.as_of).days - 3)
        moment = datetime.combine(row.as_of + timedelta(days + 1), time(), UTC)
        if row.stale:
            moment = min(moment, row.made_at if row.made_at.tzinfo else row.made_at.replace(tzinfo=UTC))
        connection.execute(
            snapshots.update().filter_by(project=row.project).values(outdated_at=moment, stale_after_days=days)
        )


def _pack_forecasts(connection: sa.Connection) -> None:
    settings = op.create_table(
        "forecast_settings",
        sa.Column("project", sa.Text),
        sa.Column("id", sa.Text),
        sa.Column("settings", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("project", "id", name="pk_forecast_settings"),
    )
    op.add_column("forecasts", sa.Column("settings_id", sa.Text))
    op.add_column("forecasts", sa.Column("packed", sa.LargeBinary))
    forecasts = sa.Table("forecasts", sa.MetaData(), autoload_with=connection)
    distinct = {}
    for project, release in connection.execute(sa.select(*forecasts.c["project", "release"]).distinct()).all():
        of_release = {"project": project, "release": release}
        rows = connection.execute(sa.select(*forecasts.c["as_of", "settings", "document"]).filter_by(**of_release))
        changes = []
        for day, used, document in rows.all():
            key = hashlib.sha256(json.dumps(used, sort_keys=True).encode()).hexdigest()[:16]
            distinct[project, key] = used
            packed = zlib.compress(json.dumps(document, separators=(",", ":")).encode())
            changes.append({"day": day, "settings_id": key, "packed": packed})
        connection.execute(forecasts.update().filter_by(**of_release, as_of=sa.bindparam("day")), changes)
    for (project, key), used in distinct.items():
        connection.execute(settings.insert().values(project=project, id=key, settings=used))


def _views(dialect: str) -> dict[str, str]:
    """They look at the clock when asked, so that verdicts lapse and killed runs show even if nothing runs again."""
    days_outdated = _DAYS_SINCE[dialect].format("p.outdated_at")
    stale = f"(p.live AND {days_outdated} >= 0)"
    age = _WHOLE_DAYS[dialect].format(f"{days_outdated} + p.stale_after_days + 1")
    is_alive = f"COALESCE({_DAYS_SINCE[dialect].format('heartbeat')} * 86400 < {_SECONDS_WITHOUT_HEARTBEAT}, FALSE)"

    def withdrawn(*columns: str) -> str:
        return ", ".join(f"CASE WHEN NOT {stale} THEN r.{column} END AS {column}" for column in columns)

    def failed(kind: str) -> str:
        return f"""(SELECT id FROM runs WHERE outcome <> 'succeeded' AND id = (
            SELECT id FROM runs WHERE runs.project = known.project AND kind = '{kind}'
                AND NOT (outcome = 'running' AND {is_alive})
            ORDER BY id DESC LIMIT 1))"""

    return {
        "forecast_history": f"""
            SELECT f.project AS project, release, as_of, stage, verdict, probability,
                ready_earliest, ready_median, ready_latest, {_FIGURES}, backfilled, made_at, version,
                s.settings AS settings, {", ".join(_ROUGH_START)}
            FROM forecasts f LEFT JOIN forecast_settings s ON s.project = f.project AND s.id = f.settings_id""",
        "latest_forecasts": f"""
            SELECT r.project AS project, release, r.as_of AS as_of, stage,
                CASE WHEN {stale} THEN 'unknown' ELSE verdict END AS verdict,
                {withdrawn("probability", "ready_earliest", "ready_median", "ready_latest")},
                {_FIGURES}, {stale} AS stale, r.made_at AS made_at, version, {withdrawn(*_ROUGH_START)}
            FROM release_snapshots r JOIN project_snapshots p ON p.project = r.project
            WHERE is_current""",
        "sync_health": f"""
            SELECT known.project AS project,
                CASE WHEN failure.id IS NOT NULL THEN 'failing'
                     WHEN {stale} THEN 'stale'
                     WHEN NOT EXISTS (SELECT 1 FROM release_snapshots r WHERE r.project = known.project AND is_current)
                         THEN 'no_forecast'
                     ELSE 'ok' END AS health,
                p.live AS live, p.as_of AS observed_until, CASE WHEN p.as_of IS NOT NULL THEN {age} END AS age_days,
                {stale} AS stale, s.last_complete_sync AS last_sync, s.last_full_sync AS last_full_sync,
                p.made_at AS last_forecast, failure.kind AS failed_step,
                COALESCE(failure.finished, failure.started) AS failed_at,
                COALESCE(failure.error, 'The ' || failure.kind || ' was stopped or killed before it ended.') AS error,
                CASE WHEN p.live THEN p.outdated_at END AS stale_at
            FROM (SELECT project FROM sync_states UNION SELECT project FROM runs) known
            LEFT JOIN sync_states s ON s.project = known.project
            LEFT JOIN project_snapshots p ON p.project = known.project
            LEFT JOIN runs failure ON failure.id = COALESCE({failed("sync")}, {failed("run")})""",
    }
