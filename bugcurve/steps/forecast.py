"""Forecasts of a stored project. Nothing here writes."""

from collections.abc import Iterable
from datetime import date

from bugcurve.defects import current_releases
from bugcurve.forecast import Forecast, forecast_releases
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.reports.health import freshness
from bugcurve.steps.project import Observation, Project


def forecast_release(
    project: Project, release: str, as_of: date | None = None, horizon_days: int | None = None
) -> Forecast:
    observation = project.observation()
    return _forecast(project, [observation.data.resolve(release, observation.view(as_of))], as_of, horizon_days)[0]


def forecast_project(project: Project, as_of: date | None = None, horizon_days: int | None = None) -> list[Forecast]:
    """A forecast for each current release."""
    observation, settings = project.observation(), project.config.readiness
    names = [release.name for release in current_releases(observation.view(as_of), settings.support_days)]
    return _forecast(project, names, as_of, horizon_days)


def forecast_days(observation: Observation, settings: ReadinessSettings, days: Iterable[date]) -> list[Forecast]:
    """What `forecast_project` gives as of each day in turn, at less cost and without the database."""
    views = map(observation.view, days)
    asked = [(view, release) for view in views for release in current_releases(view, settings.support_days)]
    return forecast_releases(observation.project, asked, settings)


def _forecast(project: Project, names: list[str], as_of: date | None, horizon_days: int | None) -> list[Forecast]:
    observation, settings = project.observation(), project.config.readiness
    view = observation.view(as_of)
    asked = [(view, view.release(name)) for name in names]
    if as_of is not None:
        # The sync's age and its warnings belong to today, and a past day's forecast must not depend on today.
        return forecast_releases(observation.project, asked, settings, horizon_days)
    fresh = freshness(project.config, view.day)
    return forecast_releases(project.name, asked, settings, horizon_days, fresh, observation.warnings)
