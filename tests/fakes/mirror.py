"""A project that is synced from a fake tracker, and the means to compare the two."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from bugcurve import Workspace
from bugcurve.steps.sync import sync
from bugcurve.storage import trackers
from bugcurve.storage.changes import drop_separate
from tests.workspaces import write_config

LONG_AGO = datetime(2020, 1, 6, 9, 0, 7, tzinfo=UTC)


def fill(tracker, count, start=LONG_AGO, seconds_apart=3_600, **fields):
    return [tracker.add_issue(start + timedelta(seconds=seconds_apart * at), **fields) for at in range(count)]


def essence(issue):
    """What must be equal in a stored issue and the fake's own."""
    number = getattr(issue, "number", None) or int(issue.key.replace("#", "-").rpartition("-")[2])
    return number, issue.created, issue.updated, issue.closed, issue.type, issue.title, tuple(issue.labels)


class Mirror:
    def __init__(self, tracker, folder, database="sqlite:///bugcurve.db", **settings):
        self.tracker, self.folder, self._database = tracker, folder, database
        self.messages = []
        self.on_page = lambda: None
        self.workspace = None
        self.point_at(tracker, **settings)

    def point_at(self, tracker, **settings):
        self.tracker = tracker
        self.open(write_config(self.folder, {"app": tracker.settings(**settings)}, database=self._database))

    def open(self, config):
        self.close()
        self.workspace = Workspace.open(config)

    def close(self):
        if self.workspace:
            self.workspace.close()

    def sync(self, full=False, confirm_deletions=False, history=False):
        self.tracker.requests.clear()
        return sync(self.workspace.project("app"), full, self._progress, confirm_deletions, history)

    def issues(self):
        with self.workspace.database.reading() as connection:
            return sorted(trackers.load_issues(connection, "app"), key=essence)

    def releases(self):
        with self.workspace.database.reading() as connection:
            return {release.name: release for release in trackers.load_releases(connection, "app")}

    def state(self):
        with self.workspace.database.reading() as connection:
            return trackers.load_state(connection, "app")

    def change_state(self, change):
        state = change(self.state())
        with self.workspace.database.writing() as connection:
            trackers.save_state(connection, "app", state)

    def store_as_the_last_release_did(self):
        """Leaves what its database has after the migration."""
        state = self.state()
        cursor = {
            name: value for name, value in state.cursor.items() if name not in ("whole_history", "language", "names")
        }
        bare = [replace(issue, changes=(), version_clues=()) for issue in self.issues()]
        with self.workspace.database.writing() as connection:
            trackers.save_issues(connection, "app", state.scan, bare)
            drop_separate(connection, "app")
        facts = replace(state.facts, history_from=None)
        self.change_state(
            lambda _: replace(state, cursor=cursor, facts=facts, contents=None, events_cursor=None, watched_from=None)
        )

    def bugs_on(self, day):
        """The number of each bug on a past day, whether it was closed, and its labels."""
        view = self.workspace.project("app").observation().view(day)
        closed = view.bugs.closed <= day.toordinal()
        bugs = zip(view.issues(view.bugs), closed.tolist(), strict=True)
        return {(essence(bug)[0], is_closed, frozenset(bug.labels)) for bug, is_closed in bugs}

    def stored(self):
        return {issue.id: essence(issue) for issue in self.issues()}

    def truth(self):
        return {str(issue.id): essence(issue) for issue in self.tracker.issues if not issue.is_pull_request}

    def _progress(self, message, done=None, total=None):
        if done is None:
            self.messages.append(message)
        else:
            self.on_page()
