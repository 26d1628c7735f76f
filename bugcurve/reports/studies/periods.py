"""The two tables of the release-time study, and a chart for each period."""

import numpy as np

from bugcurve.models import CURVES, Fit, laplace_trend
from bugcurve.models.release_time import BASELINE, Period
from bugcurve.models.results import finite
from bugcurve.reports.studies.documents import PeriodStudy
from bugcurve.reports.studies.plotting import COLOURS, OBSERVED, axes, line, path_band, upright
from bugcurve.reports.studies.sections import UNSUPPORTED_TOTAL, Chart, Table, rounded, significant

_SPLITS = {
    "releases": "Each period runs from its release to the next.",
    "changes": "The periods are split at the change points of the counts.",
    "none": "The history is taken as one period.",
}


def period_notes(study: PeriodStudy) -> list[str]:
    notes = [study.series.assumption, _SPLITS[study.split]]
    if not CURVES[study.model].has_total:
        notes.append(f"{study.model} keeps rising, so it has no total and no release day.")
    return notes


def period_tables(study: PeriodStudy) -> list[Table]:
    return [_quality(study), _accuracy(study)]


def _unit(study: PeriodStudy) -> str:
    return "days" if study.series.start else "time"


def _time(study: PeriodStudy, time: float | None) -> float | None:
    return rounded(time) if study.series.start else significant(time)


def _quality(study: PeriodStudy) -> Table:
    def row(fitted: Fit, reach: tuple[float | None, ...] | None) -> list[object]:
        low, _, high = (_time(study, time) for time in reach or [None] * 3)
        span = "" if low is None else f"{low:,} or later" if high is None else f"{low:,} to {high:,}"
        figures = [rounded(fitted.total), _time(study, fitted.time_to_share()), span, rounded(finite(fitted.sse))]
        return ["", "", fitted.model, fitted.status.value, *figures]

    rows: list[list[object]] = []
    for period in study.periods:
        start = str(study.first_day(period) or f"{period.start:g}")
        actual = [round(period.found), _time(study, period.length), "", None]
        rows.append([period.name, start, "actual", "ended" if period.ended else "still running", *actual])
        rows += [row(period.gsrm.drift, period.gsrm.release_times), row(period.baseline, None)]
    headers = ("Period", "From", "Model", "Status", "Bugs", _unit(study).capitalize(), "90% of paths", "RSS")
    note = f"Fitted on the whole period. A model's bugs are its total, and its {_unit(study)} the wait for 95% of them."
    if level := sum(laplace_trend(each.times, each.counts).direction != "falling" for each in study.periods):
        note += f"\nThe rate was not falling in {level} of {len(study.periods)} periods. {UNSUPPORTED_TOTAL}"
    return Table("Quality of fit", note, headers, rows)


def _accuracy(study: PeriodStudy) -> Table:
    judged = [period for period in study.periods if period.predictions]
    rows = [
        [
            *(period.name if each.model == study.model else "", _time(study, period.length)),
            *(each.model, each.status, _time(study, each.predicted), significant(each.error_rate, 3)),
        ]
        for period in judged
        for each in period.predictions
    ]
    notes = [_verdict(model, judged) for model in (study.model, BASELINE) if judged]
    if short := sum(period.ended and not period.predictions for period in study.periods):
        fix = "Lower --fit-days" + (", or choose fewer releases with --release-pattern" * (study.split == "releases"))
        notes.append(f"Periods too short to judge: {short}. {fix}.")
    elif not judged:
        notes.append("No period has ended yet.")
    title = f"Release day predicted from the first {study.fit_days:g}" + (" days" if study.series.start else "")
    return Table(title, "\n".join(notes), ("Period", "Actual", "Model", "Status", "Predicted", "Error Rate"), rows)


def _verdict(model: str, periods: list[Period]) -> str:
    predictions = [each for period in periods for each in period.predictions if each.model == model]
    errors = [abs(each.error_rate) for each in predictions if each.error_rate is not None]
    typical = f", with a median |Error Rate| of {np.median(errors):.3g}" if errors else ""
    return f"{model} named a day for {len(errors)} of {len(periods)}{typical}."


def period_charts(study: PeriodStudy) -> list[Chart]:
    series, unit = study.series, _unit(study).capitalize()
    layout = axes(unit, "Bugs found") | upright({each.name: each.start for each in study.periods})
    found = [line("Found", series.times, np.cumsum(series.counts), COLOURS[0])]
    whole = Chart("The history and its periods", "", found, layout, wide=True)
    return [whole, *(_period_chart(period, unit) for period in study.periods if period.found)]


def _period_chart(period: Period, unit: str) -> Chart:
    gsrm, times = period.gsrm, period.gsrm.times
    traces = [
        *path_band(gsrm),
        line("Found", period.times, np.cumsum(period.counts), OBSERVED, line={"width": 3}),
        line(gsrm.drift.model, times, gsrm.drift.mean(times), COLOURS[0]),
        line(BASELINE, times, period.baseline.mean(times), COLOURS[1], line={"dash": "dash"}),
    ]
    highest = 1.5 * max(period.found, gsrm.drift.total or period.found)
    note = "" if period.ended else "Still running."
    return Chart(period.name, note, traces, axes(f"{unit} into the period", "Bugs found", range=[0, highest]))
