"""The two tables and four plots of package survival."""

import numpy as np

from bugcurve.reports.studies.documents import SurvivalStudy
from bugcurve.reports.studies.plotting import COLOURS, OBSERVED, axes, line, thresholds
from bugcurve.reports.studies.sections import Chart, Table, rounded, significant


def survival_notes(study: SurvivalStudy) -> list[str]:
    survival, fitted = study.survival, study.survival.line
    stable = "The rate has not stayed level for three intervals, so the software has not stabilised."
    if not survival.intervals[-1].survivors:
        stable = "No package survived."
    elif survival.stable_from == 0:
        stable = "The rate is level from the start, as far as these counts can show."
    elif survival.stable_from is not None:
        stable = f"The rate stays level after {study.unit or 'time'} {survival.stable_from:.4g}: stabilised by then."
    return [
        study.series.assumption,
        f"{study.series.counts.sum():,.0f} of {survival.population:,.0f} packages failed. "
        f"The mean failure rate is {survival.mean_rate:.5g} a {study.unit or 'unit of time'}, and its line is "
        f"Z(t) = {fitted.intercept:.5g} {'−' if fitted.slope < 0 else '+'} {abs(fitted.slope):.5g}·t.",
        stable,
    ]


def survival_tables(study: SurvivalStudy) -> list[Table]:
    failures, reliabilities = [], []
    for end, each in zip(study.series.times, study.survival.intervals, strict=True):
        time = (significant(each.time), *([study.series.day_of(end)] if study.series.start else []))
        counts = map(round, (each.failures, each.cumulative_failures, each.survivors))
        failures.append((*time, *counts, significant(each.failure_rate, 5), significant(each.density, 5)))
        shares = (each.observed_reliability, each.line_reliability, each.constant_reliability)
        errors = (rounded(error, 2) for error in (each.line_error, each.constant_error))
        reliabilities.append((*time, *(round(share, 5) for share in shares), *errors))
    when = ((study.unit or "time").capitalize(), *(["Until"] if study.series.start else []))
    return [
        Table("Failures", "", (*when, "Failures", "Cumulative", "Survivors", "Failure rate", "Density"), failures),
        Table(
            "Reliability",
            "The share of packages that survive: as observed, by the fitted line, and at the mean rate.",
            (*when, "Observed", "Line", "Constant", "Line error, %", "Constant error, %"),
            reliabilities,
        ),
    ]


def survival_charts(study: SurvivalStudy) -> list[Chart]:
    survival, fitted = study.survival, study.survival.line
    edges = np.array([0, *(each.time for each in survival.intervals)])
    middles, smooth = (edges[1:] + edges[:-1]) / 2, np.linspace(0, edges[-1], 200)
    unit = f"{study.unit.capitalize()}s" if study.unit else "Time"

    def column(name: str) -> list[float | None]:
        return [getattr(each, name) for each in survival.intervals]

    dots, dashed = {"mode": "lines+markers"}, {"dash": "dash"}
    rate = [
        line("Observed", middles, column("failure_rate"), OBSERVED, **dots),
        line("Line", smooth, fitted.rate(smooth), COLOURS[0]),
        line("Constant", smooth, np.full_like(smooth, survival.mean_rate), COLOURS[1], line=dashed),
    ]
    reliability = [
        line("Observed", edges, [1, *column("observed_reliability")], OBSERVED, **dots),
        line("Line", smooth, fitted.reliability(smooth), COLOURS[0]),
        line("Constant", smooth, np.exp(-survival.mean_rate * smooth), COLOURS[1], line=dashed),
    ]
    density = [
        line("Observed", middles, column("density"), OBSERVED, **dots),
        line("Line", smooth, fitted.density(smooth), COLOURS[0]),
    ]
    errors = [
        line("Line", edges[1:], column("line_error"), COLOURS[0], **dots),
        line("Constant", edges[1:], column("constant_error"), COLOURS[1], line=dashed, **dots),
    ]
    return [
        Chart("Failure rate", "Failures for each package still surviving.", rate, axes(unit, "Z", rangemode="tozero")),
        Chart("Reliability", "The share of packages that survive.", reliability, axes(unit, "R", range=[0, 1.02])),
        Chart(
            "Failure density", "Failures for each package at the start.", density, axes(unit, "f", rangemode="tozero")
        ),
        Chart("Error in reliability", "Dotted lines are ±10%.", errors, axes(unit, "%") | thresholds(-10, 10)),
    ]
