"""What the fake trackers have in common: issues that tests add, edit and delete."""

from bisect import bisect_left, insort
from copy import copy
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from itertools import count

from tests.fakes.server import LoopbackServer, Reply

BODY = "A body that must never be stored."
PERSON = "person-who-must-never-be-stored"
GATEWAY_TIMEOUT = Reply(504, "<html>Gateway Time-out</html>")


@dataclass(slots=True, eq=False)
class FakeIssue:
    id: int
    number: int
    created: datetime
    updated: datetime
    position: tuple = field(init=False)  # where searches find it: (updated, number), unless the index lags
    closed: datetime | None = None
    type: str = "Bug"
    title: str = "It breaks"
    body: str | None = BODY
    issue_fields: dict = field(default_factory=dict)  # GitHub's, by name
    status: str = ""  # by default, follows `closed`
    resolution: str | None = None  # likewise
    priority: str = "Major"
    milestone: str = ""
    labels: tuple = ()
    affects_versions: tuple = ()
    fix_versions: tuple = ()
    components: tuple = ()
    is_pull_request: bool = False
    edits: list = field(default_factory=list)  # oldest first


@dataclass(frozen=True)
class Edit:
    id: int
    at: datetime
    before: FakeIssue
    after: FakeIssue


def as_moment(value):
    if isinstance(value, str):
        value = datetime.fromisoformat(value)
    if isinstance(value, date) and not isinstance(value, datetime):
        value = datetime(value.year, value.month, value.day, 12, tzinfo=UTC)
    return value and value.replace(tzinfo=value.tzinfo or UTC)


def _position(issue):
    return issue.position


class FakeTracker(LoopbackServer):
    first_id = 10_001
    search_path: str  # in the path of the requests that list issues, and of no others

    def __init__(self, *, token=None, page_cap=100, tls=None):
        """With a `token`, the project is private."""
        super().__init__(tls)
        self.token = token
        self.page_cap = page_cap
        self.issues = []  # in the order of the search index
        self.largest_page = None  # a page of more rows than this times out at the gateway
        self._ids, self._numbers, self._edit_ids = count(self.first_id), count(1), count(self.first_id)

    @property
    def searches(self):
        return [
            request for request in self.requests if self.search_path in request.path and "/events" not in request.path
        ]

    def add_issue(self, created=None, updated=None, closed=None, number=None, **fields):
        """A bug unless `type` says otherwise. Times may be text or days.

        Without `updated`, it is as old as its last event until the tracker has had a request. After that it is
        stamped now, as a real tracker would, so that the next sync finds it.
        """
        with self.lock:
            created, closed = as_moment(created) or self.now(), as_moment(closed)
            updated = as_moment(updated) or (self.now() if self.requests else closed or created)
            issue = FakeIssue(next(self._ids), number or next(self._numbers), created, updated, closed, **fields)
            self._index(issue)
            if closed:
                before = copy(issue)
                before.closed, before.status, before.resolution = None, "", None
                issue.edits.append(Edit(next(self._edit_ids), closed, before, copy(issue)))
            return issue

    def edit(self, issue, indexed=True, **changes):
        """Unless `indexed`, searches find the issue in its old place until `reindex`."""
        with self.lock:
            before = copy(issue)
            for name, value in {"updated": self.now(), **changes}.items():
                setattr(issue, name, as_moment(value) if name in ("created", "updated", "closed") else value)
            issue.edits.append(Edit(next(self._edit_ids), issue.updated, before, copy(issue)))
            if indexed:
                self.delete(issue)
                self._index(issue)

    def move(self, issue):
        """Out of the project and back, which gives it another key."""
        self.edit(issue, number=next(self._numbers))

    def delete(self, *issues):
        with self.lock:
            for issue in issues:
                del self.issues[bisect_left(self.issues, issue.position, key=_position)]

    def reindex(self):
        with self.lock:
            for issue in self.issues:
                issue.position = (issue.updated, issue.number)
            self.issues.sort(key=_position)

    def times_out(self, rows):
        return self.largest_page is not None and rows > self.largest_page

    def index_of(self, *position):
        """Of the first issue at or after `position`."""
        return bisect_left(self.issues, position, key=_position)

    def _index(self, issue):
        issue.position = (issue.updated, issue.number)
        insort(self.issues, issue, key=_position)
