"""The views that dashboards read. Their names and columns are public, unlike those of the tables."""

from alembic import op

revision = "0003"
down_revision = "0002"

_DAYS_SINCE_OBSERVED = {
    "sqlite": "MAX(0, CAST(julianday(date('now')) - julianday(p.as_of) AS INTEGER))",
    "postgresql": "GREATEST(0, CAST(now() AT TIME ZONE 'UTC' AS date) - p.as_of)",
}
_FIGURES = """found, open, open_blockers, horizon_days,
    new_bugs_p05, new_bugs_p25, new_bugs_p50, new_bugs_p75, new_bugs_p95"""


def _last_ended(kind: str) -> str:
    return f"""(SELECT MAX(id) FROM runs
        WHERE runs.project = known.project AND kind = '{kind}' AND outcome IN ('succeeded', 'failed'))"""


def upgrade() -> None:
    age = _DAYS_SINCE_OBSERVED[op.get_bind().dialect.name]
    # Worked out when asked, so that a verdict lapses even if nothing ever runs again.
    stale = f"(p.stale OR (p.live AND {age} > p.stale_after_days))"
    withdrawn = ", ".join(
        f"CASE WHEN NOT {stale} THEN r.{column} END AS {column}"
        for column in ("probability", "ready_earliest", "ready_median", "ready_latest")
    )
    op.execute(f"""
        CREATE VIEW forecast_history AS
        SELECT project, release, as_of, stage, verdict, probability, ready_earliest, ready_median, ready_latest,
            {_FIGURES}, backfilled, made_at, version, settings
        FROM forecasts""")
    op.execute(f"""
        CREATE VIEW latest_forecasts AS
        SELECT r.project AS project, release, r.as_of AS as_of, stage,
            CASE WHEN {stale} THEN 'unknown' ELSE verdict END AS verdict, {withdrawn},
            {_FIGURES}, {stale} AS stale, r.made_at AS made_at, version
        FROM release_snapshots r JOIN project_snapshots p ON p.project = r.project
        WHERE is_current""")
    op.execute("""
        CREATE VIEW binned_counts AS
        SELECT project, release, bin, first_day, last_day, new_bugs, found FROM release_counts""")
    # A failed run stands until forecasts are stored again, which happens before the next run has ended.
    op.execute(f"""
        CREATE VIEW sync_health AS
        SELECT known.project AS project,
            CASE WHEN failure.id IS NOT NULL THEN 'failing'
                 WHEN {stale} THEN 'stale'
                 WHEN NOT EXISTS (SELECT 1 FROM release_snapshots r WHERE r.project = known.project AND is_current)
                     THEN 'no_forecast'
                 ELSE 'ok' END AS health,
            p.live AS live, p.as_of AS observed_until, CASE WHEN p.as_of IS NOT NULL THEN {age} END AS age_days,
            {stale} AS stale, s.last_complete_sync AS last_sync, s.last_full_sync AS last_full_sync,
            p.made_at AS last_forecast, failure.kind AS failed_step, failure.finished AS failed_at,
            failure.error AS error
        FROM (SELECT project FROM sync_states UNION SELECT project FROM runs) known
        LEFT JOIN sync_states s ON s.project = known.project
        LEFT JOIN project_snapshots p ON p.project = known.project
        LEFT JOIN runs failure ON failure.id = COALESCE(
            (SELECT id FROM runs WHERE id = {_last_ended("sync")} AND outcome = 'failed'),
            (SELECT id FROM runs WHERE id = {_last_ended("run")} AND outcome = 'failed'
                AND (p.made_at IS NULL OR p.made_at < finished)))""")
