"""What a tracker knows about a release's future besides its own counts. Each signal is 0 when it has nothing to say."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.defects.versions import is_prerelease
from bugcurve.forecast.predict.own_past import age_of
from bugcurve.forecast.predict.rates import MONTH, PRIOR_BUGS, YEAR, daily, damp_bursts, discounted
from bugcurve.forecast.predict.successors import successors

_LONG_SILENCE = 120
_LARGEST_SURGE = 2  # A tracker that has gone quieter than this is not in a passing lull.
_USUAL_AGE = 100  # days; assumed until the project's own releases say otherwise
_USUAL_WEIGHT = 5  # in bugs
_SETTLING_IN_DAYS = 10  # keeps bugs of the release day itself from dominating a mean of logs


def report_age(view: ProjectView, release: ReleaseView) -> float:
    """How long after shipping the project's other releases still draw bugs, as a log ratio to the usual."""
    mentions = view.mentions
    age = mentions.opened - mentions.shipped[mentions.release]
    counted = (age >= 0) & (mentions.release != mentions.names.index(release.name))
    if not is_prerelease(release.name):  # A candidate's short life says nothing of a final release's.
        counted &= ~_prereleases(tuple(mentions.names))[mentions.release]
    recency = np.exp2((mentions.opened[counted] - view.day.toordinal()) / YEAR)
    log_ages = np.log((age[counted] + _SETTLING_IN_DAYS) / _USUAL_AGE)
    return float((recency * log_ages).sum() / (recency.sum() + _USUAL_WEIGHT))


@lru_cache(maxsize=8)
def _prereleases(names: tuple[str, ...]) -> NDArray[np.bool_]:
    return np.array([is_prerelease(name) for name in names], dtype=bool)


def new_successor(view: ProjectView, release: ReleaseView) -> float:
    """1 on the day a successor ships, then halving monthly: the recent rate has yet to feel it."""
    newest = max(successors(view, release.name).values(), default=None)
    return float(2 ** ((newest - view.day).days / MONTH)) if newest else 0.0


def just_shipped(view: ProjectView, release: ReleaseView) -> float:
    """1 on its release day and 0 a month later: until users have it, its rate understates what they will find."""
    return float(max(1 - (age_of(release) - 1) / MONTH, 0) ** 2)


def silence(view: ProjectView, release: ReleaseView) -> float:
    """The log of how far its silence outlasts what the recent rate can remember."""
    last_heard = int(release.named.opened.max(initial=release.start.toordinal()))
    return float(np.log(max((view.day.toordinal() - last_heard) / _LONG_SILENCE, 1)))


def few_bugs(view: ProjectView, release: ReleaseView) -> float:
    """1 with no bugs, and a half with one: most versions that nobody has tested yet stay that way for months."""
    return 1 / (len(release.named) + 1)


def behind_busiest(view: ProjectView, release: ReleaseView) -> float:
    """Its recent bugs as a log ratio to the busiest version's. It tends to catch up, once it has some of its own."""
    mentions, last = view.mentions, view.day.toordinal()
    busiest = np.bincount(mentions.release, np.exp2((mentions.opened - last) / MONTH)).max(initial=0)
    own = np.exp2((release.named.opened - last) / MONTH).sum()
    return float(own / (own + 1) * np.log((own + PRIOR_BUGS) / (busiest + PRIOR_BUGS)))


def tracker_surge(view: ProjectView, release: ReleaseView) -> float:
    """The whole tracker's last weeks as a log ratio to its last months. Surges and lulls tend to pass."""
    opened, last = view.issues_opened, view.day.toordinal()
    if not len(opened):
        return 0.0
    counts = damp_bursts(daily(opened, last, min(last + 1 - opened[0], 2 * YEAR)))
    (lately, few_days), (before, many_days) = discounted(counts, 15), discounted(counts, 120)
    usual = before / many_days * few_days
    return float(np.log(np.clip((lately + PRIOR_BUGS) / (usual + PRIOR_BUGS), 1 / _LARGEST_SURGE, _LARGEST_SURGE)))


SIGNALS: dict[str, Callable[[ProjectView, ReleaseView], float]] = {
    signal.__name__: signal
    for signal in (report_age, new_successor, just_shipped, silence, few_bugs, behind_busiest, tracker_surge)
}
