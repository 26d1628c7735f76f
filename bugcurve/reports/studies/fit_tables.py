"""The tables of `fit`."""

from collections.abc import Callable
from datetime import date

from bugcurve.common.formatting import chance
from bugcurve.models import BASS_CURVES, Fit, Status, Trend
from bugcurve.models.ranges import Limits
from bugcurve.models.results import finite
from bugcurve.models.scaled import LARGEST_TOTAL
from bugcurve.reports.studies.documents import SeriesFits
from bugcurve.reports.studies.sections import UNSUPPORTED_TOTAL, Table, figure_text, rounded, significant

_Shown = Callable[[float], float | date]

_METHODS = {
    "mle": "Poisson maximum likelihood, lowest AIC first",
    "exact": "Maximum likelihood of the failure times, lowest AIC first",
    "lsq": "Least squares, lowest SSE first",
}
_STATUS_NOTES = {
    Status.BOUNDARY: "boundary: a simpler or limiting curve fits as well, so the parameters are not pinned down.",
    Status.NO_GROWTH: "no_growth: the curve does not level off, so there is nothing to estimate.",
    Status.TOO_FEW_POINTS: "too_few_points: it needs more intervals than parameters, and as many bugs.",
}
_BASS_NOTE = (
    "Bass models: counts identify only b and alpha times the users, who are held fixed and not counted in AIC; "
    "bass-4 is bass-1 with other names."
)


def trend_sentence(trend: Trend) -> str:
    finding = "no trend in the rate" if trend.direction == "none" else f"the rate is {trend.direction}"
    return f"Laplace trend {trend.statistic:+.2f} (p = {trend.p_value:.2g}): {finding}."


def fit_tables(result: SeriesFits) -> list[Table]:
    tables = [_measures(result), _estimates(result), _reliability(result), _parameters(result)]
    return [*tables, _release_times(result)] if result.simulations else tables


def _measures(result: SeriesFits) -> Table:
    fits = result.fits
    rows = [
        [each.model, each.status.value, rounded(finite(each.r2), 4)]
        + [significant(finite(value), 5) for value in (each.sse, each.mse, each.prr, each.pp)]
        + [rounded(finite(value), 2) for value in (each.loglik, each.aic, each.bic)]
        for each in fits
    ]
    headers = ("Model", "Status", "R²", "SSE", "MSE", "PRR", "PP", "Log-likelihood", "AIC", "BIC")
    notes = [note for status, note in _STATUS_NOTES.items() if any(each.status == status for each in fits)]
    method = "exact" if fits[0].method == "mle" and result.series.exact_times else fits[0].method
    return Table(_METHODS[method], "\n".join(notes), headers, rows)


def _estimates(result: SeriesFits) -> Table:
    def bugs(value: float) -> float:
        return round(value, 1) if value < 100 else round(value)

    rows = [
        (
            each.model,
            *_with_range(each.total, each, "total", bugs),
            *_with_range(each.remaining, each, "remaining", bugs),
            *_with_range(each.time_to_share(), each, "time_to_95", result.series.moment),
        )
        for each in result.fits
    ]
    notes = [
        "A range allows for bursts, but takes its curve to be the right one.",
        "It is for the expected count, so a total's range can start below the bugs found.",
    ]
    if result.trend.direction != "falling" and any(each.total for each in result.fits):
        notes.append(UNSUPPORTED_TOTAL)
    notes.append("A good fit to the past is a poor guide to readiness: ask `bugcurve forecast` for that.")
    headers = ("Model", "Total", "90% range", "Remaining", "90% range", "95% found at", "90% range")
    return Table("Estimates", "\n".join(notes), headers, rows)


def _reliability(result: SeriesFits) -> Table:
    series, target = result.series, result.target_intensity
    rows = []
    for each in result.fits:
        calm = each.reliability(result.mission_time)
        row = [each.model, *_with_range(each.present_intensity, each, "present_intensity", _three_digits)]
        row += [significant(each.mtbf, 3), None if calm is None else chance(calm)]
        if target is not None:
            time = result.time_to_target(each)
            row.append(None if time is None else "already" if time <= series.times[-1] else series.moment(time))
        rows.append(row)
    mission = f"{figure_text(_three_digits(result.mission_time))}{' days' if series.start else ''}"
    headers = ["Model", "Intensity", "90% range", "MTBF", f"No failure in the next {mission}"]
    headers += [] if target is None else [f"Intensity down to {target:g}"]
    unit = "a day" if series.start else "per unit of time"
    note = f"The intensity is in bugs {unit}, and the mean time between failures (MTBF) is 1 over it."
    note += "\nSet the time with --mission-time, and ask when the intensity will fall with --target-intensity."
    return Table("At the end of the series", note, headers, rows)


def _parameters(result: SeriesFits) -> Table:
    rows: list[tuple[str, str | None, str | None]] = []
    for each in result.fits:
        if each.status == Status.TOO_FEW_POINTS:
            rows.append((each.model, None, None))
            continue
        values, ranges = each.parameters, dict(each.ranges or {})
        if gsrm := result.simulations.get(each.model):
            values["sigma"], ranges["sigma"] = gsrm.sigma, gsrm.sigma_range
        runaway = float("inf") if each.status == Status.CONVERGED else LARGEST_TOTAL * result.series.counts.sum()
        named = (f"{name} → ∞" if name == "a" and at >= runaway else f"{name} {at:.5g}" for name, at in values.items())
        estimated = [name for name in values if ranges[name] != (values[name], values[name])]
        limits = (f"{name} {_parameter_range(ranges[name])}" for name in estimated)
        rows.append((each.model, ", ".join(named), "; ".join(limits)))
    note = _BASS_NOTE if any(each.model in BASS_CURVES for each in result.fits) else ""
    return Table("Parameters", note, ("Model", "Estimates", "90% ranges"), rows)


def _release_times(result: SeriesFits) -> Table:
    rows = [
        (name, *(None if time is None else result.series.moment(time) for time in each.release_times or [None] * 3))
        for name, each in result.simulations.items()
    ]
    note = "gsrm-3 has no total, and so no such time." if any("gsrm-3" in name for name in result.simulations) else ""
    return Table("When simulated paths reach 95% of the total", note, ("Model", "5%", "50%", "95%"), rows)


def _with_range(value: float | None, fitted: Fit, name: str, shown: _Shown) -> tuple[object, str | None]:
    limits = (fitted.ranges or {}).get(name, (None, None))
    return None if value is None else shown(value), _range_text(limits, shown)


def _range_text(limits: Limits, shown: _Shown) -> str | None:
    return _between(*(None if each is None else figure_text(shown(each)) for each in limits))


def _parameter_range(limits: Limits) -> str:
    """With as many digits as tell the limits apart: Gompertz's b is very near 1 when the time unit is short."""
    for digits in range(3, 10):
        low, high = (None if each is None else f"{each:.{digits}g}" for each in limits)
        if low != high:
            break
    return _between(low, high) or "unbounded"


def _between(low: str | None, high: str | None) -> str | None:
    if low and high:
        return f"{low} to {high}"
    return f"{low} and up" if low else f"up to {high}" if high else None


def _three_digits(value: float) -> float:
    return float(f"{value:.3g}")
