"""A config and its database: the way in from Python, and what every command and flow works through."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Self

from bugcurve.common.days import as_day, day_or_none
from bugcurve.common.progress import Progress, silent
from bugcurve.config import Config, load_config
from bugcurve.defects import BinSize, Bug, Counts, count_release, list_bugs
from bugcurve.steps.health import check_health
from bugcurve.steps.project import Project
from bugcurve.steps.status import ProjectStatus, status_of
from bugcurve.steps.sync import SyncResult, sync
from bugcurve.storage import Database
from bugcurve.storage.runs import recorded_run

if TYPE_CHECKING:
    from bugcurve.forecast import Backtest, Forecast
    from bugcurve.steps.backfill import BackfillResult
    from bugcurve.steps.publish import Publication


class Workspace:
    """Steps that need SciPy or the charts import them when called, so that `sync` and `counts` start quickly."""

    def __init__(self, config: Config, progress: Progress = silent) -> None:
        self.config = config
        self.progress = progress
        self.database = Database(config.database, config.path.parent)
        self._projects: dict[str, Project] = {}

    @classmethod
    def open(cls, path: str | Path | None = None, progress: Progress = silent) -> Self:
        """Read the config at `path`, else at `BUGCURVE_CONFIG`, else in the working directory."""
        return cls(load_config(path), progress)

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def project(self, name: str) -> Project:
        if name not in self._projects:
            self._projects[name] = Project(self.config.project(name), self.database)
        return self._projects[name]

    def project_names(self, chosen: list[str] | None = None) -> list[str]:
        """The `chosen` projects, or all. An unknown name is refused; a mistake in a table fails only its own work."""
        return self.config.chosen(chosen)

    def sync(
        self, project: str, full: bool = False, *, confirm_deletions: bool = False, history: bool = False
    ) -> SyncResult:
        """Fetch what changed and store it. With `full`, fetch everything and retire the issues that are gone.

        With `history`, also read GitHub's old events.
        """
        stored = self.project(project)
        with recorded_run(self.database, project, "sync", self.progress):
            return sync(stored, full, self.progress, confirm_deletions, history)

    def counts(
        self,
        project: str,
        release: str,
        *,
        bin: BinSize = "week",
        as_of: date | str | None = None,
        closed_only: bool = False,
    ) -> Counts:
        """A release's bugs by day, week or month, and how many issues each rule dropped."""
        stored = self.project(project).closed_only() if closed_only else self.project(project)
        observation = stored.observation()
        view = observation.view(day_or_none(as_of))
        return count_release(project, view, observation.data.resolve(release, view), bin, observation.warnings)

    def bugs(self, project: str, release: str | None = None, as_of: date | str | None = None) -> list[Bug]:
        """The bugs that count for a release, or all the project's, oldest first."""
        observation = self.project(project).observation()
        view = observation.view(day_or_none(as_of))
        return list_bugs(view, None if release is None else observation.data.resolve(release, view))

    def forecast(
        self, project: str, release: str, as_of: date | str | None = None, horizon_days: int | None = None
    ) -> "Forecast":
        """A release's forecast and verdict, from what was known at the end of `as_of`. Nothing is stored."""
        from bugcurve.steps.forecast import forecast_release

        made = forecast_release(self.project(project), release, day_or_none(as_of), horizon_days)
        return self._with_failures(project, [made])[0]

    def forecasts(
        self, project: str, as_of: date | str | None = None, horizon_days: int | None = None
    ) -> list["Forecast"]:
        """A forecast for each release that has bugs and is unreleased, the current window or still supported."""
        from bugcurve.steps.forecast import forecast_project

        return self._with_failures(project, forecast_project(self.project(project), day_or_none(as_of), horizon_days))

    def _with_failures(self, project: str, made: list["Forecast"]) -> list["Forecast"]:
        """Today's forecasts mention a failed sync. A past day's do not depend on today."""
        from bugcurve.steps.gate import failure_warnings

        if not any(each.freshness for each in made):
            return made
        failed = failure_warnings(check_health(self.config, self.database, project))
        return [each.model_copy(update={"warnings": (*failed, *each.warnings)}) for each in made]

    def backtest(self, project: str) -> "Backtest":
        """How forecasts made on the project's own past days turned out."""
        from bugcurve.steps.backtest import backtest_project

        return backtest_project(self.project(project), progress=self.progress)

    def backfill(
        self, project: str, first: date | str, last: date | str | None = None, *, every: int = 1, replace: bool = False
    ) -> "BackfillResult":
        """Store the forecasts of past days. Those that were really issued are kept unless told to `replace`.

        Call `publish` to show them.
        """
        from bugcurve.steps.backfill import BackfillRequest, backfill

        request = BackfillRequest(as_day(first), day_or_none(last), every, replace)
        return backfill(self.project(project), request, self.progress)

    def publish(self) -> "Publication":
        """Rebuild everything under `output` from the database."""
        from bugcurve.steps.publish import publish

        return publish(self.config, self.database, self.progress)

    def status(self, project: str) -> ProjectStatus:
        """The last sync, the last run and the last error."""
        return status_of(self.config, self.database, project)
