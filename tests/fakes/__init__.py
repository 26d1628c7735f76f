"""Loopback trackers that behave as GitHub and JIRA are documented and reported to, traps included.

with FakeJiraServer() as tracker:
    tracker.add_release("1.0", date(2024, 1, 10))
    bug = tracker.add_issue(created="2024-02-01", affects_versions=["1.0"])
    write_config(folder, {"app": tracker.settings()})
    tracker.edit(bug, closed=tracker.now())
    tracker.fail(Reply(503), times=2)
"""

from tests.fakes.github import FakeGitHub
from tests.fakes.jira import FakeJiraCloud, FakeJiraServer
from tests.fakes.server import LoopbackServer, Reply

__all__ = ["FakeGitHub", "FakeJiraCloud", "FakeJiraServer", "LoopbackServer", "Reply"]
