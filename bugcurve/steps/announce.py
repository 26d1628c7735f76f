"""The changes that people want to hear of: a verdict that flips, and data that goes stale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, cast

from bugcurve.forecast.documents import Forecast, Verdict, verdict_label
from bugcurve.storage import Database, snapshots
from bugcurve.storage.announcements import Announced, load_announced, save_announced
from bugcurve.storage.forecasts import StoredForecast
from bugcurve.storage.locks import announcing_lock


@dataclass(frozen=True)
class Announcement:
    kind: Literal["verdict.changed", "data.stale"]
    project: str
    message: str
    details: dict[str, Any]


Listener = Callable[[Sequence[Announcement]], None]


def announce_changes(database: Database, projects: Sequence[str], listener: Listener | None) -> None:
    """Tell `listener` what differs from the last it heard. If there is none, or it fails, the news keeps."""
    with announcing_lock(database):
        for project in projects:
            _announce(database, project, listener)


def _announce(database: Database, project: str, listener: Listener | None) -> None:
    with database.reading() as connection:
        told = load_announced(connection, project)
        snapshot = snapshots.load_project_snapshot(connection, project)
        releases = snapshots.load_release_snapshots(connection, project)
    if snapshot is None:
        return
    # Stale data makes every verdict unknown. That is one piece of news, not one for each release.
    current = [] if snapshot.stale else [release.forecast for release in releases if release.is_current]
    verdicts = {forecast.release: forecast.verdict for forecast in current}
    known = Announced(told.stale, verdicts | told.verdicts)  # a release's first verdict is no change
    if listener:
        changes = [_flip(f, known.verdicts[f.release]) for f in current if f.verdict != known.verdicts[f.release]]
        if snapshot.stale and not told.stale:
            changes.append(_gone_stale(snapshot))
        if changes:
            listener(changes)
        known = Announced(snapshot.stale, told.verdicts | verdicts)
    if known != told:
        with database.writing() as connection:
            save_announced(connection, project, known)


def _flip(forecast: StoredForecast, previous: str) -> Announcement:
    readiness = Forecast.model_validate(forecast.document).readiness
    before, after = (
        verdict_label(cast(Verdict, each), forecast.stage, readiness.checks).lower()
        for each in (previous, forecast.verdict)
    )
    return Announcement(
        "verdict.changed",
        forecast.project,
        " ".join([f"{forecast.project} {forecast.release} went from {before} to {after}.", *readiness.reasons]),
        {
            "release": forecast.release,
            "as_of": forecast.as_of.isoformat(),
            "previous": previous,
            "verdict": forecast.verdict,
            "probability": forecast.probability,
            "rough_start_probability": forecast.rough_start_probability,
        },
    )


def _gone_stale(snapshot: snapshots.ProjectSnapshot) -> Announcement:
    return Announcement(
        "data.stale",
        snapshot.project,
        f"{snapshot.project} has had no complete sync since {snapshot.as_of}, so its verdicts are unknown. "
        "`bugcurve status` shows the last error.",
        {"as_of": snapshot.as_of.isoformat()},
    )
