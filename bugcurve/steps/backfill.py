"""Forecasts as they would have been on past days, stored batch by batch."""

import pickle
import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from functools import cached_property, lru_cache

from bugcurve.common.progress import Progress, silent
from bugcurve.common.version import __version__
from bugcurve.config import Config
from bugcurve.defects import project_warnings
from bugcurve.errors import InputError, RunError
from bugcurve.records import DataWarning, Result
from bugcurve.steps.forecast import forecast_days
from bugcurve.steps.parallel import on_this_machine
from bugcurve.steps.project import Project
from bugcurve.steps.publish import publish
from bugcurve.steps.stored_forecast import as_stored, settings_of
from bugcurve.steps.sync.events import read_old_history
from bugcurve.storage import forecasts
from bugcurve.storage.forecasts import StoredForecast
from bugcurve.storage.runs import recorded_run

_DAYS_A_BATCH = 32

Days = Sequence[date]
Work = Callable[[Days], list[StoredForecast]]
# Does the work for each batch of days, anywhere, and yields the results in order.
Spread = Callable[[Work, Sequence[Days]], Iterable[list[StoredForecast]]]


@dataclass(frozen=True)
class BackfillRequest:
    first: date
    last: date | None = None  # by default the last day observed
    every: int = 1
    replace: bool = False  # also the forecasts that were really issued

    def days(self, project: Project) -> list[date]:
        """The days asked for, less those before the project's first issue."""
        if self.every < 1:
            raise InputError(f"--every is a number of days, 1 or more, not {self.every}.")
        if self.last and self.last < self.first:
            raise InputError(f"The first day, {self.first}, is after the last, {self.last}. Swap --from and --to.")
        observation = project.observation()
        view = observation.view(self.last or max(self.first, observation.observed_until))
        opened = observation.view().issues_opened
        earliest = int(opened[0]) if len(opened) else view.day.toordinal()
        asked = range(self.first.toordinal(), view.day.toordinal() + 1, self.every)
        days = asked[bisect_left(asked, earliest) :]
        if not days:
            raise InputError(f"{project.name} has no issue before {date.fromordinal(earliest)}. Choose later days.")
        return [*map(date.fromordinal, days)]


@dataclass(frozen=True)
class BackfillResult(Result):
    project: str
    first_day: date
    last_day: date
    days: int  # in the range; each is counted in one of the next three
    days_forecast: int
    days_done_before: int
    days_issued: int  # kept as they were
    forecasts_stored: int
    warnings: list[DataWarning]


def backfill_and_publish(
    config: Config,
    project: Project,
    request: BackfillRequest,
    progress: Progress = silent,
    spread: Spread = on_this_machine,
) -> BackfillResult:
    result = backfill(project, request, progress, spread)
    publish(config, project.database, progress)
    return result


def backfill(
    project: Project, request: BackfillRequest, progress: Progress = silent, spread: Spread = on_this_machine
) -> BackfillResult:
    days = request.days(project)
    with recorded_run(project.database, project.name, "backfill", progress):
        warnings = read_old_history(project, progress)
        result = fill_days(project, days, replace=request.replace, progress=progress, spread=spread)
    return replace(result, warnings=[*warnings, *result.warnings])


def fill_days(
    project: Project, days: Days, *, replace: bool = False, progress: Progress, spread: Spread = on_this_machine
) -> BackfillResult:
    """For a caller that holds the project's lock."""
    observation, fingerprints = project.observation(), project.fingerprints()
    with project.database.reading() as connection:
        origins = forecasts.load_origins(connection, project.name, days[0], days[-1])
    stored = {day: origins[day] for day in days if day in origins}
    issued = set() if replace else {day for day, origin in stored.items() if not origin.backfilled}
    done = {day for day, origin in stored.items() if origin.fingerprint == fingerprints.on(day)}
    pending = [day for day in days if day not in issued and day not in done]
    batches = [pending[at : at + _DAYS_A_BATCH] for at in range(0, len(pending), _DAYS_A_BATCH)]
    counter, days_left, made = f"{project.name}: past days", len(pending), 0
    progress(counter, len(days) - days_left, len(days))
    for batch, results in zip(batches, spread(_Forecaster(project), batches), strict=True):
        with project.database.writing() as connection:
            forecasts.replace_days(connection, project.name, {day: fingerprints.on(day) for day in batch}, results)
        days_left, made = days_left - len(batch), made + len(results)
        progress(counter, len(days) - days_left, len(days))
    warnings = [*observation.warnings, *project_warnings(observation.view(days[-1]))]
    return BackfillResult(
        project.name, days[0], days[-1], len(days), len(pending), len(done), len(issued), made, warnings
    )


class _Forecaster:
    """Carries the project's data, so that other processes and machines need neither the config nor the database."""

    def __init__(self, project: Project) -> None:
        self._observation = project.observation()
        self._readiness = project.config.readiness
        self._settings = settings_of(project.config)
        self._made_at = datetime.now(UTC)

    def __call__(self, days: Days) -> list[StoredForecast]:
        made = forecast_days(self._observation, self._readiness, days)
        return [as_stored(forecast, self._settings, self._made_at, backfilled=True) for forecast in made]

    def __reduce__(self) -> tuple[Callable[..., Work], tuple[str, bytes]]:
        # It travels with every batch, but is packed once here and unpacked once in each worker.
        return _unpacked, (__version__, self._packed)

    @cached_property
    def _packed(self) -> bytes:
        return zlib.compress(pickle.dumps(vars(self)), level=1)


@lru_cache(maxsize=1)
def _unpacked(version: str, packed: bytes) -> Work:
    if version != __version__:
        raise RunError(f"A worker has bugcurve {__version__}, not {version}. Install the same version everywhere.")
    forecaster = object.__new__(_Forecaster)
    vars(forecaster).update(pickle.loads(zlib.decompress(packed)), _packed=packed)
    return forecaster
