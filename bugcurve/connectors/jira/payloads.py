"""JIRA's REST JSON, from Server or Cloud, as records."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any
from urllib.parse import quote

from bugcurve.connectors.jira.changelog import Names, changes_from, note_names
from bugcurve.connectors.timestamps import optional_timestamp, parse_timestamp
from bugcurve.records import Issue, Release


def issue_from(row: Mapping[str, Any], site: str = "", names: Names | None = None) -> Issue:
    """With the address of the `site`, the issue gets a link. The row's own would lead to the API.

    Its changes use today's `names`, by default those that the row itself shows.
    """
    fields = row["fields"]
    if names is None:
        own: dict[str, dict[str, str]] = {}
        note_names(own, fields if row.get("changelog") else {})
        names = own
    return Issue(
        id=str(row.get("id") or row["key"]),
        key=row["key"],
        created=parse_timestamp(fields["created"]),
        updated=optional_timestamp(fields.get("updated")),
        closed=_closed(fields),
        type=_name(fields.get("issuetype")),
        status=_name(fields.get("status")),
        resolution=_name(fields.get("resolution")),
        priority=_name(fields.get("priority")),
        title=fields.get("summary") or "",
        url=f"{site}/browse/{quote(row['key'])}" if site else "",
        labels=tuple(fields.get("labels") or ()),
        affects_versions=_names(fields.get("versions")),
        fix_versions=_names(fields.get("fixVersions")),
        components=_names(fields.get("components")),
        changes=changes_from(row, names),
    )


def release_from(version: Mapping[str, Any]) -> Release:
    day = version.get("releaseDate")
    return Release(
        name=version["name"], released=bool(version.get("released")), day=date.fromisoformat(day[:10]) if day else None
    )


def _closed(fields: Mapping[str, Any]) -> datetime | None:
    """The status category decides: names are translated, and a reopened issue can keep its resolution."""
    category = ((fields.get("status") or {}).get("statusCategory") or {}).get("key", "undefined")
    is_closed = bool(fields.get("resolutiondate")) if category == "undefined" else category == "done"
    if not is_closed:
        return None
    # Some workflows close an issue without resolving it.
    known = (fields.get(name) for name in ("resolutiondate", "statuscategorychangedate", "updated", "created"))
    return parse_timestamp(next(filter(None, known)))


def _name(value: Mapping[str, Any] | None) -> str:
    return (value.get("untranslatedName") or value.get("name") or "") if value else ""


def _names(values: Iterable[Mapping[str, Any]] | None) -> tuple[str, ...]:
    return tuple(filter(None, map(_name, values or ())))
