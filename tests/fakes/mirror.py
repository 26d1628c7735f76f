"""A project that is synced from a fake tracker, and the means to compare the two."""

from datetime import UTC, datetime, timedelta

from bugcurve import Workspace
from bugcurve.steps.sync import sync
from bugcurve.storage import trackers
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
        self.close()
        self.tracker = tracker
        config = write_config(self.folder, {"app": tracker.settings(**settings)}, database=self._database)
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

    def stored(self):
        return {issue.id: essence(issue) for issue in self.issues()}

    def truth(self):
        return {str(issue.id): essence(issue) for issue in self.tracker.issues if not issue.is_pull_request}

    def _progress(self, message, done=None, total=None):
        if done is None:
            self.messages.append(message)
        else:
            self.on_page()
