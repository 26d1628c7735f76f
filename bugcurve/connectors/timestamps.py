"""Times as the trackers' APIs write them."""

from datetime import UTC, datetime


def parse_timestamp(text: str) -> datetime:
    """An ISO 8601 time, in UTC if it names no offset."""
    parsed = datetime.fromisoformat(text)
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def optional_timestamp(text: str | None) -> datetime | None:
    return parse_timestamp(text) if text else None
