"""Forecasts, counts, backtests and the log of runs."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    _create("forecasts", {"project": sa.Text, "release": sa.Text, "as_of": sa.Date}, *_forecast())
    _create(
        "project_snapshots",
        {"project": sa.Text},
        *_required(sa.Date, "as_of"),
        *_required(sa.Boolean, "live", "stale"),
        *_required(sa.Integer, "stale_after_days"),
        *_required(_MOMENT, "made_at"),
        *_required(sa.JSON, "warnings"),
    )
    _create(
        "release_snapshots",
        {"project": sa.Text, "release": sa.Text},
        *_required(sa.Date, "as_of"),
        *_required(sa.Boolean, "is_current"),
        *_required(sa.Integer, "ordinal"),
        *_forecast(),
        *_required(sa.JSON, "funnel"),
    )
    _create(
        "release_counts",
        {"project": sa.Text, "release": sa.Text, "bin": sa.Text, "first_day": sa.Date},
        *_required(sa.Date, "last_day"),
        *_required(sa.Integer, "new_bugs", "found"),
    )
    _create("backtests", {"project": sa.Text}, *_required(sa.Date, "as_of"), *_provenance_and_document())
    _create("result_revisions", {"project": sa.Text}, *_required(sa.BigInteger, "revision"))
    _create("announcements", {"project": sa.Text}, *_required(sa.Boolean, "stale"), *_required(sa.JSON, "verdicts"))
    _create(
        "runs",
        {"id": sa.Integer},
        *_required(sa.Text, "project", "kind"),
        *_required(_MOMENT, "started"),
        sa.Column("finished", _MOMENT),
        *_required(sa.Text, "outcome"),
        sa.Column("error", sa.Text),
    )
    op.create_index("ix_runs_project", "runs", ["project", "kind", "id"])


def _create(name: str, key: dict[str, Any], *columns: sa.Column[Any]) -> None:
    key_columns = (sa.Column(column, kind) for column, kind in key.items())
    op.create_table(name, *key_columns, *columns, sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"))


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _forecast() -> list[sa.Column[Any]]:
    return [
        *_required(sa.Text, "stage", "verdict"),
        sa.Column("probability", sa.Double),
        *_required(sa.Integer, "found", "open", "open_blockers", "horizon_days"),
        *_required(sa.Double, "new_bugs_p05", "new_bugs_p25", "new_bugs_p50", "new_bugs_p75", "new_bugs_p95"),
        *(sa.Column(name, sa.Date) for name in ("ready_earliest", "ready_median", "ready_latest")),
        *_required(sa.Boolean, "backfilled"),
        *_provenance_and_document(),
    ]


def _provenance_and_document() -> list[sa.Column[Any]]:
    return [*_required(_MOMENT, "made_at"), *_required(sa.Text, "version"), *_required(sa.JSON, "settings", "document")]
