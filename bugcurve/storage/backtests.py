"""Each project's newest backtest record."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import sqlalchemy as sa

from bugcurve.storage.database import upsert
from bugcurve.storage.revisions import mark_changed
from bugcurve.storage.schema import Moment, metadata

backtests = sa.Table(
    "backtests",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("as_of", sa.Date, nullable=False),
    sa.Column("made_at", Moment, nullable=False),
    sa.Column("version", sa.Text, nullable=False),
    sa.Column("settings", sa.JSON, nullable=False),
    sa.Column("document", sa.JSON, nullable=False),
    sa.Column("fingerprint", sa.Text),
)


@dataclass(frozen=True, kw_only=True)
class StoredBacktest:
    project: str
    as_of: date
    made_at: datetime
    version: str
    settings: dict[str, Any]
    document: dict[str, Any]  # as `bugcurve backtest --json` prints it
    fingerprint: str | None = None  # of its inputs


def save_backtest(connection: sa.Connection, backtest: StoredBacktest) -> None:
    upsert(connection, backtests, [vars(backtest)])
    mark_changed(connection, backtest.project)


def load_backtest(connection: sa.Connection, project: str) -> StoredBacktest | None:
    row = connection.execute(sa.select(backtests).filter_by(project=project)).mappings().first()
    return StoredBacktest(**row) if row else None
