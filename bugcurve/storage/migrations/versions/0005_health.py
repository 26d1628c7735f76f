"""One stored moment for freshness, and the chance of a rough start in the views."""

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    pass
