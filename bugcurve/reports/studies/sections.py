"""What a study shows, before it is known where."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from bugcurve.common.formatting import figure

UNSUPPORTED_TOTAL = "A total fitted to a rate that is not falling comes from the curve's shape, not from the data."


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Chart:
    title: str
    note: str
    traces: Sequence[dict[str, Any]]
    """As plotly.js takes them."""
    layout: dict[str, Any]
    wide: bool = False


def rounded(value: float | None, digits: int = 0) -> float | None:
    if value is None:
        return None
    return round(value, digits) if digits else round(value)


def significant(value: float | None, digits: int = 4) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def figure_text(value: float | date) -> str:
    """For a figure inside a sentence or a range."""
    return str(value) if isinstance(value, date) else figure(value)
