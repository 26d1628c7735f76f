"""A number for each project that rises whenever its results change, so that publishing can pass over the others."""

import sqlalchemy as sa

from bugcurve.storage.database import insert_into
from bugcurve.storage.schema import metadata

result_revisions = sa.Table(
    "result_revisions",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("revision", sa.BigInteger, nullable=False),
)


def mark_changed(connection: sa.Connection, project: str) -> None:
    first = insert_into(connection, result_revisions).values(project=project, revision=1)
    raised = {"revision": result_revisions.c.revision + 1}
    connection.execute(first.on_conflict_do_update(index_elements=["project"], set_=raised))


def load_revision(connection: sa.Connection, project: str) -> int | None:
    query = sa.select(result_revisions.c.revision).filter_by(project=project)
    return connection.execute(query).scalar_one_or_none()
