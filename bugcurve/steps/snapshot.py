"""What a run stores of a project: its counts, its forecasts and its backtest record."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import accumulate
from typing import Any, get_args

from bugcurve.common.progress import Progress
from bugcurve.common.version import __version__
from bugcurve.defects import BinSize, binned, count_release, current_releases, project_warnings
from bugcurve.forecast.documents import Forecast
from bugcurve.reports.health import days_allowed, freshness, outdated_at
from bugcurve.steps.backtest import backtest_project
from bugcurve.steps.project import Project
from bugcurve.steps.stored_forecast import as_stored, settings_of
from bugcurve.storage import backtests, forecasts, snapshots
from bugcurve.storage.snapshots import ProjectSnapshot, ReleaseSnapshot, StoredBin

# A backtest costs far more than a night's forecasts, and a month adds little to years of history.
_DAYS_BETWEEN_BACKTESTS = 30


@dataclass(frozen=True)
class Counted:
    funnels: dict[str, dict[str, Any]]  # by release
    bins: list[StoredBin]


def count_current_releases(project: Project, names: Sequence[str] | None = None) -> Counted:
    """Or the releases of these `names`."""
    view = project.observation().view()
    funnels, bins = {}, []
    current = current_releases(view, project.config.readiness.support_days)
    for release in current if names is None else map(view.release, names):
        counts = count_release(project.name, view, release.name, "month").to_dict()
        funnels[release.name] = {key: value for key, value in counts.items() if key not in ("bin", "bins", "warnings")}
        for size in get_args(BinSize):
            series = binned(release, size)
            for each, arrived in zip(series, accumulate(each.count for each in series), strict=True):
                bins.append(
                    StoredBin(release.name, size, each.start, each.end, each.count, release.carried_in + arrived)
                )
    return Counted(funnels, bins)


def store_snapshot(project: Project, counted: Counted, made: Sequence[Forecast], *, synced: bool) -> ProjectSnapshot:
    """Without a fresh sync the history is left alone: its last day has been issued already, when it was not stale."""
    observation, settings, now = project.observation(), settings_of(project.config), datetime.now(UTC)
    snapshot = ProjectSnapshot(
        project=project.name,
        as_of=observation.observed_until,
        live=observation.live,
        stale=freshness(project.config, observation.observed_until, now).stale,
        stale_after_days=days_allowed(project.config, observation.observed_until),
        outdated_at=outdated_at(project.config, observation.observed_until),
        made_at=now,
        warnings=[*observation.warnings, *project_warnings(observation.view())],
    )
    stored = [as_stored(forecast, settings, now, backfilled=False) for forecast in made]
    releases = [ReleaseSnapshot(forecast=forecast, funnel=counted.funnels[forecast.release]) for forecast in stored]
    with project.database.writing() as connection:
        snapshots.save_snapshot(connection, snapshot, releases, counted.bins)
        if synced:
            forecasts.replace_days(connection, project.name, {snapshot.as_of: None}, stored)
    return snapshot


def thin_history(project: Project, keep_daily_days: int) -> None:
    last_thinned = project.observation().observed_until.toordinal() - keep_daily_days
    with project.database.writing() as connection:
        forecasts.thin_to_weekly(connection, project.name, date.fromordinal(max(1, last_thinned)))


def is_backtest_due(project: Project) -> bool:
    with project.database.reading() as connection:
        last = backtests.load_backtest(connection, project.name)
    return (
        last is None
        or not 0 <= (project.observation().observed_until - last.as_of).days < _DAYS_BETWEEN_BACKTESTS
        or last.fingerprint != project.fingerprints().on(last.as_of)
    )


def store_backtest(project: Project, progress: Progress) -> None:
    day = project.observation().observed_until
    record = backtests.StoredBacktest(
        project=project.name,
        as_of=day,
        fingerprint=project.fingerprints().on(day),
        made_at=datetime.now(UTC),
        version=__version__,
        settings=settings_of(project.config),
        document=backtest_project(project, progress=progress).to_dict(),
    )
    with project.database.writing() as connection:
        backtests.save_backtest(connection, record)
