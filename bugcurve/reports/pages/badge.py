"""A project's status badge."""

import unicodedata

from bugcurve.common.formatting import visible
from bugcurve.reports import phrases
from bugcurve.reports.highlights import highlights
from bugcurve.reports.pages.rendering import render
from bugcurve.reports.project_results import ProjectResults

_COLOURS = {"ready": "#15794f", "not_ready": "#a85a00", "unknown": "#667085", "trouble": "#b0231c"}
_LONGEST_NAME = 24
_PADDING = 7


def badge_svg(project: ProjectResults) -> str:
    """An image cannot look at the clock, so it always says which day it speaks of."""
    label, (message, tone) = _short(project.name), ("no forecast", "trouble")
    leading, lines = highlights(project.current), []
    if forecast := leading.next or next(iter(leading.newer), leading.settled) or next(reversed(project.current), None):
        label, tone = f"{label} {_short(phrases.subject(forecast))}", forecast.readiness.verdict
        message = forecast.label.lower()
        if leading.settled and leading.settled is not forecast:
            message += f" · {_short(leading.settled.release)} settled"
        if chance := phrases.leading_chance(forecast):
            lines.append(f"The chance {chance.of} is {chance.figure}.")
        lines += [f"{heading}: {line}" for heading, line in leading.lines()]
    if project.is_stale:
        message, tone, lines = "out of date", "trouble", []
    if project.health.failed_step:
        message, tone = f"{project.health.failed_step} failing", "trouble"
    if project.snapshot:
        message += f" · {project.snapshot.as_of}"
    parts = [(text, _width(text) + 2 * _PADDING) for text in (label, message)]
    return render("badge.svg", parts=parts, lines=lines, colour=_COLOURS[tone], padding=_PADDING)


def _short(name: str) -> str:
    name = visible(name)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _width(text: str) -> int:
    """Roughly, in pixels. The text is then fitted to it, whatever the reader's font."""
    return sum(
        11 if unicodedata.east_asian_width(char) in "WF" or char in "mwMW" else 4 if char in " .,:·-fijlrtI" else 7
        for char in text
    )
