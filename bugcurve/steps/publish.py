"""Rebuild everything under `output` from the database."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, cached_property, partial
from pathlib import Path

from bugcurve.common.progress import Progress, silent
from bugcurve.config import Config
from bugcurve.errors import InputError, RunError
from bugcurve.forecast.backtest.documents import Backtest
from bugcurve.forecast.documents import Forecast
from bugcurve.records import DataWarning, Result
from bugcurve.reports import documents
from bugcurve.reports.escaping import csv_text, file_name
from bugcurve.reports.folder import OutputFolder, digest, publishing
from bugcurve.reports.metrics import metrics_text
from bugcurve.reports.pages.badge import badge_svg
from bugcurve.reports.pages.overview import SPARKLINE_WEEKS, Listing, listing, overview_html, project_html
from bugcurve.reports.pages.release import ReleasePage, release_html
from bugcurve.reports.pages.release_details import ReleaseDetails, release_details
from bugcurve.reports.pages.rendering import assets, edition
from bugcurve.reports.project_results import ProjectResults
from bugcurve.steps.health import check_health
from bugcurve.steps.project import Observation, Project
from bugcurve.storage import Database, backtests, revisions, runs, snapshots, trackers, views
from bugcurve.storage.locks import publishing_lock


@dataclass(frozen=True)
class Publication(Result):
    report: Path  # the page to open
    written: int
    unchanged: int
    removed: int
    warnings: list[DataWarning]  # what the top of the report shows


def publish(config: Config, database: Database, progress: Progress = silent) -> Publication:
    """Everything is read inside the lock, so the last of several publishers leaves the newest results."""
    with publishing_lock(database, progress), publishing(config.output) as folder:
        _refuse_lost_database(config, database, folder)
        for path, source in assets().items():
            folder.put(path, source.read_bytes)
        for path in documents.SCHEMAS:
            folder.put(path, partial(documents.schema_json, path), edition())
        listings, stamps = [], []
        for done, name in enumerate(config.names, 1):
            project = _ProjectOutputs(config, database, name)
            project.put_into(folder)
            listings.append(project.listing)
            stamps.append(project.stamp)
            progress("Publishing", done, len(config.names))
        projects = [each.project for each in listings]
        latest = [forecast for results in projects for forecast in results.current]
        stamp = digest(edition(), stamps)
        folder.put("summary.json", lambda: documents.summary_json(latest), stamp)
        folder.put("metrics.prom", lambda: metrics_text(projects))
        folder.put("index.html", lambda: overview_html(listings), stamp)
    alerts = [alert for results in projects for alert in results.alerts if not alert.pending]
    warnings = [DataWarning(alert.code, f"{alert.title.rstrip('.')}. {alert.detail}") for alert in alerts]
    return Publication(
        config.output / "index.html", len(folder.written), folder.unchanged, len(folder.removed), warnings
    )


def _refuse_lost_database(config: Config, database: Database, folder: OutputFolder) -> None:
    """The published files may be the only copy left of what was forecast."""
    with database.reading() as connection:
        if any(
            snapshots.load_project_snapshot(connection, name) or runs.last_run(connection, name, "run")
            for name in config.names
        ):
            return
    if any(folder.has_published(f"{file_name(name)}/", ".history.csv") for name in config.names):
        raise RunError(
            f"{config.output} holds forecasts, but the database {database.name} knows of no run, so the files were "
            "left alone. Check `database` in the config, restore a backup, or start again with `bugcurve run`."
        )


def project_results(config: Config, database: Database, name: str) -> ProjectResults:
    health = check_health(config, database, name, datetime.now(UTC))
    with database.reading() as connection:
        return ProjectResults(health, snapshots.load_release_snapshots(connection, name))


class _ProjectOutputs:
    """One project's folder. What only its release pages need is read only if one of them may have changed."""

    def __init__(self, config: Config, database: Database, name: str) -> None:
        self._name = name
        self._database = database
        self._settings = config.projects.get(name)
        with database.reading() as connection:  # first, so that a run that stores meanwhile leaves the stamp behind
            revisions_read = revisions.load_revision(connection, name), trackers.load_state(connection, name).revision
        self._results = results = project_results(config, database, name)
        with database.reading() as connection:
            weekly = views.recent_weeks(connection, name, SPARKLINE_WEEKS)
            backtest = backtests.load_backtest(connection, name)
        self._backtest = Backtest.model_validate(backtest.document) if backtest else None
        self.listing: Listing = listing(results, weekly)
        # The snapshot's time tells apart two databases that have reached the same revisions.
        health = results.snapshot, results.health.freshness, results.alerts
        self.stamp = digest(edition(), name, self._settings, revisions_read, health)

    def put_into(self, folder: OutputFolder) -> None:
        results = self._results
        if results.snapshot is None:  # If the database was lost, these are the last copy of what was forecast.
            folder.keep(f"{results.folder}/", ".history.csv")
        current = {forecast.release: forecast for forecast in results.current}
        for stored in results.stored:
            self._put_release(folder, stored, current.get(stored.forecast.release))
        folder.put(f"{results.folder}/badge.svg", lambda: badge_svg(results), self.stamp)
        folder.put(f"{results.folder}/index.html", lambda: project_html(self.listing, self._backtest), self.stamp)

    def _put_release(self, folder: OutputFolder, stored: snapshots.ReleaseSnapshot, current: Forecast | None) -> None:
        page = cache(lambda: self._page(stored, current))
        content = cache(lambda: digest(edition(), page().shown()))
        renderers: dict[str, Callable[[], str | bytes]] = {
            "json": lambda: documents.forecast_json(page().forecast),
            "counts.csv": lambda: csv_text(views.COUNT_COLUMNS, page().bins),
            "history.csv": lambda: csv_text(views.HISTORY_COLUMNS, page().history),
            "html": lambda: release_html(page()),
        }
        for suffix, render in renderers.items():
            path = f"{self._results.folder}/{file_name(stored.forecast.release)}.{suffix}"
            folder.put(path, render, self.stamp, content)

    def _page(self, stored: snapshots.ReleaseSnapshot, current: Forecast | None) -> ReleasePage:
        forecast = current or Forecast.model_validate(stored.forecast.document)
        with self._database.reading() as connection:
            bins = views.release_bins(connection, self._name, forecast.release)
            history = views.release_history(connection, self._name, forecast.release)
        around = ReleaseDetails([], [])
        if seen := self._observation:
            view = seen.data.as_of(forecast.as_of, with_plans=forecast.as_of == seen.observed_until)
            around = release_details(view, forecast.release)
        backtest = self._backtest if current else None
        return ReleasePage(self._results, forecast, bool(current), stored.funnel, bins, history, around, backtest)

    @cached_property
    def _observation(self) -> Observation | None:
        try:
            return Project(self._settings, self._database).observation() if self._settings else None
        except InputError:  # it now points at a source that has not been synced; the stored forecasts still stand
            return None
