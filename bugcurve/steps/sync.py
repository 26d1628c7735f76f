"""Fetch a project's issues and releases, and store them."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from shlex import quote

from bugcurve.connectors import Page, StaleCursorError, SyncContext
from bugcurve.errors import RunError
from bugcurve.progress import Progress
from bugcurve.records import Notice, Release, Result, SourceFacts
from bugcurve.steps.project import Project
from bugcurve.storage import trackers
from bugcurve.version import __version__

_PLAUSIBLE_SHARE = 0.1
_PLAUSIBLE_HANDFUL = 10  # may go from a small project, unless that is most of it
_SAME_OPENING = timedelta(days=2)  # an export and the API can differ by a time zone

_Openings = Iterable[tuple[str, str, datetime]]


@dataclass(frozen=True)
class SyncResult(Result):
    project: str
    fetched: int
    stored: int
    retired: int
    full: bool
    warnings: list[Notice]


def sync(project: Project, full: bool, progress: Progress, confirm_deletions: bool = False) -> SyncResult:
    """With `confirm_deletions`, a full scan retires what is gone, however much that is."""
    return _Sync(project, progress, confirm_deletions).run(full or confirm_deletions)


class _Sync:
    def __init__(self, project: Project, progress: Progress, confirmed: bool) -> None:
        self._name, self._source, self._database = project.name, project.config.source, project.database
        self._progress, self._confirmed = progress, confirmed
        self._started = datetime.now(UTC)
        self._identity = self._source.identity()
        with self._database.reading() as connection:
            self._state = trackers.load_state(connection, self._name)
            releases = trackers.load_releases(connection, self._name)
        self._repointed = self._state.last_complete_sync is not None and self._state.identity != self._identity
        rules = project.config.rules
        attribution = rules.attribution_for(self._source.names_versions)
        self._context = SyncContext(
            rules.zone,
            lambda name: rules.selects(name, attribution),
            progress,
            () if self._repointed else releases,
            wants_milestones=attribution == "reported",
        )
        self._fetched = 0
        self._warnings: list[Notice] = []

    def run(self, full: bool) -> SyncResult:
        # Taken before reading, so that a file that changes meanwhile is read again next time.
        digest = self._source.fingerprint(self._context)
        fingerprint = digest and f"{__version__} {digest}"
        if self._state.full_scan_started and self._state.full_scan_identity != self._identity:
            self._reset_full_scan(None)
        if fingerprint and fingerprint == self._state.fingerprint and self._state.facts and not full:
            self._reset_full_scan(None)
            return self._finish(self._context.stored_releases, self._state.facts, fingerprint)
        if full or not self._source.live or (self._full_scan_is_due() and not self._state.full_scan_started):
            self._reset_full_scan(self._started)
        try:
            releases, facts = self._fetch()
        except StaleCursorError as reason:
            self._progress(f"{self._name}: reading every issue again, since {reason}.")
            self._reset_full_scan(self._started)
            releases, facts = self._fetch()
        return self._finish(releases, facts, fingerprint)

    def _full_scan_is_due(self) -> bool:
        last = self._state.last_full_sync
        return self._repointed or last is None or self._started - last >= self._source.full_scan_interval

    def _reset_full_scan(self, started: datetime | None) -> None:
        """Forget any unfinished one, and begin another at `started` unless that is None."""
        state = replace(
            self._state, full_scan_started=started, full_scan_identity=self._identity, full_scan_cursor=None
        )
        self._state = state if state.last_complete_sync else replace(state, identity=self._identity)
        with self._database.writing() as connection:
            trackers.drop_scan(connection, self._name, state.scan + 1)
            trackers.save_state(connection, self._name, self._state)

    def _fetch(self) -> tuple[Sequence[Release], SourceFacts]:
        cursor = self._state.full_scan_cursor if self._state.full_scan_started else self._state.cursor
        with closing(self._source.connect(self._context)) as connector:
            for page in connector.pages(cursor):
                self._store(page)
            return connector.releases(), connector.facts()

    def _store(self, page: Page) -> None:
        if self._state.full_scan_started:
            scan, state = self._state.scan + 1, replace(self._state, full_scan_cursor=page.cursor)
        else:
            scan, state = self._state.scan, replace(self._state, cursor=page.cursor)
        with self._database.writing() as connection:
            trackers.save_issues(connection, self._name, scan, page.issues)
            trackers.save_state(connection, self._name, state)
        self._state = state
        self._fetched += len(page.issues)
        if page.issues:
            self._progress(f"{self._name}: issues", self._fetched, page.total)

    def _finish(self, releases: Sequence[Release], facts: SourceFacts, fingerprint: str | None) -> SyncResult:
        was_full = self._state.full_scan_started is not None
        retired, superseded = self._review_full_scan() if was_full else (0, False)
        self._note_lost_releases(releases)
        state = replace(self._state, last_complete_sync=self._started, facts=facts, fingerprint=fingerprint)
        if was_full:
            state = replace(
                state,
                identity=self._identity,
                cursor=state.full_scan_cursor,
                scan=state.scan + 1,
                last_full_sync=state.full_scan_started,
                full_scan_started=None,
                full_scan_cursor=None,
            )
        with self._database.writing() as connection:
            if superseded:
                trackers.drop_superseded(connection, self._name, self._state.scan)
            trackers.replace_releases(connection, self._name, releases)
            trackers.save_state(connection, self._name, state)
            stored = trackers.count_issues(connection, self._name)
        return SyncResult(self._name, self._fetched, stored, retired, was_full, [*facts.notices, *self._warnings])

    def _note_lost_releases(self, releases: Sequence[Release]) -> None:
        """Only a warning, since a narrower `release_pattern` has the same effect."""
        stored = {release.name for release in self._context.stored_releases if release.released}
        gone = len(stored - {release.name for release in releases})
        if gone > 1 and not _is_plausible(gone, len(stored)):
            message = f"{gone:,} of {len(stored):,} releases are no longer listed. Check that their list is whole."
            self._warnings.append(Notice("releases_gone", message))

    def _review_full_scan(self) -> tuple[int, bool]:
        """How many counted issues the scan lacks, and whether equal ids in the two mean the same issue."""
        name, scan = self._name, self._state.scan
        with self._database.reading() as connection:
            held = trackers.count_issues(connection, name)
            gone = len(trackers.ids_not_seen_again(connection, name, scan))
            found_any = True
            if self._repointed or not _is_plausible(gone, held):
                found = [*trackers.openings(connection, name, scan + 1)]
                gone, found_any = _count_unmatched(trackers.openings(connection, name, scan), found), bool(found)
        if self._repointed and found_any and 0 < held == gone:
            message = (
                f"The project now points at another tracker, so the {held:,} issues from {self._state.identity} are "
                "retired. Its earlier forecasts stay in its history: to keep the two apart, give it a new name."
            )
            self._warnings.append(Notice("source_changed", message))
            return gone, False
        if not (self._confirmed or _is_plausible(gone, held)):
            # Left pending, so that no later sync passes for healthy while most of the tracker is out of sight.
            self._reset_full_scan(self._started)
            raise RunError(self._refusal(gone, held))
        return gone, True

    def _refusal(self, gone: int, held: int) -> str:
        causes = (
            "Check that the token may still see them, and that the address is the same tracker's"
            if self._source.live
            else "Check that the export is whole and made with the same filter"
        )
        return (
            f"{gone:,} of the {held:,} stored issues ({gone / held:.0%}) are no longer there, which is too many to "
            f"believe, so nothing was retired or changed. {causes}. If they are really gone, run "
            f"`bugcurve sync {quote(self._name)} --confirm-deletions`."
        )


def _is_plausible(gone: int, held: int) -> bool:
    return gone <= max(_PLAUSIBLE_SHARE * held, min(_PLAUSIBLE_HANDFUL, held / 2))


def _count_unmatched(held: _Openings, found: _Openings) -> int:
    """An id alone proves nothing here: two trackers both have an issue 10001, and an export may have no ids."""
    opened = {name: created for issue_id, key, created in found for name in (("id", issue_id), ("key", key))}
    return sum(
        not any(name in opened and abs(opened[name] - created) <= _SAME_OPENING for name in (("id", id_), ("key", key)))
        for id_, key, created in held
    )
