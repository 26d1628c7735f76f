"""What listeners were last told of each project, so that a change is announced even if its own run could not."""

from dataclasses import dataclass, field

import sqlalchemy as sa

from bugcurve.storage.database import upsert
from bugcurve.storage.schema import metadata

announcements = sa.Table(
    "announcements",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("stale", sa.Boolean, nullable=False),
    sa.Column("verdicts", sa.JSON, nullable=False),
)


@dataclass(frozen=True)
class Announced:
    stale: bool = False
    verdicts: dict[str, str] = field(default_factory=dict)  # by release


def load_announced(connection: sa.Connection, project: str) -> Announced:
    row = connection.execute(sa.select(announcements).filter_by(project=project)).first()
    return Announced(row.stale, row.verdicts) if row else Announced()


def save_announced(connection: sa.Connection, project: str, announced: Announced) -> None:
    upsert(connection, announcements, [{"project": project, **vars(announced)}])
