"""GitHub's REST JSON as records."""

from collections.abc import Mapping
from typing import Any

from bugcurve.connectors.timestamps import optional_timestamp, parse_timestamp
from bugcurve.defects.reported import version_clues
from bugcurve.records import Issue, Release


def issue_from(row: Mapping[str, Any]) -> Issue | None:
    """None for a pull request."""
    if row.get("pull_request") is not None:
        return None
    created, updated = parse_timestamp(row["created_at"]), optional_timestamp(row.get("updated_at"))
    number = int(str(row["number"]).removesuffix(".0"))
    is_closed = row["state"] == "closed"
    return Issue(
        id=str(row.get("id") or number),
        key=f"#{number}",
        created=created,
        updated=updated,
        closed=(optional_timestamp(row.get("closed_at")) or updated or created) if is_closed else None,
        type=_name(row.get("type")),
        status=row["state"],
        resolution=(row.get("state_reason") or "") if is_closed else "",
        title=row.get("title") or "",
        url=row.get("html_url") or "",
        milestone=(row.get("milestone") or {}).get("title") or "",
        labels=tuple(name for label in row.get("labels") or () if (name := _name(label))),
        version_clues=version_clues(row.get("body"), row.get("title") or "", _fields(row)),
    )


def release_from(row: Mapping[str, Any]) -> Release | None:
    """None for a draft or a pre-release."""
    if row.get("draft") or row.get("prerelease"):
        return None
    return Release(name=row["tag_name"], moment=optional_timestamp(row.get("published_at")))


def _fields(row: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The name and value of each of the organisation's issue fields that is set."""
    return [(field.get("issue_field_name") or "", _value(field)) for field in row.get("issue_field_values") or ()]


def _value(field: Mapping[str, Any]) -> str:
    """Where options are chosen, `value` may be only an id."""
    options = field.get("multi_select_options") or [field.get("single_select_option")]
    return ", ".join(map(_name, options)) or str(field.get("value") or "")


def _name(value: Mapping[str, Any] | str | None) -> str:
    return value if isinstance(value, str) else (value or {}).get("name") or ""
