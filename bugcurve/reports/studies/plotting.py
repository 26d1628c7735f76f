"""Pieces of plotly.js figures."""

import re
from collections.abc import Iterable
from typing import Any

from bugcurve.models.results import finite
from bugcurve.wording import visible

# Okabe and Ito's palette, which colour-blind readers can tell apart, with a grey that shows on both themes.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8d97a8", "#c9bd22")
OBSERVED = "#8d97a8"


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


def _numbers(values: Iterable[float | None]) -> list[float | None]:
    return [None if value is None else finite(float(f"{value:.6g}")) for value in values]
