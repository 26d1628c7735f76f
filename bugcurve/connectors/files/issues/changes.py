"""A file of the issues' history: a row for each change of a field."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import tzinfo
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import cast

from bugcurve.common.formatting import counted
from bugcurve.connectors.files.formats.detect import open_table
from bugcurve.connectors.files.formats.headers import Header, Layout
from bugcurve.connectors.files.formats.table import is_blank
from bugcurve.connectors.files.issues.rows import issue_key, zoned
from bugcurve.connectors.files.reading import Reading, listed, quoted
from bugcurve.connectors.files.values.dates import DateColumns
from bugcurve.connectors.files.values.lists import release_speller
from bugcurve.connectors.files.vocabulary import ISSUE_HEADERS, LIST_FIELDS, WORDS, folded
from bugcurve.records import Change, ChangedField, Issue

_COLUMNS = ("key", "at", "field", "from", "to")
_FIELDS = ("type", "status", "resolution", "priority", "labels", "affects_versions", "fix_versions", "milestone")


class _ChangeLayout(Layout):
    sheet_fix = "To choose another, save the changes in a file of their own."

    def problem(self, header: Header) -> str | None:
        missing = [name for name in _COLUMNS if name not in self.fields(header.names)]
        return f"has no column {listed(missing)}. A file of changes has {listed(_COLUMNS)}." if missing else None


def with_changes(
    issues: Sequence[Issue], path: Path, reading: Reading, zone: tzinfo, releases: Collection[str]
) -> list[Issue]:
    """Changes made at the same time keep the order of their rows."""
    table = open_table(path, _ChangeLayout({name: [name] for name in _COLUMNS}, "key", {}), reading)
    times = zoned(table, DateColumns(table, ["at"]).read("at", required=True), zone)
    keys, names = (table.parsed(name, str, required=True) for name in ("key", "field"))
    issue_fields, listed_name = Layout(ISSUE_HEADERS, "created", {}), release_speller(releases)
    field_of = {name: next(iter(issue_fields.fields([name])), "") for name in filter(None, {*names})}
    known = {issue_key(issue.key.removeprefix("#")).upper(): issue.key for issue in issues}

    @cache
    def values(field: str, cell: str) -> tuple[str, ...]:
        parts = [part.strip() for part in (cell.split(";") if field in LIST_FIELDS else [cell])]
        nothing = WORDS["no_resolution"] if field == "resolution" else ()
        kept = [part for part in parts if not is_blank(part) and folded(part) not in nothing]
        return tuple(listed_name(part) or part for part in kept) if field.endswith("versions") else tuple(kept)

    changes = defaultdict(list)
    other_issues = 0
    rows = zip(keys, times, names, table.texts("from"), table.texts("to"), strict=True)
    for row, (typed, at, name, old, new) in enumerate(rows):
        if row in table.rejected or not (typed and at and name) or field_of[name] not in _FIELDS:
            continue
        if key := known.get(issue_key(typed.removeprefix("#")).upper()):
            field = cast(ChangedField, field_of[name].replace("milestone", "fix_versions"))
            changes[key].append(Change(key, at, field, values(field, old), values(field, new)))
        else:
            other_issues += 1
    if other_issues and not changes:
        raise table.error(0, "key", "no change is of an issue in the export. Write the keys as the export does.")
    if other_issues:
        table.note("changes_ignored", f"left out {counted(other_issues, 'change')} of issues that the export lacks.")
    if other_fields := listed(quoted(name) for name in sorted(field_of) if field_of[name] not in _FIELDS):
        table.note("changes_ignored", f"left out the changes of {other_fields}, which no count uses.")
    in_order = {key: tuple(sorted(own, key=attrgetter("at"))) for key, own in changes.items()}
    return [replace(issue, changes=in_order[issue.key]) if issue.key in in_order else issue for issue in issues]
