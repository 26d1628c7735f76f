"""Times as the trackers' APIs write them."""

from datetime import UTC, datetime


def moment(text: str) -> datetime:
    """An ISO 8601 time, in UTC if it names no offset."""
    parsed = datetime.fromisoformat(text)
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def optional_moment(text: str | None) -> datetime | None:
    return moment(text) if text else None
