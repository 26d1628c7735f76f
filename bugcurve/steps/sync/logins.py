"""What earlier syncs show about who needs a token."""

from bugcurve.storage import Database, trackers
from bugcurve.storage.removal import stored_projects


def earlier_logins(database: Database) -> dict[str, bool | None]:
    """By the identity of each synced project: whether it was read with a token, if that is on record."""
    names = sorted(stored_projects(database))
    with database.reading() as connection:
        states = [trackers.load_state(connection, name) for name in names]
    return {state.identity: state.facts.logged_in for state in states if state.facts}
