"""Several models on one series."""

from collections.abc import Sequence

import numpy as np

from bugcurve.errors import InputError
from bugcurve.models import BASS_CURVES, GROWTH_CURVES, GSRM_VARIANTS, Fit, Status, fit, fit_gsrm, laplace_trend
from bugcurve.models.curves import curve_named
from bugcurve.models.results import check_positive
from bugcurve.reports.studies.documents import Series, SeriesFits


def fit_series(
    series: Series,
    models: Sequence[str] = (),
    method: str | None = None,
    *,
    users: float | None = None,
    t1: float | None = None,
    seed: int = 0,
    mission_time: float | None = None,
    target_intensity: float | None = None,
) -> SeriesFits:
    """By default the eight curves and the five Bass models by maximum likelihood; GSRM alone by least squares.

    The default `mission_time` is the series' usual interval.
    """
    names = [*dict.fromkeys(models or (*GROWTH_CURVES, *BASS_CURVES))]
    for name in names:
        curve_named(name)
    stepped = [name for name in names if name.startswith("gsrm-2")]
    if t1 is not None and not stepped:
        raise InputError("t1 is when the rate of a gsrm-2 variant changes. Add one, such as --model gsrm-2-2.")
    if users is not None and not set(names) & set(BASS_CURVES):
        raise InputError("Only the Bass models have users. Add one, such as --model bass-1.")
    method = method or ("lsq" if set(names) <= set(GSRM_VARIANTS) else "mle")
    for name, value in (("mission time", mission_time), ("target intensity", target_intensity)):
        if value is not None:
            check_positive(name, value)

    times, counts, exact = series.times, series.counts, series.exact_times
    simulations = {
        name: fit_gsrm(times, counts, name, method, t1 if name in stepped else None, seed, exact_times=exact)
        for name in names
        if name in GSRM_VARIANTS
    }
    fits = [
        simulations[name].drift if name in simulations else fit(times, counts, name, method, exact_times=exact)
        for name in names
    ]
    if users is not None:
        fits = [each.with_users(users) for each in fits]
    trend = laplace_trend(times, counts, exact_times=exact)
    mission_time = mission_time or float(np.median(np.diff(times, prepend=0)))
    return SeriesFits(series, trend, tuple(sorted(fits, key=_rank)), simulations, mission_time, target_intensity)


def _rank(fitted: Fit) -> tuple[bool, float]:
    """Nested curves tie but for rounding error, and then keep their order, in which the simpler comes first."""
    return fitted.status == Status.TOO_FEW_POINTS, float(f"{fitted.aic if fitted.method == 'mle' else fitted.sse:.5g}")
