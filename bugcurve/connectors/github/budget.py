"""What GitHub's rate limit means for a first sync."""

import math

from bugcurve.connectors.live import LiveSettings

_ROWS_A_REQUEST = 97  # each page repeats a few
_OTHER_REQUESTS = 5
_HOURLY_WITHOUT_TOKEN = 60


def first_sync_note(rows: int, settings: LiveSettings) -> str | None:
    """For a repository with so many issues and pull requests. None on Enterprise Server, which has no limit."""
    if not settings.is_home_of_default_token:
        return None
    requests = math.ceil(rows / _ROWS_A_REQUEST) + _OTHER_REQUESTS
    note = f"The first sync will take about {requests:,} requests."
    if settings.token() or requests <= _HOURLY_WITHOUT_TOKEN:
        return note
    return (
        f"{note} Without a token GitHub allows {_HOURLY_WITHOUT_TOKEN} an hour, so that is "
        f"{math.ceil(requests / _HOURLY_WITHOUT_TOKEN)} syncs an hour apart, each going on from the last. "
        f"With a token in {settings.token_variable}, one will do.{settings.token_hint}"
    )
