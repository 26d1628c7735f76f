"""Whether to believe that the issues and releases which a sync no longer finds are gone."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from shlex import quote

from bugcurve.connectors.live.settings import LiveSettings, secret
from bugcurve.records import DataWarning, Release, SourceFacts
from bugcurve.steps.project import Project
from bugcurve.storage import trackers

_PLAUSIBLE_SHARE = 0.1
_PLAUSIBLE_HANDFUL = 10  # may go from a small project, unless that is most of it
_SAME_OPENING = timedelta(days=2)  # an export and the API can differ by a time zone

_Openings = Iterable[tuple[str, str, datetime]]


@dataclass(frozen=True)
class Losses:
    retired: int = 0
    another_tracker: bool = False  # if so, equal ids in the two scans do not mean the same issue
    refusal: str = ""  # why they are too many to believe
    warnings: tuple[DataWarning, ...] = ()


def lost_issues(project: Project, state: trackers.SyncState, repointed: bool, facts: SourceFacts) -> Losses:
    """The counted issues that the full scan which has just ended lacks."""
    name, scan = project.name, state.scan
    with project.database.reading() as connection:
        held = trackers.count_issues(connection, name)
        gone = len(trackers.ids_not_seen_again(connection, name, scan))
        found_any = True
        if repointed or not _is_plausible(gone, held):
            found = [*trackers.openings(connection, name, scan + 1)]
            gone, found_any = _count_unmatched(trackers.openings(connection, name, scan), found), bool(found)
    if repointed and found_any and 0 < held == gone:
        message = (
            f"The project now points at another tracker, so the {held:,} issues from {state.identity} are "
            "retired. Its earlier forecasts stay in its history: to keep the two apart, give it a new name."
        )
        return Losses(gone, another_tracker=True, warnings=(DataWarning("source_changed", message),))
    if gone and (variable := _withheld_token(project, state, facts)):
        return Losses(gone, refusal=_refusal_without_token(project, gone, variable))
    return Losses(gone, refusal="" if _is_plausible(gone, held) else _refusal(project, gone, held))


def lost_releases(stored: Iterable[Release], fetched: Iterable[Release]) -> list[DataWarning]:
    """Only a warning, since a narrower `release_pattern` has the same effect."""
    names = {release.name for release in stored}
    gone = len(names - {release.name for release in fetched})
    if gone <= 1 or _is_plausible(gone, len(names)):
        return []
    message = f"{gone:,} of {len(names):,} releases are no longer listed. Check that their list is whole."
    return [DataWarning("releases_gone", message)]


def _withheld_token(project: Project, state: trackers.SyncState, facts: SourceFacts) -> str | None:
    """The variable whose token was not sent. `token_env = ""` excuses that, unless the stored issues had a token."""
    source = project.config.source
    if not isinstance(source, LiveSettings) or facts.logged_in:
        return None
    is_agreed = source.token_env == "" and not (state.facts and state.facts.logged_in)
    return source.default_token_env if not is_agreed and secret(source.default_token_env) else None


def _refusal_without_token(project: Project, gone: int, variable: str) -> str:
    return (
        f"{gone:,} of the stored issues did not come, and {variable} was not sent, so they may only be hidden. Nothing "
        f'was retired or changed. If the token is this server\'s, set token_env = "{variable}". If not, set '
        f'token_env = "" and run `bugcurve sync {quote(project.name)} --confirm-deletions`.'
    )


def _refusal(project: Project, gone: int, held: int) -> str:
    causes = (
        "Check that the token may still see them, and that the address is the same tracker's"
        if project.config.source.live
        else "Check that the export is whole and made with the same filter"
    )
    return (
        f"{gone:,} of the {held:,} stored issues ({gone / held:.0%}) are no longer there, which is too many to "
        f"believe, so nothing was retired or changed. {causes}. If they are really gone, run "
        f"`bugcurve sync {quote(project.name)} --confirm-deletions`."
    )


def _is_plausible(gone: int, held: int) -> bool:
    return gone <= max(_PLAUSIBLE_SHARE * held, min(_PLAUSIBLE_HANDFUL, held / 2))


def _count_unmatched(held: _Openings, found: _Openings) -> int:
    """An id alone proves nothing here: two trackers both have an issue 10001, and an export may have no ids."""
    opened = {name: created for issue_id, key, created in found for name in (("id", issue_id), ("key", key))}
    times = set(opened.values())
    # An issue that was named after its row in a file is known only by its opening, once the file's keys are read.
    named = (each for each in held if not (each[0].endswith(f"/{each[1]}") and each[2] in times))
    return sum(
        not any(name in opened and abs(opened[name] - created) <= _SAME_OPENING for name in (("id", id_), ("key", key)))
        for id_, key, created in named
    )
