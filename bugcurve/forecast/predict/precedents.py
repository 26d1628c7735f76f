"""The earlier releases that a coming one is compared with, each as it stood on the eve of shipping."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from itertools import islice

import numpy as np

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.defects.versions import is_patch
from bugcurve.forecast.predict.rates import MONTH, count_in_last

LEAST_BUGS = 10
"""Fewer say too little for a verdict, or for a release to serve as a precedent."""
LEAST_RELEASES = 3
FIRST_DAYS = 90
_MOST_RELEASES = 8


@dataclass(frozen=True)
class RunUp:
    """Where a release stands before it ships."""

    found: int
    open: int
    open_share: float
    last_30_days: int
    last_90_days: int
    project_last_90_days: int  # the bugs of all releases


@dataclass(frozen=True)
class Precedent:
    name: str
    run_up: RunUp
    start: int  # the bugs of its first 90 days


def run_up_of(view: ProjectView, release: ReleaseView) -> RunUp:
    opened, last = release.bugs.opened, release.end.toordinal()
    return RunUp(
        found=release.found,
        open=release.backlog,
        open_share=release.open_share,
        last_30_days=count_in_last(MONTH, opened, last),
        last_90_days=count_in_last(FIRST_DAYS, opened, last),
        project_last_90_days=count_in_last(FIRST_DAYS, view.kept.opened, last),
    )


def precedents(view: ProjectView, release: ReleaseView) -> tuple[Precedent, ...]:
    """The latest versions of its kind whose start is over, newest first; of any kind if too few; else none."""
    return _precedents(view, is_patch(release.name)) or _precedents(view, None)


@lru_cache(maxsize=24)
def _precedents(view: ProjectView, patch: bool | None) -> tuple[Precedent, ...]:
    over = view.day - timedelta(FIRST_DAYS - 1)
    names = (name for name in _candidates(view) if view.shipped[name] <= over and patch in (None, is_patch(name)))
    found = tuple(
        Precedent(eve.name, run_up_of(then, eve), first_90_days(view, eve) or 0) for then, eve in _eves(view, names)
    )
    return found if len(found) >= LEAST_RELEASES else ()


@lru_cache(maxsize=8)
def latest_run_ups(view: ProjectView) -> dict[str, RunUp]:
    """Of the latest releases or windows, whatever their kind and however recent; newest first."""
    return {eve.name: run_up_of(then, eve) for then, eve in _eves(view, _candidates(view))}


def _candidates(view: ProjectView) -> Iterator[str]:
    if view.attribution == "window":
        return reversed([*view.shipped][:-1])
    mentions = view.mentions
    early = mentions.release[mentions.opened < mentions.shipped[mentions.release]]
    # A project can have hundreds of releases that nobody tested, and a view of each would be slow.
    worth_a_look = {mentions.names[at] for at in np.flatnonzero(np.bincount(early) >= LEAST_BUGS)}
    return (name for name in reversed(view.shipped) if name in worth_a_look)


def _eves(view: ProjectView, names: Iterator[str]) -> Iterator[tuple[ProjectView, ReleaseView]]:
    """A version's eve is the day before it shipped, and a window's its last day."""
    ships = view.shipped
    if view.attribution == "window":
        ships = dict(zip(ships, [*ships.values()][1:], strict=False))
    eves = ((then := view.earlier(ships[name] - timedelta(1)), then.release(name)) for name in names)
    whole = ((then, eve) for then, eve in eves if eve.found >= LEAST_BUGS and not eve.partly_observed)
    return islice(whole, _MOST_RELEASES)


def first_90_days(view: ProjectView, eve: ReleaseView) -> int | None:
    """The bugs of the 90 days after `eve`, if `view` has seen them all."""
    last = eve.end.toordinal() + FIRST_DAYS
    bugs = view.kept if view.attribution == "window" else view.release(eve.name).bugs
    return count_in_last(FIRST_DAYS, bugs.opened, last) if last <= view.day.toordinal() else None
