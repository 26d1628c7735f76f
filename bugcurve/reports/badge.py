"""A project's status badge."""

import unicodedata
from datetime import date

from bugcurve.forecast.documents import Forecast
from bugcurve.reports import words
from bugcurve.reports.rendering import render
from bugcurve.reports.standing import Standing
from bugcurve.wording import visible

_COLOURS = {"ready": "#15794f", "not_ready": "#a85a00", "unknown": "#667085", "trouble": "#b0231c"}
_LONGEST_NAME = 24
_PADDING = 7


def badge_svg(project: Standing) -> str:
    """An image cannot look at the clock, so it always says which day it speaks of."""
    label, (message, tone) = _short(project.name), ("no forecast", "trouble")
    if project.current:
        forecast = _newest_shipped(project.current)
        label, tone = f"{label} {_short(words.subject(forecast))}", forecast.readiness.verdict
        message = words.VERDICTS[tone].lower()
    if project.is_stale:
        message, tone = "out of date", "trouble"
    if project.health.failed_step:
        message, tone = f"{project.health.failed_step} failing", "trouble"
    if project.snapshot:
        message += f" · {project.snapshot.as_of}"
    parts = [(text, _width(text) + 2 * _PADDING) for text in (label, message)]
    return render("badge.svg", parts=parts, colour=_COLOURS[tone], padding=_PADDING)


def _newest_shipped(forecasts: list[Forecast]) -> Forecast:
    """Or, if none has shipped, the one with most bugs, which is the one being worked on."""
    return max(forecasts, key=lambda forecast: (forecast.released_on or date.min, forecast.found))


def _short(name: str) -> str:
    name = visible(name)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _width(text: str) -> int:
    """Roughly, in pixels. The text is then fitted to it, whatever the reader's font."""
    return sum(
        11 if unicodedata.east_asian_width(char) in "WF" or char in "mwMW" else 4 if char in " .,:·-fijlrtI" else 7
        for char in text
    )
