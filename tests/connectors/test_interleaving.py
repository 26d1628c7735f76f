"""Whatever happens during and between syncs, the store ends equal to the tracker."""

import math
import os
import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import cycle

import pytest

from bugcurve.errors import RunError
from tests.fakes import FakeGitHub, Reply
from tests.fakes.fixtures import VARIANTS
from tests.fakes.mirror import LONG_AGO, essence
from tests.fakes.server import collapsed, emptied

STORIES = int(os.environ.get("BUGCURVE_TEST_STORIES", "9"))  # dealt out to the kinds of server in turn
FAULTS = [
    Reply(502, "<html>Bad gateway</html>"),
    Reply(500, {"message": "Oops"}),
    Reply(429, "Slow down", {"Retry-After": "2"}),
    Reply(200, "<html>Log in</html>"),
    Reply(401, {"message": "Bad credentials"}),
    lambda reply: replace(reply, cut=True),
    lambda reply: replace(reply, body=reply.content()[:-9]),
    Reply(504, "<html>Gateway Time-out</html>"),
]


class Story:
    def __init__(self, mirror, seed):
        self.mirror, self.tracker, self.random = mirror, mirror.tracker, random.Random(seed)
        self.time = datetime(2024, 5, 1, tzinfo=UTC)
        self.tracker.now = lambda: self.time
        self.tracker.page_cap = self.random.choice([4, 7, 20])
        self.lagging = set()
        self.touched = set()
        moment = LONG_AGO
        while len(self.tracker.issues) < 6 * self.tracker.page_cap:
            moment += timedelta(seconds=self.random.choice([1, 20, 4_000]))
            for _ in range(self.random.choice([1, 1, 1, 2, 2 * self.tracker.page_cap + 1])):
                self.add(moment)

    def add(self, moment):
        is_pull_request = isinstance(self.tracker, FakeGitHub) and self.random.random() < 0.2
        self.tracker.add_issue(moment, moment, is_pull_request=is_pull_request)

    def change(self):
        self.time += timedelta(seconds=self.random.choice([0, 1]))
        issue = self.random.choice(self.tracker.issues)
        self.touched.add(issue)
        match self.random.choice(["add", "delete", "close", "relabel", "retype", "move", "lag"]):
            case "add":
                self.add(self.time)
            case "delete":
                self.tracker.delete(issue)
            case "close":
                self.tracker.edit(issue, closed=None if issue.closed else self.time)
            case "relabel":
                self.tracker.edit(issue, labels=self.random.sample(["bug", "ui", "docs"], self.random.randrange(3)))
            case "retype":
                self.tracker.edit(issue, type=self.random.choice(["Bug", "Task"]))
            case "move":
                self.tracker.move(issue)
            case "lag":
                self.lagging.add(issue)
                self.tracker.edit(issue, indexed=False, title=f"Edited at {self.time}")

    def pass_time(self):
        self.tracker.reindex()
        self.lagging.clear()
        self.time += timedelta(minutes=self.random.choice([0, 2, 1_440]))
        for _ in range(self.random.choice([0, 2, 15])):
            self.change()

    def troubled_sync(self):
        busy, fragile = self.random.choice([0, 0.1, 0.4]), self.random.choice([0, 0, 0.2])
        self.tracker.before_answer = lambda request: self.random.random() < busy and self.change()
        self.mirror.on_page = lambda: self.random.random() < fragile and self.interrupt()
        if self.random.random() < 0.5:
            times = self.random.choice([1, 2, math.inf])
            self.tracker.fail(self.random.choice(FAULTS), times, after=self.random.randrange(12))
        if self.random.random() < 0.6:
            lie, times = self.random.choice([(emptied, 1), (emptied, 2), (emptied, math.inf), (collapsed, 1)])
            # Before a first page has promised more, no lie about it can be told from the truth.
            self.tracker.fail(lie, times, after=self.random.randrange(1, 8), path=self.tracker.search_path)
        self.tracker.largest_page = self.random.choice([None, None, 6])
        self.touched = {*self.lagging}
        untouched, counted = {*self.tracker.issues}, self.mirror.stored()
        try:
            self.mirror.sync(full=self.random.random() < 0.25, confirm_deletions=self.random.random() < 0.1)
        except (RunError, KeyboardInterrupt):
            assert self.mirror.stored().keys() >= counted.keys()
        else:
            self.assert_stored(untouched - self.touched)
        self.tracker.recover()
        self.tracker.largest_page = None
        self.tracker.before_answer, self.mirror.on_page = lambda request: None, lambda: None

    def interrupt(self):
        raise KeyboardInterrupt

    def assert_stored(self, issues):
        wanted = {str(issue.id): essence(issue) for issue in issues if not issue.is_pull_request}
        stored = self.mirror.stored()
        assert {issue_id: stored.get(issue_id) for issue_id in wanted} == wanted


@pytest.mark.parametrize(("seed", "variant"), [*zip(range(STORIES), cycle(VARIANTS))])
def test_no_sync_leaves_a_gap_and_the_store_ends_equal_to_the_tracker(mirror_of, seed, variant):
    mirror = mirror_of(VARIANTS[variant]())
    story = Story(mirror, seed)
    for _ in range(6):
        story.troubled_sync()
        story.pass_time()
    story.tracker.reindex()
    try:
        mirror.sync()
    except RunError as refusal:
        if "--confirm-deletions" not in str(refusal):
            raise
    else:
        story.assert_stored(story.tracker.issues)
    mirror.sync(confirm_deletions=True)
    assert mirror.stored() == mirror.truth()
