"""Rebuild everything under `output` from the database."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, cached_property, partial
from pathlib import Path

from bugcurve.config import Config, ProjectConfig
from bugcurve.defects import Ledger
from bugcurve.errors import InputError
from bugcurve.forecast.backtest.documents import Backtest
from bugcurve.forecast.documents import Forecast
from bugcurve.progress import Progress, silent
from bugcurve.records import Notice, Result
from bugcurve.reports import documents
from bugcurve.reports.badge import badge_svg
from bugcurve.reports.folder import OutputFolder, digest, publishing
from bugcurve.reports.metrics import metrics_text
from bugcurve.reports.overview import SPARKLINE_WEEKS, Listing, listing, overview_html, project_html
from bugcurve.reports.release import ReleasePage, release_html
from bugcurve.reports.rendering import assets, edition
from bugcurve.reports.standing import Standing
from bugcurve.reports.surroundings import Surroundings, surroundings
from bugcurve.reports.text import csv_text, file_name
from bugcurve.steps.project import Project
from bugcurve.storage import Database, backtests, revisions, snapshots, trackers, views
from bugcurve.storage.locks import publishing_lock


@dataclass(frozen=True)
class Publication(Result):
    report: Path  # the page to open
    written: int
    unchanged: int
    removed: int
    warnings: list[Notice]  # what the top of the report shows


def publish(config: Config, database: Database, progress: Progress = silent) -> Publication:
    """Everything is read inside the lock, so the last of several publishers leaves the newest results."""
    with publishing_lock(database, progress), publishing(config.output) as folder:
        for path, source in assets().items():
            folder.put(path, source.read_bytes)
        for path in documents.SCHEMAS:
            folder.put(path, partial(documents.schema_json, path), edition())
        listings, stamps = [], []
        for done, settings in enumerate(config.projects.values(), 1):
            project = _ProjectOutputs(settings, database)
            project.put_into(folder)
            listings.append(project.listing)
            stamps.append(project.stamp)
            progress("Publishing", done, len(config.projects))
        standings = [each.project for each in listings]
        latest = [forecast for standing in standings for forecast in standing.current]
        stamp = digest(edition(), stamps)
        folder.put("summary.json", lambda: documents.summary_json(latest), stamp)
        folder.put("metrics.prom", lambda: metrics_text(standings))
        folder.put("index.html", lambda: overview_html(listings), stamp)
    alerts = [alert for standing in standings for alert in standing.alerts if not alert.pending]
    warnings = [Notice(alert.code, f"{alert.title.rstrip('.')}. {alert.detail}") for alert in alerts]
    return Publication(
        config.output / "index.html", len(folder.written), folder.unchanged, len(folder.removed), warnings
    )


class _ProjectOutputs:
    """One project's folder. What only its release pages need is read only if one of them may have changed."""

    def __init__(self, config: ProjectConfig, database: Database) -> None:
        self._name = config.name
        self._database = database
        self._project = Project(config, database)
        with database.reading() as connection:
            revision = revisions.load_revision(connection, config.name)
            state = trackers.load_state(connection, config.name)
            self._standing = standing = Standing(
                config=config,
                health=views.load_health(connection, config.name),
                snapshot=snapshots.load_project_snapshot(connection, config.name),
                stored=snapshots.load_release_snapshots(connection, config.name),
                now=datetime.now(UTC),
            )
            weekly = views.recent_weeks(connection, config.name, SPARKLINE_WEEKS)
            backtest = backtests.load_backtest(connection, config.name)
        self._backtest = Backtest.model_validate(backtest.document) if backtest else None
        self.listing: Listing = listing(standing, weekly)
        # The time tells apart two databases that have reached the same revisions.
        made_at = standing.snapshot and standing.snapshot.made_at
        self.stamp = digest(edition(), config, revision, state.revision, made_at, standing.alerts)

    def put_into(self, folder: OutputFolder) -> None:
        standing = self._standing
        current = {forecast.release: forecast for forecast in standing.current}
        for stored in standing.stored:
            self._put_release(folder, stored, current.get(stored.forecast.release))
        folder.put(f"{standing.folder}/badge.svg", lambda: badge_svg(standing), self.stamp)
        folder.put(f"{standing.folder}/index.html", lambda: project_html(self.listing, self._backtest), self.stamp)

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
            path = f"{self._standing.folder}/{file_name(stored.forecast.release)}.{suffix}"
            folder.put(path, render, self.stamp, content)

    def _page(self, stored: snapshots.ReleaseSnapshot, current: Forecast | None) -> ReleasePage:
        forecast = current or Forecast.model_validate(stored.forecast.document)
        with self._database.reading() as connection:
            bins = views.release_bins(connection, self._name, forecast.release)
            history = views.release_history(connection, self._name, forecast.release)
        ledger = self._ledger
        around = surroundings(ledger.as_of(forecast.as_of), forecast.release) if ledger else Surroundings([], [])
        backtest = self._backtest if current else None
        return ReleasePage(self._standing, forecast, bool(current), stored.funnel, bins, history, around, backtest)

    @cached_property
    def _ledger(self) -> Ledger | None:
        try:
            return self._project.observation().ledger
        except InputError:  # it now points at a source that has not been synced; the stored forecasts still stand
            return None
