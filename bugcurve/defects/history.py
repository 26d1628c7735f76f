"""Each issue as it stood on every day of its life, worked out by undoing its changes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, tzinfo
from functools import cached_property
from itertools import pairwise

import numpy as np

from bugcurve.defects.bug_days import NEVER, Days
from bugcurve.defects.closings import Closings
from bugcurve.defects.renames import VERSION_FIELDS, Renames, undone, values_of
from bugcurve.records import Change, Issue, Release


@dataclass(frozen=True, eq=False)
class IssueStates:
    """Parallel arrays with a row for each state of each issue, in order of opening. An unchanged issue has one row."""

    issues: list[Issue]
    opened: Days
    closed: Days  # NEVER if it did not close in this state
    since: Days  # the first day that ended in this state
    until: Days  # the first that no longer did; NEVER for today's

    @cached_property
    def issue_numbers(self) -> Days:
        """Equal for the states of one issue."""
        is_last = self.until == NEVER
        numbers: Days = np.cumsum(is_last, dtype=np.int64) - is_last
        return numbers


def issue_states(
    issues: Sequence[Issue], releases: Collection[Release], history_from: date | None, zone: tzinfo
) -> IssueStates:
    changed = any(issue.changes for issue in issues)
    closings = Closings(issues if changed else (), history_from, zone)
    renames = Renames(issues if changed else (), releases, zone)

    def day(moment: datetime | None) -> int:
        return moment.astimezone(zone).toordinal() if moment else NEVER

    states, days = [], []
    for issue in issues:
        opened = day(issue.created)
        if not issue.changes:
            states.append(issue)
            days.append((opened, day(issue.closed), opened, NEVER))
            continue
        edits = [(day(change.at), change) for change in renames.repaired(issue) if change.field != "status"]
        for state, first_day, end in _states(issue, opened, edits, closings.of(issue)):
            states.append(state)
            days.append((opened, day(state.closed), first_day, end))
    first, closed, since, until = np.array(days, dtype=np.int64).reshape(-1, 4).T.copy()
    # Imports can stamp a closing before the opening.
    return IssueStates(states, first, np.maximum(closed, first), since, until)


def _states(
    issue: Issue, opened: int, edits: list[tuple[int, Change]], closings: Sequence[tuple[datetime, int]]
) -> list[tuple[Issue, int, int]]:
    """Each state with its first day and the day after its last, oldest first."""
    cuts = {day for day, _ in edits} | {until for _, until in closings}
    days = [opened, *sorted(day for day in cuts if opened < day < NEVER), NEVER]
    state, states = issue, []
    for until, since in pairwise(reversed(days)):
        while edits and edits[-1][0] >= until:
            state = _undo(state, edits.pop()[1])
        closed = next((moment for moment, end in closings if end >= until), None)
        states.append((state if state.closed == closed else replace(state, closed=closed), since, until))
    return states[::-1]


def _undo(issue: Issue, change: Change) -> Issue:
    if change.field in ("type", "resolution", "priority"):
        return replace(issue, **{change.field: "".join(change.old[:1])})  # type: ignore[arg-type]
    if change.field not in (*VERSION_FIELDS, "labels"):
        return issue
    values = undone(values_of(issue, change.field), change)
    if change.field != "fix_versions":
        return replace(issue, **{change.field: values})  # type: ignore[arg-type]
    # History does not tell a milestone from a fix version, so a lone one stands for both.
    milestone = issue.milestone if issue.milestone in values else "".join(values[:1]) if len(values) == 1 else ""
    return replace(issue, fix_versions=values, milestone=milestone)


def planned_day(changes: Sequence[Change], day: date, zone: tzinfo) -> date | None:
    """A release's planned day at the end of `day`, given at least one change of it."""
    value = next((change.old for change in changes if change.at.astimezone(zone).date() > day), changes[-1].new)
    return date.fromisoformat(value[0]) if value else None
