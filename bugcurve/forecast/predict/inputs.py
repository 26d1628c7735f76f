"""From a series of counts, or a release in its tracker, to the inputs for a distribution."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.predict import constants, signals
from bugcurve.forecast.predict.constants import Tuning
from bugcurve.forecast.predict.distribution import MIDDLES, SCENARIOS, Inputs
from bugcurve.forecast.predict.exponential import (
    CLEAR_DECAY,
    LEVEL_OR_DECAY,
    NOT_EXPONENTIAL,
    Exponential,
    fit_exponential,
)
from bugcurve.forecast.predict.own_past import OwnPast, age_of, past_after_release, past_before_release
from bugcurve.forecast.predict.posterior import Posterior, burstiness, weigh
from bugcurve.forecast.predict.rates import MONTH, PRIOR_BUGS, YEAR, daily, damp_bursts, discounted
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
WINDOW = Kind(horizon_days=30, recent_half_life=15, tuning=constants.WINDOW)


def kind_of(release: ReleaseView) -> Kind:
    return {"released": RELEASED, "current": WINDOW, "superseded": WINDOW}.get(release.stage, UNRELEASED)


def release_inputs(view: ProjectView, release: ReleaseView) -> tuple[Inputs, Posterior]:
    kind, last = kind_of(release), release.end.toordinal()
    view = view.earlier(release.end) if release.stage == "superseded" else view
    span = max(release.days, 1)
    ends, counts = np.arange(1.0, span + 1), daily(release.bugs.opened, last, span)
    recent = damp_bursts(_project_days(view) if kind is WINDOW else _release_days(release))
    bursts = burstiness(np.arange(1.0, len(recent) + 1), recent, _CURVE_HALF_LIFE, merge=7)
    posterior = weigh(ends, damp_bursts(counts), _CURVE_HALF_LIFE, _CURVE_TEMPERATURE * bursts)
    trust, past, exponential = span / (span + _DAYS_TO_HALF_TRUST), OwnPast(), NOT_EXPONENTIAL
    if kind is RELEASED:
        trust *= posterior.bugs / (posterior.bugs + _BUGS_TO_HALF_TRUST)
        past = past_after_release(view, release)
        if span > MONTH:  # Every release has a rush of reports in its first days.
            exponential = fit_exponential(ends, counts, CLEAR_DECAY)
    elif kind is UNRELEASED:
        past = past_before_release(view)
    inputs = _inputs(
        posterior,
        *discounted(recent, kind.recent_half_life),
        bursts=bursts,
        trust=trust,
        fade_time=age_of(release) / 2 + _LEAST_FADE_DAYS,
        known={name: signals.SIGNALS[name](view, release) for name in kind.tuning.signals},
        past=past,
        exponential=exponential,
    )
    return inputs, posterior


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
    inputs = _inputs(
        posterior,
        bugs,
        days,
        bursts=bursts,
        trust=1,
        fade_time=SERIES_SPAN / 2,
        known={},
        past=OwnPast(),
        exponential=fit_exponential(ends, counts, LEVEL_OR_DECAY),
    )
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
    past: OwnPast,
    exponential: Exponential,
) -> Inputs:
    log_rate = np.log((bugs + PRIOR_BUGS) / days)
    return Inputs(
        log_recent_rate=log_rate,
        recent_bugs=np.asarray(bugs),
        curves=trust * np.maximum(posterior.log_rates(MIDDLES, SCENARIOS) - log_rate, _DEEPEST_FALL),
        burstiness=np.asarray(bursts),
        fade_time=np.asarray(fade_time),
        signals={name: np.asarray(value) for name, value in known.items()},
        past_evidence=np.asarray(past.evidence),
        past_log_ratio=np.asarray(past.log_ratio),
        past_scatter=np.asarray(past.scatter),
        exponential_evidence=np.asarray(exponential.log_bayes_factor),
        exponential=exponential.log_rates,
    )
