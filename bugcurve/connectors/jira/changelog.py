"""An issue's changelog, from the API or from saved JSON, as changes. Its authors are left behind."""

from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from bugcurve.connectors.timestamps import parse_timestamp
from bugcurve.records import Change, ChangedField

# Cloud gives an item the field's id. Server gives only these names.
_FIELDS: dict[str, ChangedField] = {
    "issuetype": "type",
    "status": "status",
    "resolution": "resolution",
    "priority": "priority",
    "labels": "labels",
    "versions": "affects_versions",
    "version": "affects_versions",
    "fixversions": "fix_versions",
    "fix version": "fix_versions",
}
_SECONDS_UNTIL = 10**11  # a larger number is in milliseconds

# Today's names, by kind and id. A changelog keeps the name of its day, in the site's own language.
Names = Mapping[str, Mapping[str, str]]


def is_whole(row: Mapping[str, Any]) -> bool:
    """Whether the issue comes with every entry of its changelog."""
    changelog = row.get("changelog")
    if not isinstance(changelog, Mapping) or changelog.get("histories") is None:
        return False
    return bool(len(changelog["histories"]) >= (changelog.get("total") or 0))


def note_names(names: dict[str, dict[str, str]], fields: Mapping[str, Any]) -> None:
    """Adds those that an issue's `fields` show."""
    for kind in ("issuetype", "status", "resolution", "priority", "versions", "fixVersions"):
        value = fields.get(kind) or []
        for each in value if isinstance(value, list) else [value]:
            if "id" in each and (name := each.get("untranslatedName") or each.get("name")):
                names.setdefault(_kind(_FIELDS[kind.casefold()]), {})[str(each["id"])] = name


def changes_from(row: Mapping[str, Any], names: Names) -> tuple[Change, ...]:
    """Oldest first, in whichever order the entries come."""
    entries = (row.get("changelog") or {}).get("histories") or ()
    dated = sorted(((_time(entry["created"]), entry) for entry in entries), key=_order)
    return tuple(
        Change(row["key"], at, field, tuple(old), tuple(new))
        for at, entry in dated
        for field, (old, new) in _edits(entry.get("items") or (), names).items()
        if old != new
    )


def _order(dated: tuple[datetime, Mapping[str, Any]]) -> tuple[datetime, str]:
    return dated[0], str(dated[1].get("id", "")).zfill(20)


def _edits(items: Iterable[Mapping[str, Any]], names: Names) -> dict[ChangedField, tuple[list[str], list[str]]]:
    """Each version that left or joined is an item of its own."""
    edits: dict[ChangedField, tuple[list[str], list[str]]] = {}
    for item in items:
        field = _FIELDS.get(str(item.get("fieldId") or item.get("field")).casefold())
        if field is None or item.get("fieldtype") == "custom":
            continue
        today = names.get(_kind(field), {}) if item.get("from") != item.get("to") else {}
        for side, values in zip(("from", "to"), edits.setdefault(field, ([], [])), strict=True):
            if text := today.get(str(item.get(side))) or item.get(f"{side}String"):
                values.extend(text.split() if field == "labels" else [text])
    return edits


def _kind(field: ChangedField) -> str:
    return "version" if field.endswith("_versions") else field


def _time(created: str | float) -> datetime:
    """The bulk request gives a number."""
    if isinstance(created, str):
        return parse_timestamp(created)
    return datetime.fromtimestamp(created if created < _SECONDS_UNTIL else created / 1000, UTC)
