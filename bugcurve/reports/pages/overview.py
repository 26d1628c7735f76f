"""The overview of all projects, and each project's own page."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bugcurve.forecast.backtest.documents import Backtest
from bugcurve.forecast.documents import Forecast, Verdict
from bugcurve.forecast.predict.precedents import LEAST_BUGS
from bugcurve.records import DataWarning
from bugcurve.reports.highlights import Highlights, highlights, in_reading_order
from bugcurve.reports.pages.rendering import render
from bugcurve.reports.project_results import ProjectResults

SPARKLINE_WEEKS = 26

_ATTENTION: dict[Verdict, int] = {"not_ready": 0, "unknown": 1, "ready": 2}
_NEWEST_SHOWN = 3
_FEWEST_TO_FOLD = 3


@dataclass(frozen=True)
class Listing:
    project: ProjectResults
    weekly: Mapping[str, Sequence[int]]  # each current release's new bugs in its last weeks
    shown: list[Forecast]
    folded: list[Forecast]

    @cached_property
    def highlights(self) -> Highlights:
        return highlights(self.project.current)

    @cached_property
    def shared_warnings(self) -> list[DataWarning]:
        """Those that every release has, to be said once."""
        forecasts = self.project.current
        first = forecasts[0].warnings if forecasts else ()
        shared = (warning for warning in first if all(warning in forecast.warnings for forecast in forecasts))
        return [warning for warning in shared if warning.code != "stale_sync"]


def listing(project: ProjectResults, weekly: Mapping[str, Sequence[int]]) -> Listing:
    """The quiet and the older releases are folded away."""
    newest_first = project.current[::-1]
    shipped = [forecast for forecast in newest_first if forecast.released_on]
    judged = [forecast for forecast in shipped if forecast.found >= LEAST_BUGS]
    leading = highlights(project.current)
    in_sight = [*shipped[:1], *judged[:_NEWEST_SHOWN], *filter(_is_active, newest_first)]
    in_sight += filter(None, (leading.next, leading.settled))
    wanted = {forecast.release for forecast in in_sight or newest_first[:_NEWEST_SHOWN]}
    folded = [forecast for forecast in newest_first if forecast.release not in wanted]
    if len(folded) < _FEWEST_TO_FOLD:
        return Listing(project, weekly, in_reading_order(project.current), [])
    shown = [forecast for forecast in project.current if forecast.release in wanted]
    return Listing(project, weekly, in_reading_order(shown), folded)


def _is_active(forecast: Forecast) -> bool:
    is_planned = forecast.planned_for is not None and forecast.planned_for >= forecast.as_of
    is_in_work = forecast.stage == "unreleased" and (forecast.last_30_days > 0 or forecast.found >= LEAST_BUGS)
    return is_planned or is_in_work or forecast.open_blockers > 0 or forecast.last_30_days >= LEAST_BUGS


def _attention(forecast: Forecast) -> int:
    return _ATTENTION[forecast.readiness.verdict]


def overview_html(listings: Sequence[Listing]) -> str:
    forecasts = sorted((forecast for each in listings for forecast in each.project.current), key=_attention)
    tally = Counter((forecast.readiness.verdict, forecast.label) for forecast in forecasts)
    lapses = [each.project.lapses_at for each in listings if each.project.lapses_at]
    return render(
        "overview.html",
        root="",
        listings=sorted(listings, key=_urgency),
        tally=tally.items(),
        first_lapse=min(lapses, default=None),
        weeks=SPARKLINE_WEEKS,
    )


def project_html(listed: Listing, backtest: Backtest | None) -> str:
    return render("project.html", root="../", listing=listed, backtest=backtest, weeks=SPARKLINE_WEEKS)


def _urgency(listed: Listing) -> tuple[bool, int, bool, str]:
    project = listed.project
    worst = min(map(_attention, project.current), default=0)
    blocked = any(forecast.open_blockers for forecast in project.current)
    return not project.is_troubled, worst, not blocked, project.name.casefold()
