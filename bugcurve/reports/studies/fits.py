"""The tables of `fit`."""

from bugcurve.models import BASS_CURVES, Fit, Status, Trend
from bugcurve.models.results import finite
from bugcurve.reports.studies.documents import SeriesFits
from bugcurve.reports.studies.sections import UNSUPPORTED_TOTAL, Table, rounded, significant

_METHODS = {"mle": "Poisson maximum likelihood, lowest AIC first", "lsq": "Least squares, lowest SSE first"}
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
    fits, series = result.fits, result.series
    measures = [
        [each.model, each.status.value, rounded(finite(each.r2), 4)]
        + [significant(finite(value), 5) for value in (each.sse, each.mse, each.prr, each.pp)]
        + [rounded(finite(value), 2) for value in (each.loglik, each.aic, each.bic)]
        for each in fits
    ]
    headers = ("Model", "Status", "R²", "SSE", "MSE", "PRR", "PP", "Log-likelihood", "AIC", "BIC")
    statuses = [note for status, note in _STATUS_NOTES.items() if any(each.status == status for each in fits)]

    def when(time: float | None) -> object:
        return series.day_of(time) or significant(time)

    estimates = [
        (each.model, rounded(each.total, 1), when(each.time_to_share()), _parameters(each, result)) for each in fits
    ]
    notes = [_BASS_NOTE] if any(each.model in BASS_CURVES for each in fits) else []
    if result.trend.direction != "falling" and any(each.total for each in fits):
        notes.append(UNSUPPORTED_TOTAL)
    notes.append("A good fit to the past is a poor guide to readiness: ask `bugcurve forecast` for that.")
    tables = [
        Table(_METHODS[fits[0].method], "\n".join(statuses), headers, measures),
        Table("Estimates", "\n".join(notes), ("Model", "Total", "95% found at", "Parameters"), estimates),
    ]
    if result.simulations:
        ranges = [(name, *map(when, each.release_times or [None] * 3)) for name, each in result.simulations.items()]
        note = (
            "gsrm-3 has no total, and so no such time." if any("gsrm-3" in name for name in result.simulations) else ""
        )
        tables.append(Table("When simulated paths reach 95% of the total", note, ("Model", "5%", "50%", "95%"), ranges))
    return tables


def _parameters(fitted: Fit, result: SeriesFits) -> str:
    if fitted.status == Status.TOO_FEW_POINTS:
        return "-"
    values = fitted.parameters
    if fitted.model in result.simulations:
        values["sigma"] = result.simulations[fitted.model].sigma
    runaway = float("inf") if fitted.status == Status.CONVERGED else 20 * result.series.counts.sum()
    return ", ".join(
        f"{name} → ∞" if name == "a" and value >= runaway else f"{name} {value:.5g}" for name, value in values.items()
    )
