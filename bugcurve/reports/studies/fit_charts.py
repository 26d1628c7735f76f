"""The charts of `fit --html`."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from bugcurve.models import BASS_CURVES, Fit, Status, laplace_trend
from bugcurve.models.curve import Array
from bugcurve.models.curves.bass import Bass
from bugcurve.models.gsrm import GsrmFit
from bugcurve.reports.studies.documents import Series, SeriesFits
from bugcurve.reports.studies.plotting import MODEL_COLOURS, OBSERVED, axes, line, path_band, thresholds, upright
from bugcurve.reports.studies.sections import UNSUPPORTED_TOTAL, Chart, figure_text

_SHOWN_AT_FIRST = 4
_MOST_POINTS = 400
_MOST_BARS = 60
_SIGNIFICANT_TREND = 1.96
_BESIDE = {"orientation": "v", "x": 1.01, "y": 1}


def fit_charts(result: SeriesFits, bands: list[GsrmFit]) -> list[Chart]:
    series = result.series
    fits = [each for each in result.fits if each.status != Status.TOO_FEW_POINTS]
    end, falling = float(series.times[-1]), result.trend.direction == "falling"
    # Closer together at the start, where a release's curve does most of its bending.
    times = 1.5 * end * np.linspace(0, 1, _MOST_POINTS)[1:] ** 1.5
    charts = [_cumulative(series, fits, times, falling), _intensity(series, fits, times)]
    if fits:
        charts.append(_residuals(series, fits))
    charts.append(_trend(series))
    if any(each.model in BASS_CURVES for each in fits):
        charts.append(_users(series, fits, times))
    drawn = (each for each in bands if each.drift.status != Status.TOO_FEW_POINTS)
    return charts + [_band(series, each, falling) for each in drawn]


def _time_title(series: Series) -> str:
    return f"Days from {series.start}" if series.start else "Time"


def _curves(fits: list[Fit], times: Array, values: Callable[[Fit], Array]) -> Iterator[dict[str, Any]]:
    """A line for each fit. The best few that differ are drawn, and the rest wait in the legend."""
    shown: list[float] = []
    for rank, each in enumerate(fits):
        visible = len(shown) < _SHOWN_AT_FIRST and not any(np.isclose(shown, each.sse, rtol=1e-3))
        shown += [each.sse] * visible
        yield _curve(each, rank, times, values(each)) | {"visible": visible or "legendonly"}


def _curve(fitted: Fit, rank: int, times: Array, values: Array) -> dict[str, Any]:
    laps, colour = divmod(rank, len(MODEL_COLOURS))
    name = fitted.model + " (no growth)" * (fitted.status == Status.NO_GROWTH)
    return line(name, times, values, MODEL_COLOURS[colour], line={"dash": "dash" if laps else "solid"})


def _found(series: Series) -> dict[str, Any]:
    times, found = np.r_[0, series.times], np.r_[0, np.cumsum(series.counts)]
    if len(times) <= _MOST_BARS:
        return line("Found", times[1:], found[1:], OBSERVED, mode="markers", marker={"color": OBSERVED, "size": 7})
    return line("Found", times, found, OBSERVED, line={"width": 4, "shape": "hv" if series.exact_times else "linear"})


def _cumulative(series: Series, fits: list[Fit], times: Array, falling: bool) -> Chart:
    found, end = max(series.counts.sum(), 1), series.times[-1]
    highest = np.clip(max((float(each.mean(times[-1])) for each in fits), default=0), found, 2 * found)
    layout = axes(_time_title(series), "Bugs found", range=[0, 1.05 * highest]) | upright({"The data end": end})
    note = "The best fits, continued for half as long again. Click a name to show or hide its curve."
    note += " The trend test finds no falling rate, so a bend ahead may be only the curve's shape." * (not falling)
    traces = [_found(series), *_curves(fits, times, lambda each: each.mean(times))]
    note = note if fits else "There are too few points to fit a curve."
    return Chart("Bugs found, and the fitted curves", note, traces, layout | {"legend": _BESIDE}, wide=True)


def _intensity(series: Series, fits: list[Fit], times: Array) -> Chart:
    edges, found = np.r_[0, series.times], np.r_[0, np.cumsum(series.counts)]
    if series.exact_times:
        bars = np.linspace(0, edges[-1], int(np.sqrt(found[-1])) + 2)
        counts = np.histogram(series.times, bars, weights=series.counts)[0]
    else:
        kept = np.unique(np.r_[np.arange(0, len(edges), -(-len(series.times) // _MOST_BARS)), len(edges) - 1])
        bars, counts = edges[kept], np.diff(found[kept])
    rates = counts / np.diff(bars)
    steps = {"line": {"shape": "hv", "width": 1}, "fill": "tozeroy", "fillcolor": f"{OBSERVED}40"}
    observed = line("Found", [*bars, bars[-1]], [*rates, 0, 0], OBSERVED, **steps)
    per = "a day" if series.start else "per unit of time"
    layout = axes(_time_title(series), f"Bugs {per}", range=[0, 1.3 * (rates.max() or 1)]) | {"legend": _BESIDE}
    traces = [observed, *_curves(fits, times, lambda each: each.intensity(times))]
    return Chart("Intensity", "The rate at which bugs are found.", traces, layout, wide=True)


def _some_rows(series: Series) -> Any:
    return np.unique(np.linspace(0, len(series.times) - 1, _MOST_POINTS).round().astype(int))


def _residuals(series: Series, fits: list[Fit]) -> Chart:
    rows = _some_rows(series)
    times, found = series.times[rows], np.cumsum(series.counts)[rows]
    traces = [each for each in _curves(fits, times, lambda each: found - each.mean(times)) if each["visible"] is True]
    note = "The bugs found so far, less the curve. Above 0 the curve is too low."
    return Chart("Residuals", note, traces, axes(_time_title(series), "Bugs") | {"showlegend": True})


def _trend(series: Series) -> Chart:
    rows = _some_rows(series)
    so_far = [
        laplace_trend(series.times[: row + 1], series.counts[: row + 1], exact_times=series.exact_times).statistic
        for row in rows
    ]
    note = "The test on the data up to each time. Below the lower dotted line the rate is falling, at the 5% level."
    layout = axes(_time_title(series), "Laplace statistic") | thresholds(-_SIGNIFICANT_TREND, _SIGNIFICANT_TREND)
    return Chart("Trend test", note, [line("Laplace", series.times[rows], so_far, MODEL_COLOURS[0])], layout)


def _users(series: Series, fits: list[Fit], times: Array) -> Chart:
    traces = [
        _curve(each, rank, times, each.scaled.users * curve.adoption().shape(times / each.scaled.span))
        for rank, each in enumerate(fits)
        if isinstance(curve := each.scaled.curve, Bass)
    ]
    title = "Share of potential users" if fits[0].scaled.users == 1 else "Users"
    note = "N(t), inferred from the bugs alone. A model that stays at 0 sees only the very start of adoption."
    layout = axes(_time_title(series), title, range=[0, 1.02 * fits[0].scaled.users])
    layout |= upright({"The data end": series.times[-1]})
    return Chart("Users", note, traces, layout | {"showlegend": True})


def _band(series: Series, gsrm: GsrmFit, falling: bool) -> Chart:
    drift, found = gsrm.drift, series.counts.sum()
    traces = [
        *path_band(gsrm),
        _found(series),
        line("Drift", gsrm.times, drift.mean(gsrm.times), MODEL_COLOURS[0]),
    ]
    layout = axes(_time_title(series), "Bugs found", range=[0, 1.5 * max(found, drift.total or found)])
    note = "It has no total, and so no release day."
    if (release := drift.time_to_share()) is not None:
        note = f"The release day is when the drift reaches 95% of its total: {figure_text(series.moment(release))}."
        note += f" {UNSUPPORTED_TOTAL}" * (not falling)
        layout |= upright({"Release day": release})
    return Chart(f"GSRM's band: {drift.model}", note, traces, layout)
