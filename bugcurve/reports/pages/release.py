"""A release's page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from bugcurve.common.formatting import visible
from bugcurve.defects import funnel_rows
from bugcurve.forecast.backtest.documents import Backtest
from bugcurve.forecast.documents import Forecast, verdict_label
from bugcurve.reports.pages.release_details import ReleaseDetails, running_total
from bugcurve.reports.pages.rendering import render
from bugcurve.reports.project_results import ProjectResults
from bugcurve.storage.views import Row

_LONGEST_SERIES = {"day": 70, "week": 730}  # in days, for a bin of that size to be shown first


@dataclass(frozen=True)
class ReleasePage:
    project: ProjectResults
    forecast: Forecast
    is_current: bool
    funnel: dict[str, Any]
    bins: Sequence[Row]
    history: Sequence[Row]
    details: ReleaseDetails
    backtest: Backtest | None

    def shown(self) -> object:
        """All that the page depends on. An old release's leaves out what moves on each night."""
        project = self.project
        health = (project.alerts, project.is_stale, project.lapses_at) if self.is_current else None
        return vars(self) | {"project": health}


def release_html(page: ReleasePage) -> str:
    age = sum(row.bin == "day" for row in page.bins) - 1
    return render(
        "release.html",
        root="../",
        **vars(page),
        charts=_chart_data(page) if page.bins else None,
        age=age,
        at_same_age=[found for each in page.details.earlier if (found := each.at(age)) is not None],
        steps=[row for row in funnel_rows(page.funnel["issues"], page.funnel["excluded"]) if row[1]],
    )


def _chart_data(page: ReleasePage) -> dict[str, Any]:
    forecast, confidence = page.forecast, page.forecast.readiness.confidence
    bins: dict[str, dict[str, list[int]]] = {size: {"days": [], "counts": []} for size in ("day", "week", "month")}
    for row in page.bins:
        bins[row.bin]["days"].append((row.last_day - row.first_day).days + 1)
        bins[row.bin]["counts"].append(row.new_bugs)
    daily, carried_in = bins["day"]["counts"], page.funnel["carried_in"]
    running_totals = [running_total(forecast.release, carried_in, daily), *page.details.earlier]
    return {
        "start": page.bins[0].first_day,
        "carried_in": carried_in,
        "bins": bins,
        "bin": next((size for size, longest in _LONGEST_SERIES.items() if len(daily) <= longest), "month"),
        "fan": _fan(forecast),
        "markers": _markers(forecast, page.details.shipments),
        "earlier": [vars(each) | {"name": visible(each.name)} for each in running_totals],
        "history": _history(page.history, forecast),
        "plan": page.details.burn_up and vars(page.details.burn_up),
        "released_on": forecast.released_on,
        "needed": confidence if forecast.stage == "released" else 1 - confidence,
    }


def _fan(forecast: Forecast) -> dict[str, list[Any]]:
    levels = {
        f"p{round(100 * float(level)):02}": [forecast.found + point.quantiles[level] for point in forecast.fan]
        for level in forecast.new_bugs.quantiles
    }
    return {"days": [point.day for point in forecast.fan], **levels}


def _markers(forecast: Forecast, shipments: list[tuple[str, date]]) -> list[dict[str, object]]:
    """The release's own days come first, since the chart names markers in order until it runs out of room."""
    ready = forecast.readiness.ready_date
    released = visible(forecast.release) if forecast.stage == "current" else "Released"
    released += " (est.)" * forecast.date_is_estimate
    own = {released: forecast.released_on, "Planned": forecast.planned_for, "Likely ready": ready and ready.median}
    return [
        *({"name": name, "day": day, "own": True} for name, day in own.items() if day),
        *({"name": visible(name), "day": day} for name, day in shipments),
    ]


def _history(rows: Sequence[Row], now: Forecast) -> dict[str, object]:
    """The chance is the one that the page leads with, so it is left out for the days of another stage."""
    chance = "probability" if now.stage == "released" else "rough_start_probability"
    labels = [verdict_label(row.verdict, row.stage, now.readiness.checks if now.shipping else ()) for row in rows]
    return {
        "days": [row.as_of for row in rows],
        "probability": [getattr(row, chance) if row.stage == now.stage else None for row in rows],
        "notes": [label + " (backfilled)" * row.backfilled for label, row in zip(labels, rows, strict=True)],
        "stages": [row.stage for row in rows],
        **{level: [getattr(row, f"new_bugs_{level}") for row in rows] for level in ("p05", "p50", "p95")},
    }
