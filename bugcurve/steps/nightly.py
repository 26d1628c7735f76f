"""A run: sync, count, forecast and store each project, whatever befalls the others; then publish once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from pathlib import Path
from typing import Protocol, TypeVar

from bugcurve.common.progress import Progress, silent
from bugcurve.config import Config
from bugcurve.connectors import RateLimitError
from bugcurve.errors import BugcurveError, InputError, RunError
from bugcurve.forecast.documents import Forecast
from bugcurve.records import DataWarning, Result
from bugcurve.steps.announce import Listener, announce_changes
from bugcurve.steps.backfill import fill_days
from bugcurve.steps.forecast import forecast_project
from bugcurve.steps.project import Project
from bugcurve.steps.publish import publish
from bugcurve.steps.schedule import missed_days
from bugcurve.steps.snapshot import (
    count_current_releases,
    is_backtest_due,
    store_backtest,
    store_snapshot,
    thin_history,
)
from bugcurve.steps.sync import SyncResult, sync
from bugcurve.storage import Database
from bugcurve.storage.failure_files import FailureFiles
from bugcurve.storage.runs import error_text, record_failure, recorded_run

T = TypeVar("T")


class Perform(Protocol):
    """Carries out one step. The flow's makes a task of it, with retries."""

    def __call__(self, step: str, subject: str, work: Callable[[], T]) -> T: ...


def directly(step: str, subject: str, work: Callable[[], T]) -> T:
    return work()


@dataclass(frozen=True)
class ProjectOutcome:
    """After a failed sync it has an `error`, and forecasts from the data stored before."""

    project: str
    error: str | None = None
    as_of: date | None = None
    stale: bool = False
    days_caught_up: int = 0
    warnings: list[DataWarning] = field(default_factory=list)
    forecasts: list[Forecast] = field(default_factory=list)
    retry_at: datetime | None = None  # when the rate limit that failed the sync ends


@dataclass(frozen=True)
class RunResult(Result):
    projects: list[ProjectOutcome]
    errors: list[str]  # every one: the projects', then those of publishing and announcing
    report: Path | None  # unless publishing failed


def retry_time(error: Exception) -> datetime | None:
    return error.retry_at if isinstance(error, RateLimitError) else None


@contextmanager
def open_for_runs(config: Config, names: Sequence[str]) -> Iterator[Database]:
    """If the database cannot be opened their runs have failed, which it learns once it can be."""
    try:
        database = Database(config.database, config.path.parent)
    except RunError as error:
        for name in names:
            FailureFiles(config.path.parent, config.database).write(name, "run", str(error))
        raise
    with closing(database):
        yield database


def fail_runs(config: Config, database: Database, names: Sequence[str], error: Exception) -> None:
    """For runs that could not be carried out at all, as when Prefect does not start."""
    for name in names:
        record_failure(database, name, error_text(error))
    with suppress(BugcurveError):
        publish(config, database)


def run_projects(
    config: Config,
    database: Database,
    names: Sequence[str],
    progress: Progress = silent,
    perform: Perform = directly,
    listener: Listener | None = None,
    publishes: bool = True,
) -> RunResult:
    """Without `publishes`, the caller must publish."""
    outcomes: list[ProjectOutcome] = []
    for name in names:
        progress("Projects", len(outcomes), len(names))
        if name in config.broken:
            record_failure(database, name, config.broken[name].error)
            outcomes.append(ProjectOutcome(name, config.broken[name].error))
        else:
            outcomes.append(_ProjectRun(Project(config.project(name), database), progress, perform).run())
    progress("Projects", len(names), len(names))
    errors = [f"{outcome.project}: {outcome.error}" for outcome in outcomes if outcome.error]

    def for_all(step: str, subject: str, work: Callable[[], object]) -> bool:
        try:
            perform(step, subject, work)
        except Exception as error:
            errors.append(f"Could not {step} {subject}: {error_text(error)}")
            for outcome in outcomes:
                if not outcome.error:
                    record_failure(database, outcome.project, errors[-1])
            return False
        return True

    published = publishes and for_all("publish", "the report", lambda: publish(config, database, progress))
    if not for_all("announce", "changes", lambda: announce_changes(database, names, listener)) and published:
        for_all("publish", "the report", lambda: publish(config, database, progress))  # to show that failure
    return RunResult(outcomes, errors, config.output / "index.html" if published else None)


class _ProjectRun:
    def __init__(self, project: Project, progress: Progress, perform: Perform) -> None:
        self._project = project
        self._progress = progress
        self._perform = perform
        self._outcome = ProjectOutcome(project.name)

    def run(self) -> ProjectOutcome:
        try:
            with recorded_run(self._project.database, self._project.name, "run", self._progress):
                self._sync_and_forecast()
                self._catch_up()
                if days := self._project.config.keep_daily_days:
                    self._step("thin", lambda: thin_history(self._project, days))
                if is_backtest_due(self._project):
                    self._step("backtest", lambda: store_backtest(self._project, self._progress))
        except Exception as error:
            return replace(self._outcome, error=error_text(error), retry_at=retry_time(error))
        return self._outcome

    def _step(self, step: str, work: Callable[[], T]) -> T:
        return self._perform(step, self._project.name, work)

    def _sync_and_forecast(self) -> None:
        try:
            synced = self._step("sync", self._sync)
        except Exception:
            # The old data is judged again, so that it shows as stale. Before a first sync there is none.
            with suppress(InputError):
                self._project.observation()
                self._forecast(synced=False)
            raise
        self._forecast(synced=True)
        self._outcome = replace(self._outcome, warnings=[*dict.fromkeys([*synced.warnings, *self._outcome.warnings])])

    def _sync(self) -> SyncResult:
        with recorded_run(self._project.database, self._project.name, "sync"):
            return sync(self._project, False, self._progress)

    def _forecast(self, *, synced: bool) -> None:
        project = self._project
        counted = self._step("bin", lambda: count_current_releases(project))
        made = self._step("fit and forecast", lambda: forecast_project(project, None, None))
        snapshot = self._step("store", lambda: store_snapshot(project, counted, made, synced=synced))
        self._outcome = ProjectOutcome(
            project.name, as_of=snapshot.as_of, stale=snapshot.stale, warnings=snapshot.warnings, forecasts=made
        )

    def _catch_up(self) -> None:
        project = self._project
        if missed := missed_days(project.config, project.database, before=project.observation().observed_until):
            filled = self._step("catch up", lambda: fill_days(project, missed, progress=self._progress))
            self._outcome = replace(self._outcome, days_caught_up=filled.days_forecast)
