"""The overview of all projects, and each project's own page."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bugcurve.forecast.documents import Forecast, Verdict
from bugcurve.reports.badge import newest_shipped
from bugcurve.reports.rendering import render
from bugcurve.reports.standing import Standing

SPARKLINE_WEEKS = 26

_ATTENTION: dict[Verdict, int] = {"not_ready": 0, "unknown": 1, "ready": 2}
_FEWEST_TO_FOLD = 3


@dataclass(frozen=True)
class Listing:
    project: Standing
    weekly: Mapping[str, Sequence[int]]  # each current release's new bugs in its last weeks
    shown: list[Forecast]
    thin: list[Forecast]  # too few bugs to judge: folded away, so that they do not bury the rest


def listing(project: Standing, weekly: Mapping[str, Sequence[int]]) -> Listing:
    """Releases that need attention first; among equals, those still to ship and then the newest."""
    ordered = sorted(project.current[::-1], key=lambda forecast: _ATTENTION[forecast.readiness.verdict])
    newest = newest_shipped(ordered) if ordered else None
    thin = [
        forecast
        for forecast in ordered
        if forecast.readiness.verdict == "unknown"
        and not project.is_stale
        and forecast is not newest
        and not forecast.open_blockers
    ]
    if len(thin) < _FEWEST_TO_FOLD:
        thin = []
    folded = {forecast.release for forecast in thin}
    return Listing(project, weekly, [forecast for forecast in ordered if forecast.release not in folded], thin)


def overview_html(listings: Sequence[Listing]) -> str:
    tally = Counter(forecast.readiness.verdict for each in listings for forecast in each.project.current)
    lapses = [each.project.lapses_at for each in listings if each.project.lapses_at]
    return render(
        "overview.html",
        root="",
        listings=sorted(listings, key=_urgency),
        tally=[(verdict, tally[verdict]) for verdict in _ATTENTION if tally[verdict]],
        first_lapse=min(lapses, default=None),
        weeks=SPARKLINE_WEEKS,
    )


def project_html(listed: Listing, backtest: dict[str, Any] | None) -> str:
    return render("project.html", root="../", listing=listed, backtest=backtest, weeks=SPARKLINE_WEEKS)


def _urgency(listed: Listing) -> tuple[bool, int, bool, str]:
    project = listed.project
    worst = min((_ATTENTION[forecast.readiness.verdict] for forecast in project.current), default=0)
    blocked = any(forecast.open_blockers for forecast in project.current)
    return not project.is_troubled, worst, not blocked, project.name.casefold()
