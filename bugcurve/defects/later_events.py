"""What a file holds after its assumed last day, which is the day its newest issue was opened."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from bugcurve.defects.bug_days import NEVER
from bugcurve.defects.index import ProjectIndex
from bugcurve.defects.renames import VERSION_FIELDS, values_of
from bugcurve.records import Issue


@dataclass(frozen=True)
class LaterEvents:
    last_day: date
    closings: int
    edits: int
    releases: int
    moves_a_blocker: bool


def later_events(index: ProjectIndex, day: date) -> LaterEvents | None:
    """Days still to come are plans or slips, and `observed_until` cannot be set to them."""
    states, first, today = index.states, day.toordinal(), datetime.now(index.rules.zone).toordinal()
    shipped = [
        each.day.toordinal() for each in index.attributor.listed if each.released and not each.configured and each.day
    ]
    every = (states.closed[states.until == NEVER], states.since, np.array(shipped, dtype=np.int64))
    closings, edits, releases = (days[(first < days) & (days <= today)] for days in every)
    last = max(days.max(initial=0) for days in (closings, edits, releases))
    if not last:
        return None
    blockers = index.blockers
    then, now = (
        states.issue_numbers[each.row[each.is_open]] for each in (index.on(first, blockers), index.on(last, blockers))
    )
    edited = blockers.row[(states.since[blockers.row] > first) & blockers.is_open]
    replanned = any(_versions(states.issues[row]) != _versions(states.issues[row - 1]) for row in edited)
    moves_a_blocker = replanned or not np.array_equal(then, now)
    return LaterEvents(date.fromordinal(last), len(closings), len(edits), len(releases), moves_a_blocker)


def _versions(issue: Issue) -> tuple[set[str], ...]:
    return tuple({*values_of(issue, field)} for field in VERSION_FIELDS)
