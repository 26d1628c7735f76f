"""What a tracker knows about a release's future besides its own counts. Each signal is 0 when it has nothing to say."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.defects.versions import Version, parse_version
from bugcurve.forecast.predict.posterior import PRIOR_BUGS
from bugcurve.forecast.predict.rates import MONTH, YEAR, daily, damp_bursts, discounted

_LONG_SILENCE = 120
_USUAL_SHELF_LIFE = 100  # days; assumed until the project's own releases say otherwise
_USUAL_WEIGHT = 5  # in bugs
_SETTLING_IN_DAYS = 10  # keeps bugs of the release day itself from dominating a mean of logs


def shelf_life(view: ProjectView, release: ReleaseView) -> float:
    """How long after shipping the project's other releases still draw bugs, as a log ratio to the usual."""
    mentions = view.mentions
    age = mentions.opened - mentions.shipped[mentions.release]
    counted = (age >= 0) & (mentions.release != mentions.names.index(release.name))
    recency = np.exp2((mentions.opened[counted] - view.day.toordinal()) / YEAR)
    log_ages = np.log((age[counted] + _SETTLING_IN_DAYS) / _USUAL_SHELF_LIFE)
    return float((recency * log_ages).sum() / (recency.sum() + _USUAL_WEIGHT))


def overtaken(view: ProjectView, release: ReleaseView) -> float:
    """1 once a higher version has shipped, since users move on to it. Names without a version go by date."""
    shipped = view.shipped if view.rules.group_patches else view.all_shipped
    own = _version(release.name)
    if own is None:
        return float(any(day > release.start for day in view.shipped.values()))
    return float(any(_is_higher(other, own) for other in map(_version, reversed(shipped)) if other))


def new_rival(view: ProjectView, release: ReleaseView) -> float:
    """1 on the day a later release ships, then halving monthly: the recent rate has yet to feel it."""
    newest = max(view.shipped.values(), default=release.start)
    return float(2 ** ((newest - view.day).days / MONTH)) if newest > release.start else 0.0


def just_shipped(view: ProjectView, release: ReleaseView) -> float:
    """1 on its release day and 0 a month later: until users have it, its rate understates what they will find."""
    return float(max(1 - (release.days - 1) / MONTH, 0) ** 2)


def silence(view: ProjectView, release: ReleaseView) -> float:
    """The log of how far its silence outlasts what the recent rate can remember."""
    last_heard = int(release.named.opened.max(initial=release.start.toordinal()))
    return float(np.log(max((view.day.toordinal() - last_heard) / _LONG_SILENCE, 1)))


def attention(view: ProjectView, release: ReleaseView) -> float:
    """Its recent bugs as a log ratio to the busiest version's. A version in the shadow tends to catch up."""
    mentions, last = view.mentions, view.day.toordinal()
    busiest = np.bincount(mentions.release, np.exp2((mentions.opened - last) / MONTH)).max(initial=0)
    own = np.exp2((release.named.opened - last) / MONTH).sum()
    return float(np.log((own + PRIOR_BUGS) / (busiest + PRIOR_BUGS)))


def tracker_surge(view: ProjectView, release: ReleaseView) -> float:
    """The whole tracker's last weeks as a log ratio to its last months. Surges and lulls tend to pass."""
    opened, last = view.issues_opened, view.day.toordinal()
    if not len(opened):
        return 0.0
    counts = damp_bursts(daily(opened, last, min(last + 1 - opened[0], 2 * YEAR)))
    (lately, few_days), (before, many_days) = discounted(counts, 15), discounted(counts, 120)
    usual = before / many_days * few_days
    return float(np.log((lately + PRIOR_BUGS) / (usual + PRIOR_BUGS)))


SIGNALS: dict[str, Callable[[ProjectView, ReleaseView], float]] = {
    signal.__name__: signal
    for signal in (shelf_life, overtaken, new_rival, just_shipped, silence, attention, tracker_surge)
}

_version = lru_cache(maxsize=4096)(parse_version)


def _is_higher(other: Version, own: Version) -> bool:
    # A bare number among dotted versions is a sprint or a year.
    same_scheme = other.product == own.product and (len(other.numbers) > 1) == (len(own.numbers) > 1)
    return same_scheme and (other.key[0], other.is_final) > (own.key[0], own.is_final)
