"""Several models on one series."""

from collections.abc import Sequence

from bugcurve.errors import InputError
from bugcurve.models import BASS_CURVES, GROWTH_CURVES, GSRM_VARIANTS, Fit, Status, fit, fit_gsrm, laplace_trend
from bugcurve.models.curves import curve_named
from bugcurve.reports.studies.documents import Series, SeriesFits


def fit_series(
    series: Series,
    models: Sequence[str] = (),
    method: str | None = None,
    *,
    users: float | None = None,
    t1: float | None = None,
    seed: int = 0,
) -> SeriesFits:
    """By default the eight curves and the five Bass models by maximum likelihood; GSRM alone by least squares."""
    names = [*dict.fromkeys(models or (*GROWTH_CURVES, *BASS_CURVES))]
    for name in names:
        curve_named(name)
    stepped = [name for name in names if name.startswith("gsrm-2")]
    if t1 is not None and not stepped:
        raise InputError("t1 is when the rate of a gsrm-2 variant changes. Add one, such as --model gsrm-2-2.")
    if users is not None and not set(names) & set(BASS_CURVES):
        raise InputError("Only the Bass models have users. Add one, such as --model bass-1.")
    method = method or ("lsq" if set(names) <= set(GSRM_VARIANTS) else "mle")

    simulations = {
        name: fit_gsrm(series.times, series.counts, name, method, t1 if name in stepped else None, seed)
        for name in names
        if name in GSRM_VARIANTS
    }
    fits = [
        simulations[name].drift if name in simulations else fit(series.times, series.counts, name, method)
        for name in names
    ]
    if users is not None:
        fits = [each.with_users(users) for each in fits]
    return SeriesFits(series, laplace_trend(series.times, series.counts), tuple(sorted(fits, key=_rank)), simulations)


def _rank(fitted: Fit) -> tuple[bool, float]:
    """Nested curves tie but for rounding error, and then keep their order, in which the simpler comes first."""
    return fitted.status == Status.TOO_FEW_POINTS, float(f"{fitted.aic if fitted.method == 'mle' else fitted.sse:.5g}")
