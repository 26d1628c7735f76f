"""Pieces of plotly.js figures."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from bugcurve.common.formatting import visible
from bugcurve.models.gsrm import GsrmFit
from bugcurve.models.results import finite

# Okabe and Ito's palette, which colour-blind readers can tell apart, with a grey that shows on both themes.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8d97a8", "#c9bd22")
OBSERVED = "#8d97a8"
MODEL_COLOURS = tuple(colour for colour in COLOURS if colour != OBSERVED)


def as_text(text: str) -> str:
    """Plotly reads tags and %{…} in any text that it is given."""
    return re.sub("[&<>%]", lambda sign: f"&#{ord(sign[0])};", visible(text))


def line(name: str, x: Iterable[float], y: Iterable[float | None], colour: str, **more: Any) -> dict[str, Any]:
    style = {"color": colour, "width": 2, **more.pop("line", {})}
    return {"name": name, "x": _numbers(x), "y": _numbers(y), "mode": "lines", "line": style, **more}


def axes(x_title: str, y_title: str, **y_axis: Any) -> dict[str, Any]:
    return {"xaxis": {"title": {"text": x_title}}, "yaxis": {"title": {"text": y_title}, **y_axis}}


def thresholds(*levels: float) -> dict[str, Any]:
    across = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "line": {"color": "#d55e00", "width": 1, "dash": "dot"},
    }
    return {"shapes": [{**across, "y0": level, "y1": level} for level in levels]}


def upright(times: Mapping[str, float]) -> dict[str, Any]:
    """A dotted line at each time, with its name along it."""
    dotted = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": OBSERVED, "width": 1, "dash": "dot"}}
    along = {"yref": "paper", "y": 0, "yanchor": "bottom", "xanchor": "left", "textangle": -90, "showarrow": False}
    return {
        "shapes": [{"x0": time, "x1": time, **dotted} for time in times.values()],
        "annotations": [{"x": at, "text": as_text(name), "font": {"size": 10}, **along} for name, at in times.items()],
    }


def path_band(gsrm: GsrmFit) -> list[dict[str, Any]]:
    colour, edge = COLOURS[4], {"line": {"width": 0}, "hoverinfo": "skip"}
    return [
        line("", gsrm.times, gsrm.band[0], colour, showlegend=False, **edge),
        line("90% of paths", gsrm.times, gsrm.band[2], colour, fill="tonexty", fillcolor=f"{colour}48", **edge),
    ]


def _numbers(values: Iterable[float | None]) -> list[float | None]:
    return [None if value is None else finite(float(f"{value:.6g}")) for value in values]
