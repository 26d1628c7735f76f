"""Why a bug is not counted: each reason, in the order in which the funnel applies them.

`classify.py` decides what is a bug, and `attribution.py` which releases it names. The other reasons are decided here.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np
from numpy.typing import NDArray

from bugcurve.defects.bug_days import BugDays

REASONS = {
    "not_a_bug": "Not a bug",
    "no_version": "Names no version",
    "other_release": "Belongs to another release",
    "closed_before_release": "Closed before the release",
    "resolution": "Excluded resolution",
    "still_open": "Still open (closed_only)",
}


def apply_exclusions(
    bugs: BugDays, released_on: date | None, has_excluded_resolution: NDArray[np.bool_], closed_only: bool
) -> tuple[BugDays, dict[str, int]]:
    """The bugs that count, and how many each reason dropped."""
    is_open = bugs.is_open
    reasons = {
        "closed_before_release": bugs.closed < (released_on.toordinal() if released_on else 0),
        # A bug has no resolution until it closes, so on earlier days it counts.
        "resolution": has_excluded_resolution & ~is_open,
        "still_open": is_open & closed_only,
    }
    kept = np.ones(len(bugs), dtype=bool)
    dropped = {}
    for reason, drops in reasons.items():
        dropped[reason] = int(np.count_nonzero(kept & drops))
        kept &= ~drops
    return bugs[kept], dropped


def funnel_rows(issues: int, excluded: Mapping[str, int]) -> list[tuple[str, int, int]]:
    """Each step's name, the issues it dropped and those left after it."""
    left = issues
    return [(label, excluded[reason], left := left - excluded[reason]) for reason, label in REASONS.items()]
