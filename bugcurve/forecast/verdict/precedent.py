"""How the project's earlier releases went: the targets they set, and the bugs that followed them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.predict import constants
from bugcurve.forecast.predict.constants import AfterShipping, TargetRule
from bugcurve.forecast.predict.distribution import KNOTS, Distribution
from bugcurve.forecast.predict.rates import MONTH, count_in_last

LEAST_BUGS = 10
"""Fewer say too little for a verdict, or for a release to serve as a precedent."""
LEAST_RELEASES = 3
FIRST_DAYS = 90
_RECENT_RELEASES = 8


@dataclass(frozen=True)
class Precedent:
    """A release on the eve of shipping, or a window on its last day."""

    name: str
    found: int
    open_share: float
    last_30_days: int
    run_up: int
    first_90_days: int | None  # None until they are over


@dataclass(frozen=True)
class Targets:
    max_new_bugs: int
    max_open_share: float
    min_found: int


@lru_cache(maxsize=8)
def precedents(view: ProjectView) -> tuple[Precedent, ...]:
    """The latest releases with enough bugs, newest first."""
    tested = (eve for eve in _eves(view) if eve.found >= LEAST_BUGS)
    return tuple(
        Precedent(
            name=eve.name,
            found=eve.found,
            open_share=eve.open_share,
            last_30_days=count_in_last(MONTH, eve.bugs.opened, eve.end.toordinal()),
            run_up=run_up(eve),
            first_90_days=first_90_days(view, eve),
        )
        for eve in islice(tested, _RECENT_RELEASES)
    )


def _eves(view: ProjectView) -> Iterator[ReleaseView]:
    if view.attribution == "window":
        for name, following in reversed([*zip(view.shipped, [*view.shipped.values()][1:], strict=False)]):
            yield view.earlier(following - timedelta(1)).release(name)
        return
    mentions = view.mentions
    early = mentions.release[mentions.opened < mentions.shipped[mentions.release]]
    # A project can have hundreds of releases that nobody tested, and a view of each would be slow.
    worth_a_look = {mentions.names[at] for at in np.flatnonzero(np.bincount(early) >= LEAST_BUGS)}
    for name, day in reversed(view.shipped.items()):
        if name in worth_a_look:
            yield view.earlier(day - timedelta(1)).release(name)


def run_up(release: ReleaseView) -> int:
    """The bugs of the 90 days to the end of its series."""
    return count_in_last(FIRST_DAYS, release.bugs.opened, release.end.toordinal())


def first_90_days(view: ProjectView, eve: ReleaseView) -> int | None:
    """The bugs of the 90 days after `eve`, if `view` has seen them all."""
    last = eve.end.toordinal() + FIRST_DAYS
    bugs = view.kept if view.attribution == "window" else view.release(eve.name).bugs
    return count_in_last(FIRST_DAYS, bugs.opened, last) if last <= view.day.toordinal() else None


def usual_targets(earlier: Sequence[Precedent], rule: TargetRule = constants.TARGET_RULE) -> Targets | None:
    if len(earlier) < LEAST_RELEASES:
        return None
    rates, shares, found = np.array([(each.last_30_days, each.open_share, each.found) for each in earlier]).T
    return Targets(
        max_new_bugs=math.ceil(rule.rate_slack * (np.quantile(rates, 0.75) + 1)),
        max_open_share=math.ceil(100 * np.quantile(shares, rule.open_quantile) - 1e-9) / 100,
        min_found=math.floor(np.quantile(found, rule.found_quantile)),
    )


def usual_aftermath(earlier: Sequence[Precedent], own_run_up: int) -> tuple[float, float] | None:
    """In logs: their usual first 90 days, and this release's run-up over theirs."""
    known = [(each.first_90_days, each.run_up) for each in earlier if each.first_90_days is not None]
    if len(known) < LEAST_RELEASES - 1:
        return None
    after, before = np.log1p(known).mean(axis=0)
    return float(after), math.log1p(own_run_up) - float(before)


def after_shipping(usual: ArrayLike, busier: ArrayLike, tuning: AfterShipping) -> Distribution:
    """A level rate, meant only for the total of the first 90 days."""
    mean = np.exp(np.add(usual, tuning.level) + np.multiply(busier, tuning.run_up_power))
    return Distribution(np.ones((1, len(KNOTS))) * mean / FIRST_DAYS, np.asarray(tuning.variance), np.ones(()))
