"""Changes, version clues and estimated release dates."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    moment = sa.DateTime(timezone=True)
    op.add_column("issues", sa.Column("version_clues", sa.JSON, nullable=False, server_default="[]"))
    op.add_column("issues", sa.Column("changes", sa.JSON, nullable=False, server_default="[]"))
    op.add_column("releases", sa.Column("estimated", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("releases", sa.Column("changes", sa.JSON, nullable=False, server_default="[]"))
    op.add_column("sync_states", sa.Column("contents", sa.Text))
    op.add_column("sync_states", sa.Column("events_cursor", sa.JSON))
    op.add_column("sync_states", sa.Column("watched_from", sa.Date))
    op.create_table(
        "issue_changes",
        sa.Column("project", sa.Text),
        sa.Column("issue_id", sa.Text),
        sa.Column("field", sa.Text),
        sa.Column("at", moment),
        sa.Column("event", sa.BigInteger, autoincrement=False),
        sa.Column("earliest", moment),
        sa.Column("old", sa.JSON, nullable=False),
        sa.Column("new", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("project", "issue_id", "field", "at", "event", name="pk_issue_changes"),
    )
