"""Whether each issue of a table is closed, and since when."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime

from bugcurve.connectors.files.formats.table import Table
from bugcurve.connectors.files.reading import listed, quoted
from bugcurve.connectors.files.vocabulary import WORDS, folded

_IS_CLOSED = dict.fromkeys(WORDS["open_statuses"], False) | dict.fromkeys(WORDS["closed_statuses"], True)
_BY_CATEGORY = _IS_CLOSED | {"true": False, "false": True}  # Bugzilla's is_open
# Where the time of closing is taken from, best first.
_STAND_INS = {
    "status_changed": "when their status category last changed",
    "updated": "at their last update, which may be later than the truth",
    "created": "when they were opened, which is earlier than the truth",
}


def resolutions(table: Table) -> list[str]:
    return ["" if folded(text) in WORDS["no_resolution"] else text for text in table.texts("resolution")]


def closing_times(
    table: Table, times: Mapping[str, Sequence[datetime | None]], declared: Mapping[str, bool]
) -> list[datetime | None]:
    """`declared` says of the user's own statuses whether they are closed."""
    closings: list[datetime | None] = []
    stand_ins: Counter[str] = Counter()
    for row, is_closed in enumerate(_are_closed(table, times["resolved"], declared)):
        closing = times["resolved"][row] if is_closed else None
        if is_closed and closing is None and (name := next((n for n in _STAND_INS if times[n][row]), None)):
            closing = times[name][row]
            stand_ins[name] += 1
        closings.append(closing)
    for name, count in stand_ins.items():
        fix = "Fill in their Resolved dates" if "resolved" in table else "Export the Resolved column"
        message = f"closed issues with no resolved date count as closed {_STAND_INS[name]}. {fix} for exact counts."
        table.note("no_resolved_date", message, count)
    return closings


def _are_closed(table: Table, resolved: Sequence[datetime | None], declared: Mapping[str, bool]) -> list[bool | None]:
    """A known status outranks a resolution and its date, which a reopened issue can keep."""
    statuses = table.texts("status")
    pairs = [*zip(map(folded, statuses), map(folded, table.texts("status_category")), strict=True)]
    declared = {folded(status): is_closed for status, is_closed in declared.items()}
    meaning = {(s, c): declared.get(s, _BY_CATEGORY.get(c, _IS_CLOSED.get(s))) for s, c in {*pairs}}
    states = [meaning[pair] for pair in pairs]
    unknown = [row for row, state in enumerate(states) if state is None]
    if not unknown:
        return states
    texts = resolutions(table)
    # Some trackers fill in a date, or a resolution such as "open", for every issue. Then it shows nothing.
    known_open = [row for row, state in enumerate(states) if state is False]
    dates_tell = not (known_open and all(resolved))
    texts_tell = not all(texts)
    guesses: Counter[tuple[str, str]] = Counter()
    rework = {*filter(_is_rework, {statuses[row] for row in unknown})}
    for row in unknown:
        by_text = bool(texts[row]) if texts_tell else _IS_CLOSED.get(folded(texts[row]), False)
        states[row] = statuses[row] not in rework and (by_text or (dates_tell and bool(resolved[row])))
        guesses[statuses[row], "closed" if states[row] else "open"] += 1
    if named := listed((f"{n:,} {quoted(s)} count as {state}" for (s, state), n in guesses.most_common() if s), 40):
        fix = "If that is wrong, set closed_statuses or open_statuses."
        table.note("unknown_statuses", f"some statuses are not known, so were guessed: {named}. {fix}")
    elif not any(statuses) and not any(states):
        table.note("no_status", "no issue has a status or a resolved date, so all count as open. Export both columns.")
    return states


def _is_rework(status: str) -> bool:
    words = map(folded, re.split(r"[\W_]+|(?<=[^ -~])(?=[A-Z])", status))  # Japanese joins them, as in 検証NG
    return any(part in folded(status) for part in WORDS["rework"]) or not WORDS["rework_words"].isdisjoint(words)
