"""The open blockers in a release's way, and those deferred. No counting rule hides one."""

from collections.abc import Sequence

import numpy as np

from bugcurve.defects.bug_days import NEVER, BugDays, Days
from bugcurve.defects.index import ProjectIndex
from bugcurve.defects.plans import is_deferred


def open_blockers(
    index: ProjectIndex, candidates: Sequence[BugDays], day: int, coming: str | None, with_later_edits: bool
) -> tuple[BugDays, BugDays]:
    """Those of the `candidates` that are in the way at the end of `day`, and those deferred beyond `coming`.

    With later edits, one that is in the way today counts as well, whatever it was on `day`.
    """
    states = index.states
    rows = np.unique(np.concatenate([each.row[each.blocker] for each in candidates]))
    if not len(rows):
        return index.no_bugs, index.no_bugs
    is_open = index.held_on(day, rows) & (states.closed[rows] > day)
    if with_later_edits:
        is_open |= (states.until[rows] == NEVER) & (states.closed[rows] == NEVER)
    rows = rows[is_open & (states.opened[rows] <= day)]
    deferred = np.array([bool(coming and is_deferred(states.issues[row], coming, index.rules)) for row in rows], bool)
    numbers = states.issue_numbers

    def once_each(chosen: Days) -> BugDays:
        chosen = chosen[np.unique(numbers[chosen], return_index=True)[1]]
        return BugDays(states.opened[chosen], np.full_like(chosen, NEVER), np.ones(len(chosen), dtype=bool), chosen)

    in_the_way = rows[~deferred]
    return once_each(in_the_way), once_each(rows[~np.isin(numbers[rows], numbers[in_the_way])])
