"""GitHub's REST JSON as records."""

from collections.abc import Mapping
from typing import Any

from bugcurve.connectors.moments import moment, optional_moment
from bugcurve.records import Issue, Release


def issue_from(row: Mapping[str, Any]) -> Issue | None:
    """None for a pull request."""
    if row.get("pull_request") is not None:
        return None
    created, updated = moment(row["created_at"]), optional_moment(row.get("updated_at"))
    is_closed = row["state"] == "closed"
    return Issue(
        id=str(row.get("id") or row["number"]),
        key=f"#{row['number']}",
        created=created,
        updated=updated,
        closed=(optional_moment(row.get("closed_at")) or updated or created) if is_closed else None,
        type=_name(row.get("type")),
        status=row["state"],
        resolution=(row.get("state_reason") or "") if is_closed else "",
        title=row.get("title") or "",
        url=row.get("html_url") or "",
        milestone=(row.get("milestone") or {}).get("title") or "",
        labels=tuple(name for label in row.get("labels") or () if (name := _name(label))),
    )


def release_from(row: Mapping[str, Any]) -> Release | None:
    """None for a draft or a pre-release."""
    if row.get("draft") or row.get("prerelease"):
        return None
    return Release(name=row["tag_name"], moment=optional_moment(row.get("published_at")))


def _name(value: Mapping[str, Any] | str | None) -> str:
    return value if isinstance(value, str) else (value or {}).get("name") or ""
