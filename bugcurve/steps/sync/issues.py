"""Fetch a project's issues and releases, and store them."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime

from bugcurve.common.progress import Progress
from bugcurve.common.version import __version__
from bugcurve.connectors import Page, RateLimitError, StaleCursorError, SyncContext
from bugcurve.errors import RunError
from bugcurve.records import DataWarning, Release, Result, SourceFacts
from bugcurve.steps.project import Project
from bugcurve.steps.sync import history as sync_history
from bugcurve.steps.sync.deletions import Losses, lost_issues, lost_releases
from bugcurve.steps.sync.events import read_old_history, store_events
from bugcurve.steps.sync.logins import earlier_logins
from bugcurve.storage import changes, trackers

__all__ = ["SyncResult", "read_old_history", "sync"]

_KEYS_THAT_NAME = {"type": "bug_types", "priority": "blocker_priorities", "resolution": "exclude_resolutions"}


@dataclass(frozen=True)
class SyncResult(Result):
    project: str
    fetched: int
    stored: int
    retired: int
    full: bool
    warnings: list[DataWarning]


def sync(
    project: Project, full: bool, progress: Progress, confirm_deletions: bool = False, history: bool = False
) -> SyncResult:
    """With `confirm_deletions`, a full scan retires what is gone, however much. `history` reads old events too."""
    result = _Sync(project, progress, confirm_deletions).run(full or confirm_deletions)
    return (
        replace(result, warnings=result.warnings + read_old_history(project, progress, again=True))
        if history
        else result
    )


class _Sync:
    def __init__(self, project: Project, progress: Progress, confirmed: bool) -> None:
        self._project, self._progress, self._confirmed = project, progress, confirmed
        self._name, self._source, self._database = project.name, project.config.source, project.database
        self._zone = project.config.rules.zone
        self._started = datetime.now(UTC)
        self._identity = self._source.identity()
        self._scan_identity = f"{self._identity} {self._source.contents}".strip()
        with self._database.reading() as connection:
            self._state = trackers.load_state(connection, self._name)
        self._repointed = self._state.last_complete_sync is not None and self._state.identity != self._identity
        self._attribution = project.config.rules.attribution_for(self._source.names_versions)
        self._fingerprint: str | None = None
        self._fetched = 0

    def run(self, full: bool) -> SyncResult:
        context = self._context()
        # Taken before reading, so that a file that changes meanwhile is read again next time.
        digest = self._source.fingerprint(context)
        self._fingerprint = digest and f"{__version__} {digest}"
        state = self._state
        if state.full_scan_started and state.full_scan_identity != self._scan_identity:
            self._reset_full_scan(None)
        if self._fingerprint and self._fingerprint == state.fingerprint and state.facts and not full:
            self._reset_full_scan(None)
            return self._finish(context.stored_releases, state.facts, full=False)
        if full or not self._source.live:
            self._reset_full_scan(self._started)
        # Bugs stored without their version clues would count for no release.
        lacks_clues = self._attribution == "reported" and state.contents is None
        if full or not self._source.live or self._repointed or state.cursor is None or lacks_clues:
            return self._scan_fully(context, with_events=True)
        try:
            result = self._fetch(context, full=False, with_events=True)
        except StaleCursorError as reason:
            self._start_over(reason)
            return self._scan_fully(context, with_events=True)
        return self._scan_as_far_as_allowed(result) if self._full_scan_is_due() else result

    def _context(self) -> SyncContext:
        rules, attribution = self._project.config.rules, self._attribution
        with self._database.reading() as connection:
            releases = () if self._repointed else trackers.load_releases(connection, self._name)
        return SyncContext(
            self._zone,
            lambda name: rules.selects(name, attribution),
            self._progress,
            releases,
            wants_milestones=attribution == "reported",
            named_fields=tuple(
                field for field, key in _KEYS_THAT_NAME.items() if key in rules.model_fields_set and getattr(rules, key)
            ),
            earlier_logins=earlier_logins(self._database) if self._source.live else {},
        )

    def _full_scan_is_due(self) -> bool:
        state = self._state
        if state.full_scan_started or state.last_full_sync is None or state.contents != self._source.contents:
            return True
        return self._started - state.last_full_sync >= self._source.full_scan_interval

    def _scan_as_far_as_allowed(self, fresh: SyncResult) -> SyncResult:
        """The data is up to date already, so a full scan that meets the rate limit can take several nights."""
        try:
            result = self._scan_fully(replace(self._context(), can_wait=True), with_events=False)
        except RateLimitError as error:
            message = f"New and changed issues are up to date, but the full scan is not finished. {error}"
            unfinished = DataWarning("full_scan_unfinished", message)
            return replace(fresh, fetched=fresh.fetched + self._fetched, warnings=[*fresh.warnings, unfinished])
        return replace(result, warnings=[*dict.fromkeys(fresh.warnings + result.warnings)])

    def _scan_fully(self, context: SyncContext, with_events: bool) -> SyncResult:
        if not self._state.full_scan_started:
            self._reset_full_scan(self._started)
        try:
            return self._fetch(context, True, with_events)
        except StaleCursorError as reason:
            self._start_over(reason)
            return self._fetch(context, True, with_events)

    def _start_over(self, reason: StaleCursorError) -> None:
        self._progress(f"{self._name}: reading every issue again, since {reason}.")
        self._require_full_scan()

    def _require_full_scan(self) -> None:
        """Without a cursor, no sync passes for healthy until a full scan is accepted."""
        if not self._repointed:
            self._state = replace(self._state, cursor=None)
        self._reset_full_scan(self._started)

    def _reset_full_scan(self, started: datetime | None) -> None:
        """Forget any unfinished one, and begin another at `started` unless that is None."""
        state = replace(
            self._state, full_scan_started=started, full_scan_identity=self._scan_identity, full_scan_cursor=None
        )
        self._state = state if state.last_complete_sync else replace(state, identity=self._identity)
        with self._database.writing() as connection:
            trackers.drop_scan(connection, self._name, state.scan + 1)
            trackers.save_state(connection, self._name, self._state)

    def _fetch(self, context: SyncContext, full: bool, with_events: bool) -> SyncResult:
        self._fetched = 0
        with closing(self._source.connect(context)) as connector:
            for page in connector.pages(self._state.full_scan_cursor if full else self._state.cursor):
                self._store(page, full)
            result = self._finish(connector.releases(), connector.facts(), full)
            if with_events and self._source.lists_events:
                try:
                    store_events(self._project, connector, self._progress, old=False)
                except RunError as error:
                    advice = "Set history = false to stop asking."
                    message = f"The issues are up to date, but their events could not be read. {error} {advice}"
                    result.warnings.append(DataWarning("history_incomplete", message))
                with self._database.reading() as connection:
                    self._state = trackers.load_state(connection, self._name)
        return result

    def _store(self, page: Page, full: bool) -> None:
        state = replace(self._state, full_scan_cursor=page.cursor) if full else replace(self._state, cursor=page.cursor)
        issues = page.issues
        with self._database.writing() as connection:
            if page.lacks_changes and not self._repointed:
                kept = trackers.changes_by_id(connection, self._name, state.scan, [issue.id for issue in issues])
                issues = [sync_history.with_stored_changes(issue, kept.get(issue.id, ())) for issue in issues]
            if not full and state.watched_from:
                stored = trackers.issues_by_id(connection, self._name, state.scan, [issue.id for issue in page.issues])
                pairs = [(stored[issue.id], issue) for issue in page.issues if issue.id in stored]
                changes.save_separate(connection, self._name, sync_history.differences(pairs))
            trackers.save_issues(connection, self._name, state.scan + full, issues)
            trackers.save_state(connection, self._name, state)
        self._state = state
        self._fetched += len(page.issues)
        if page.issues:
            self._progress(f"{self._name}: issues", self._fetched, page.total)

    def _finish(self, releases: Sequence[Release], facts: SourceFacts, full: bool) -> SyncResult:
        losses = self._review_full_scan(facts) if full else Losses()
        today = facts.observed_until or self._started.astimezone(self._zone).date()
        before = trackers.SyncState() if losses.another_tracker else self._state
        state = self._state_after(before, facts, today, full)
        with self._database.writing() as connection:
            known = [] if losses.another_tracker else trackers.load_releases(connection, self._name)
            if before.watched_from:
                at = sync_history.start_of(today, self._zone) if facts.observed_until else self._started
                releases = sync_history.with_planned_days(known, releases, at, self._zone)
            if losses.another_tracker:
                changes.drop_separate(connection, self._name)
            elif full:
                if self._repointed or not self._source.live:
                    trackers.follow_new_ids(connection, self._name, before.scan)
                sync_history.compare_scans(connection, self._name, before, today, self._zone)
                trackers.drop_superseded(connection, self._name, before.scan)
            trackers.replace_releases(connection, self._name, releases)
            trackers.save_state(connection, self._name, state)
            stored = trackers.count_issues(connection, self._name)
        self._state = state
        # Milestones close, so only in other trackers is a coming release expected to stay.
        compared = [r for r in known if not self._repointed and (r.released or self._attribution != "reported")]
        warnings = [*facts.warnings, *losses.warnings, *lost_releases(compared, releases)]
        return SyncResult(self._name, self._fetched, stored, losses.retired, full, warnings)

    def _state_after(
        self, before: trackers.SyncState, facts: SourceFacts, today: date, full: bool
    ) -> trackers.SyncState:
        state = replace(
            self._state,
            last_complete_sync=self._started,
            facts=facts,
            fingerprint=self._fingerprint,
            watched_from=sync_history.watched_from(before, today, self._zone),
            events_cursor=None if self._repointed else before.events_cursor,
        )
        if full:
            state = replace(
                state,
                identity=self._identity,
                contents=self._source.contents,
                cursor=state.full_scan_cursor,
                scan=state.scan + 1,
                last_full_sync=state.full_scan_started,
                full_scan_started=None,
                full_scan_cursor=None,
            )
        known_from = sync_history.history_from(facts.history_from, state, self._zone)
        # Issues that were read with a token stay until a full scan.
        logged_in = facts.logged_in or (before.facts.logged_in if before.facts and not full else facts.logged_in)
        return replace(state, facts=replace(facts, history_from=known_from, logged_in=logged_in))

    def _review_full_scan(self, facts: SourceFacts) -> Losses:
        losses = lost_issues(self._project, self._state, self._repointed, facts)
        if losses.refusal and not self._confirmed:
            self._require_full_scan()
            raise RunError(losses.refusal)
        return losses
