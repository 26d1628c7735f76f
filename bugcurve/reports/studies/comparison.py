"""The summary table, bar charts and box plots of the comparative study."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bugcurve.common.formatting import counted
from bugcurve.models.comparison import Comparison
from bugcurve.reports.studies.plotting import COLOURS, as_text, thresholds
from bugcurve.reports.studies.sections import Chart, Table

_COLUMNS = (
    *("fitted", "good_r2", "best_r2"),
    *("train_fitted", "good_ts", "best_ts", "good_pre", "best_pre"),
    *("good_r2_and_ts", "good_r2_and_pre"),
)
_HEADERS = (
    *("Fitted", "Good R²", "Best R²"),
    *("Fitted early", "Good TS", "Best TS", "Good PRE", "Best PRE"),
    *("Good R² and TS", "Good R² and PRE"),
)


def comparison_notes(study: Comparison) -> list[str]:
    limits = study.thresholds
    return [
        f"RQ1 fits all points: a model is fitted unless it finds no growth, and a good R² is at least {limits.r2:g}.",
        f"RQ2 fits early, on the first {limits.train:.0%}: a good TS is under {limits.ts:g} over the whole span, "
        f"and a good PRE within ±{limits.pre:g} at the end.",
        "RQ3, the last two columns, asks for a good R² early and a good prediction, with TS over the rest alone.",
        "Each figure is a number of sets. Models that tie are all best.",
    ]


def comparison_tables(study: Comparison) -> list[Table]:
    tables = []
    for group in _groups(study):
        tallies = [tally for tally in study.summary if tally.group == group]
        rows = [(tally.model, *(getattr(tally, column) for column in _COLUMNS)) for tally in tallies]
        skipped = sum(each["group"] == group for each in study.skipped)
        note = f"{skipped:,} more left out, with too few intervals or under {study.thresholds.min_bugs} bugs."
        title = f"{group}: {counted(tallies[0].sets, 'set')}"
        tables.append(Table(title, note if skipped else "", ("Model", *_HEADERS), rows))
    return tables


def comparison_charts(study: Comparison) -> list[Chart]:
    limits = study.thresholds
    return [
        _bars(study, "fitted", "Sets fitted", "RQ1. The rest show no growth, or have too few points."),
        _bars(study, "best_r2", "Best fit: R²", "RQ1. Ties count for each model."),
        _bars(study, "best_ts", "Most accurate prediction: TS", "RQ2, over the whole span."),
        _bars(study, "best_pre", "Most correct prediction: PRE", "RQ2, at the last point."),
        _boxes(study, "r2", "R² on all points", limits.r2),
        _boxes(study, "ts", "TS over the whole span", limits.ts),
        _boxes(study, "ts_held_out", "TS over the points left out", limits.ts),
        _boxes(study, "pre", "PRE at the last point", -limits.pre, limits.pre),
    ]


def _groups(study: Comparison) -> list[str]:
    return [*dict.fromkeys(tally.group for tally in study.summary)]


def _styles(study: Comparison) -> Iterator[tuple[str, dict[str, Any]]]:
    for at, group in enumerate(_groups(study)):
        yield group, {"name": as_text(group), "marker": {"color": COLOURS[at % len(COLOURS)]}}


def _bars(study: Comparison, column: str, title: str, note: str) -> Chart:
    traces = []
    for group, style in _styles(study):
        tallies = [tally for tally in study.summary if tally.group == group]
        shares = [getattr(tally, column) / tally.sets for tally in tallies]
        traces.append(
            {"type": "bar", "x": [tally.model.replace("-", "-<br>", 1) for tally in tallies], "y": shares, **style}
        )
    y_axis = {"tickformat": ".0%", "range": [0, 1.02], "title": {"text": "Share of sets"}}
    return Chart(title, note, traces, {"xaxis": {"tickfont": {"size": 9}}, "yaxis": y_axis, "showlegend": True})


def _boxes(study: Comparison, column: str, title: str, *levels: float) -> Chart:
    traces, shown = [], [*levels]
    for group, style in _styles(study):
        scores = [score for score in study.scores if score.group == group and getattr(score, column) is not None]
        values = [getattr(score, column) for score in scores]
        points = {"x": [score.model for score in scores], "y": values, "text": [as_text(each.name) for each in scores]}
        traces.append(
            {"type": "box", "line": {"width": 1.25}, **points, **style, "marker": style["marker"] | {"size": 3}}
        )
        shown += np.quantile(values, [0.03, 0.97]).tolist() if values else []
    # One wild fit would otherwise flatten every box.
    margin = (max(shown) - min(shown)) / 10 or 0.1
    order = {"categoryorder": "array", "categoryarray": [*dict.fromkeys(tally.model for tally in study.summary)]}
    y_axis = {"range": [min(shown) - margin, max(shown) + margin]}
    layout = {"boxmode": "group", "showlegend": True, "xaxis": order, "yaxis": y_axis, **thresholds(*levels)}
    note = "Of the sets fitted. Dotted lines are the thresholds; double-click to see the farthest outliers."
    return Chart(title, note, traces, layout, wide=True)
