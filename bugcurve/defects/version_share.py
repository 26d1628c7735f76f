"""Warnings about the share of bugs whose reporters state a version."""

from datetime import date

import numpy as np

from bugcurve.defects.project_view import ProjectView
from bugcurve.defects.reported import ENOUGH_SHARE, stated_share
from bugcurve.records import DataWarning

_LEAST_BUGS = 20
_YEAR = 365
_SHARP_CHANGE = 0.25
_STANDARD_ERRORS = 4  # high, because the best of twelve dates is tested every night


def versions_are_stated(view: ProjectView) -> DataWarning | None:
    """A config that chose windows in so many words is left in peace."""
    if view.attribution != "window" or view.rules.attribution or not view.is_latest:
        return None
    share, heading = stated_share(view.newest_reported)
    if len(view.newest_reported) < _LEAST_BUGS or share < ENOUGH_SHARE:
        return None
    where = f", under {heading!r}" if heading else ""
    return DataWarning(
        "versions_are_stated",
        f'{share:.0%} of recent bugs state a version{where}. Set attribution = "reported" for a verdict on each '
        'version, or attribution = "window" to go on counting by window without this hint.',
    )


def stated_share_changed(view: ProjectView) -> DataWarning | None:
    """Each month of the last year is tried as the turn: the bugs since, against those of the year before."""
    if view.attribution != "reported":
        return None
    today = view.day.toordinal()
    turns = today - 30 * np.arange(1, 13)
    edges = np.array([turns - _YEAR, turns, np.full_like(turns, today + 1)])
    bugs = np.diff(np.searchsorted(view.bugs.opened, edges), axis=0)
    stated = bugs - np.diff(np.searchsorted(view.unversioned.opened, edges), axis=0)
    enough = (bugs >= _LEAST_BUGS).all(axis=0)
    turns, bugs, stated = turns[enough], bugs[:, enough], stated[:, enough]
    before, since = stated / bugs
    pooled = (stated.sum(axis=0) + 1) / (bugs.sum(axis=0) + 2)
    errors = abs(since - before) / np.sqrt(pooled * (1 - pooled) * (1 / bugs).sum(axis=0))
    errors[abs(since - before) < _SHARP_CHANGE] = 0
    if errors.max(initial=0) < _STANDARD_ERRORS:
        return None
    turn = errors.argmax()
    return DataWarning(
        "stated_share_changed",
        f"The share of bugs that state a version went from {before[turn]:.0%} to {since[turn]:.0%} around "
        f"{date.fromordinal(turns[turn]):%Y-%m}, as when an issue form changes. The counts moved with it, so those "
        "from before and after do not compare.",
    )
