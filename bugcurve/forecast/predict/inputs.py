"""From a series of counts, or a release in its tracker, to the inputs for a distribution."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.predict import constants, signals
from bugcurve.forecast.predict.constants import Tuning
from bugcurve.forecast.predict.distribution import MIDDLES, SCENARIOS, Inputs
from bugcurve.forecast.predict.posterior import PRIOR_BUGS, Posterior, burstiness, weigh
from bugcurve.forecast.predict.rates import YEAR, daily, damp_bursts, discounted
from bugcurve.models.curve import Array

SERIES_SPAN = 180.0
"""A bare series is rescaled to this many days, so that its time unit does not matter."""

_DEEPEST_FALL = -2.5  # A curve's log rate runs to minus infinity; real bugs never quite stop.
_CURVE_HALF_LIFE = 120
_CURVE_TEMPERATURE = 3
_DAYS_TO_HALF_TRUST = 14  # A curve through a few days says little about months.
_BUGS_TO_HALF_TRUST = 60  # Only after release, where the curves have the largest share.
_LEAST_FADE_DAYS = 60
_RUN_UP_DAYS = 14  # Counted in the recent rate, so that a release has one on its first day.
_SERIES_CURVE_HALF_LIFE = SERIES_SPAN / 2
_SERIES_RECENT_HALF_LIFE = SERIES_SPAN / 10


@dataclass(frozen=True)
class Kind:
    """Each stage of a release has its own kind of future."""

    horizon_days: int
    recent_half_life: int
    tuning: Tuning


RELEASED = Kind(horizon_days=90, recent_half_life=30, tuning=constants.RELEASED)
UNRELEASED = Kind(horizon_days=30, recent_half_life=10, tuning=constants.UNRELEASED)
WINDOW = Kind(horizon_days=30, recent_half_life=20, tuning=constants.WINDOW)


def kind_of(release: ReleaseView) -> Kind:
    return {"released": RELEASED, "current": WINDOW, "superseded": WINDOW}.get(release.stage, UNRELEASED)


def release_inputs(view: ProjectView, release: ReleaseView) -> tuple[Inputs, Posterior]:
    kind, last = kind_of(release), release.end.toordinal()
    view = view.earlier(release.end) if release.stage == "superseded" else view
    span = max(release.days, 1)
    counts = damp_bursts(daily(release.bugs.opened, last, span))
    ends = np.arange(1.0, span + 1)
    recent = damp_bursts(_project_days(view) if kind is WINDOW else _release_days(release))
    bursts = burstiness(np.arange(1.0, len(recent) + 1), recent, _CURVE_HALF_LIFE, merge=7)
    posterior = weigh(ends, counts, _CURVE_HALF_LIFE, _CURVE_TEMPERATURE * bursts)
    bugs, days = discounted(recent, kind.recent_half_life)
    wanted = {*kind.tuning.level_by, *kind.tuning.fade_by, *kind.tuning.variance_by}
    known = {name: signals.SIGNALS[name](view, release) for name in wanted}
    trust = span / (span + _DAYS_TO_HALF_TRUST)
    if kind is RELEASED:
        trust *= posterior.bugs / (posterior.bugs + _BUGS_TO_HALF_TRUST)
    fade_time = span / 2 + _LEAST_FADE_DAYS
    return _inputs(posterior, bugs, days, bursts=bursts, trust=trust, fade_time=fade_time, known=known), posterior


def _release_days(release: ReleaseView) -> Array:
    run_up = daily(release.named.opened, release.start.toordinal() - 1, max(_RUN_UP_DAYS - release.days, 0))
    return np.concatenate([run_up, release.daily_counts()])


def _project_days(view: ProjectView) -> Array:
    """A window's bugs are the project's, which did not start afresh with it."""
    opened, last = view.kept.opened, view.day.toordinal()
    return daily(opened, last, int(np.clip(last + 1 - opened.min(initial=last), _RUN_UP_DAYS, YEAR)))


def series_inputs(times: Array, counts: Array) -> tuple[Inputs, Posterior]:
    ends = times / times[-1] * SERIES_SPAN
    bursts = burstiness(ends, counts, SERIES_SPAN, merge=max(1, len(ends) // 24))
    posterior = weigh(ends, counts, _SERIES_CURVE_HALF_LIFE, bursts)
    by_day = np.diff(np.interp(np.arange(SERIES_SPAN + 1), np.r_[0, ends], np.r_[0, np.cumsum(counts)]))
    bugs, days = discounted(by_day, _SERIES_RECENT_HALF_LIFE)
    # A series that has risen and fallen goes on falling; one that dipped in the middle is apt to revive.
    fifths = by_day.reshape(5, -1).sum(axis=1)
    hump = np.log((fifths[1:-1].mean() + 1) / (fifths[[0, -1]].mean() + 1))
    inputs = _inputs(posterior, bugs, days, bursts=bursts, trust=1, fade_time=SERIES_SPAN / 2, known={"hump": hump})
    return inputs, posterior


def _inputs(
    posterior: Posterior,
    bugs: float,
    days: float,
    *,
    bursts: float,
    trust: float,
    fade_time: float,
    known: Mapping[str, float],
) -> Inputs:
    log_rate = np.log((bugs + PRIOR_BUGS) / days)
    return Inputs(
        log_recent_rate=log_rate,
        recent_bugs=np.asarray(bugs),
        curves=trust * np.maximum(posterior.log_rates(MIDDLES, SCENARIOS) - log_rate, _DEEPEST_FALL),
        burstiness=np.asarray(bursts),
        fade_time=np.asarray(fade_time),
        signals={name: np.asarray(value) for name, value in known.items()},
    )
