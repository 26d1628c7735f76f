"""Issues, releases and the state of each project's sync."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    moment = sa.DateTime(timezone=True)
    op.create_table(
        "sync_states",
        sa.Column("project", sa.Text),
        sa.Column("identity", sa.Text, nullable=False),
        sa.Column("cursor", sa.JSON),
        sa.Column("scan", sa.Integer, nullable=False),
        sa.Column("full_scan_started", moment),
        sa.Column("full_scan_identity", sa.Text, nullable=False),
        sa.Column("full_scan_cursor", sa.JSON),
        sa.Column("fingerprint", sa.Text),
        sa.Column("last_complete_sync", moment),
        sa.Column("last_full_sync", moment),
        sa.Column("facts", sa.JSON),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.PrimaryKeyConstraint("project", name="pk_sync_states"),
    )
    texts = ("key", "type", "status", "resolution", "priority", "title", "url", "milestone")
    lists = ("labels", "affects_versions", "fix_versions", "components")
    op.create_table(
        "issues",
        sa.Column("project", sa.Text),
        sa.Column("scan", sa.Integer),
        sa.Column("id", sa.Text),
        sa.Column("created", moment, nullable=False),
        sa.Column("updated", moment),
        sa.Column("closed", moment),
        *(sa.Column(name, sa.Text, nullable=False) for name in texts),
        *(sa.Column(name, sa.JSON, nullable=False) for name in lists),
        sa.PrimaryKeyConstraint("project", "scan", "id", name="pk_issues"),
    )
    op.create_table(
        "releases",
        sa.Column("project", sa.Text),
        sa.Column("name", sa.Text),
        sa.Column("released", sa.Boolean, nullable=False),
        sa.Column("day", sa.Date),
        sa.Column("moment", moment),
        sa.PrimaryKeyConstraint("project", "name", name="pk_releases"),
    )
