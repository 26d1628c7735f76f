"""Whether each issue of a table is closed, and since when."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from bugcurve.connectors.files.formats.table import Table
from bugcurve.connectors.files.languages import CLOSED_STATUSES, OPEN_STATUSES, UNRESOLVED, folded
from bugcurve.connectors.files.reading import listed, quoted

# Where the time of closing is taken from, best first.
_STAND_INS = {
    "status_changed": "when their status category last changed",
    "updated": "at their last update, which may be later than the truth",
    "created": "when they were opened, which is earlier than the truth",
}


def resolutions(table: Table) -> list[str]:
    return ["" if folded(text) in UNRESOLVED else text for text in table.texts("resolution")]


def closing_times(
    table: Table, times: Mapping[str, Sequence[datetime | None]], closed_statuses: Collection[str]
) -> list[datetime | None]:
    """The status outranks a resolution, which a reopened issue can keep."""
    statuses, categories = table.texts("status"), table.texts("status_category")
    is_resolved = [bool(text or when) for text, when in zip(resolutions(table), times["resolved"], strict=True)]
    also_closed = {folded(status) for status in closed_statuses}
    by_status = {pair: _is_closed(*pair, also_closed) for pair in {*zip(statuses, categories, strict=True)}}
    closings: list[datetime | None] = []
    stand_ins: Counter[str] = Counter()
    for row, pair in enumerate(zip(statuses, categories, strict=True)):
        is_closed = is_resolved[row] if by_status[pair] is None else by_status[pair]
        closing = times["resolved"][row] if is_closed else None
        if is_closed and closing is None and (name := next((n for n in _STAND_INS if times[n][row]), None)):
            closing = times[name][row]
            stand_ins[name] += 1
        closings.append(closing)
    for name, count in stand_ins.items():
        fix = "Fill in their Resolved dates" if "resolved" in table else "Export the Resolved column"
        message = f"closed issues with no resolved date count as closed {_STAND_INS[name]}. {fix} for exact counts."
        table.note("no_resolved_date", message, count)
    if not any(is_resolved) and not also_closed:
        _note_unknown_statuses(table, sorted({status for (status, _), closed in by_status.items() if closed is None}))
    return closings


def _is_closed(status: str, category: str, also_closed: set[str]) -> bool | None:
    if folded(status) in also_closed:
        return True
    known = next((word for word in map(folded, (category, status)) if word in CLOSED_STATUSES | OPEN_STATUSES), None)
    return None if known is None else known in CLOSED_STATUSES


def _note_unknown_statuses(table: Table, unknown: list[str]) -> None:
    if named := listed(quoted(status) for status in unknown if status):
        table.note("unknown_statuses", f"issues with the status {named} count as open. If not, set closed_statuses.")
    elif unknown and not any(table.cells("status")):
        table.note("no_status", "no issue has a status or a resolved date, so all count as open. Export both columns.")
