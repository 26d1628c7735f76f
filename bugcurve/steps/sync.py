"""Fetch a project's issues and releases, and store them."""

from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from typing import Any

from bugcurve.connectors import SyncContext
from bugcurve.progress import Progress
from bugcurve.records import Notice
from bugcurve.steps.project import Project
from bugcurve.storage import trackers


@dataclass(frozen=True)
class SyncResult:
    project: str
    fetched: int
    stored: int
    retired: int
    full: bool
    warnings: list[Notice]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def sync(project: Project, full: bool, progress: Progress) -> SyncResult:
    source, rules, database = project.config.source, project.config.rules, project.database
    started = datetime.now(UTC)
    with database.reading() as connection:
        state = trackers.load_state(connection, project.name)
        stored_releases = trackers.load_releases(connection, project.name)
    if state.identity != source.identity():
        state, stored_releases = trackers.SyncState(identity=source.identity(), scan=state.scan), []
    if not source.live or (not state.full_scan_started and (full or not state.last_full_sync)):
        state = replace(state, cursor=None, scan=state.scan + 1, full_scan_started=started)
    attribution = rules.attribution_for(source.source == "jira")
    connector = source.connect(SyncContext(rules.zone, lambda name: rules.selects(name, attribution), progress))
    fetched = retired = 0
    for page in connector.pages(state.cursor):
        state = replace(state, cursor=page.cursor)
        with database.writing() as connection:
            trackers.save_issues(connection, project.name, state.scan, page.issues)
            trackers.save_state(connection, project.name, state)
        fetched += len(page.issues)
        progress(f"{project.name}: issues", fetched, page.total)
    releases = connector.releases(stored_releases)
    facts = connector.facts()
    was_full = state.full_scan_started is not None
    with database.writing() as connection:
        if was_full:
            retired = trackers.retire_unseen(connection, project.name, state.scan)
            state = replace(state, full_scan_started=None, last_full_sync=started)
        trackers.replace_releases(connection, project.name, releases)
        trackers.save_state(connection, project.name, replace(state, last_complete_sync=started, facts=facts))
        stored = trackers.count_issues(connection, project.name)
    return SyncResult(project.name, fetched, stored, retired, was_full, [*facts.notices])
