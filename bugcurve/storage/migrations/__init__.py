"""Alembic migrations, applied when the database is opened. Each is `versions/NNNN_what.py`, with revision NNNN."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

from bugcurve.common.version import __version__
from bugcurve.errors import InputError

# Our own name for it, so that a database can be shared with another program that uses Alembic.
VERSION_TABLE = "bugcurve_version"

_FOLDER = Path(__file__).parent
_MIGRATION_LOCK = 0x6275676375727665  # "bugcurve"


def known_revisions() -> list[str]:
    """Read from the file names, since importing Alembic would double the time to open an up-to-date database."""
    return sorted(path.name[:4] for path in (_FOLDER / "versions").glob("[0-9][0-9][0-9][0-9]_*.py"))


def needs_migration(connection: Connection, database_name: str) -> bool:
    if not inspect(connection).has_table(VERSION_TABLE):
        return True
    revision = connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))
    known = known_revisions()
    if revision is not None and revision not in known:
        raise InputError(
            f"The database {database_name} was written by a newer version of bugcurve (format {revision}; "
            f"bugcurve {__version__} reads up to {known[-1]}). Upgrade bugcurve. The database was not changed."
        )
    return bool(revision != known[-1])


def migrate(connection: Connection, revision: str = "head") -> None:
    """Upgrade inside the caller's transaction, so that a failure or a kill leaves the old format whole."""
    from alembic import command
    from alembic.config import Config

    if connection.dialect.name == "postgresql":
        connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, revision)
