"""Fetch and store the changes that a tracker lists apart from its issues."""

from contextlib import closing
from dataclasses import replace
from shlex import quote

from bugcurve.common.progress import Progress
from bugcurve.connectors import Connector, SyncContext
from bugcurve.errors import BugcurveError
from bugcurve.records import DataWarning
from bugcurve.steps.project import Project
from bugcurve.steps.sync.history import history_from
from bugcurve.steps.sync.logins import earlier_logins
from bugcurve.storage import changes, trackers


def read_old_history(project: Project, progress: Progress, again: bool = False) -> list[DataWarning]:
    """Read the events from before the first sync, unless that is done. A failure only warns.

    With `again`, a reading that ended before the tracker's first event does not count as done.
    """
    source = project.config.source
    with project.database.reading() as connection:
        state = trackers.load_state(connection, project.name)
    is_synced = state.last_complete_sync is not None and state.identity == source.identity()
    cursor = state.events_cursor or {}
    if not source.lists_events or not is_synced or (cursor.get("done") and not (again and cursor["since"])):
        return []
    logins = earlier_logins(project.database)
    context = SyncContext(project.config.rules.zone, lambda name: False, progress, earlier_logins=logins)
    try:
        with closing(source.connect(context)) as connector:
            store_events(project, connector, progress, old=True)
    except BugcurveError as error:
        message = (
            f"Not all old events could be read, so earlier days are seen with later labels and milestones. "
            f"`bugcurve sync {quote(project.name)} --history` goes on from here. {error}"
        )
        return [DataWarning("history_incomplete", message)]
    return []


def store_events(project: Project, connector: Connector, progress: Progress, old: bool) -> None:
    """For a project that has finished a sync."""
    with project.database.reading() as connection:
        state = trackers.load_state(connection, project.name)
    read = 0
    for page in connector.events(state.events_cursor, old):
        state = replace(state, events_cursor=page.cursor)
        known_from = history_from(None, state, project.config.rules.zone)
        state = replace(state, facts=state.facts and replace(state.facts, history_from=known_from))
        found = [changes.SeparateChange(event.issue_id, event.change, event.id) for event in page.events]
        with project.database.writing() as connection:
            changes.save_separate(connection, project.name, found)
            trackers.save_state(connection, project.name, state)
        if old and found:
            read += len(found)
            progress(f"{project.name}: old changes", read)
