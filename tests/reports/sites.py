"""Trackers and published reports for tests, made by the plain steps without Prefect."""

import shutil
from datetime import UTC, datetime, timedelta

from bugcurve import Workspace
from bugcurve.steps.nightly import run_projects
from tests.fakes import FakeJiraServer
from tests.missing import give_up
from tests.workspaces import write_config

AWKWARD_NAMES = [
    *("</script><script>alert(1)</script>", "=1+1", "../x", "a/b", '"\\', "Beta", "beta", "index", "it's"),
    *("<a href='javascript:alert(1)'>%{x}</a>", "a\nb\x1b[31m", "版本 🐛", "long" * 60),
]


def days_ago(days):
    return datetime.now(UTC).date() - timedelta(days)


def tool(name):
    """The path of a program that CI installs. Elsewhere, a test that needs it is skipped without it."""
    path = shutil.which(name)
    if path is None:
        give_up(f"{name} is not installed")
    return path


def stocked_jira():
    """1.0 has settled. 2.0 has not, and has an open blocker."""
    jira = FakeJiraServer()
    jira.add_release("1.0", days_ago(600))
    jira.add_release("2.0", days_ago(60))
    for number in range(120):
        opened = days_ago(600 - number**2 // 200)
        jira.add_issue(opened, closed=opened + timedelta(3), affects_versions=("1.0",))
    for number in range(1, 31):
        jira.add_issue(days_ago(2 * number), affects_versions=("2.0",))
    jira.add_issue(days_ago(5), affects_versions=("2.0",), priority="Blocker", title="Loses <b>data</b>")
    return jira


def stock_awkwardly(jira):
    for at, name in enumerate(AWKWARD_NAMES):
        jira.add_release(name, days_ago(200 - 10 * at))
        for number in range(12):
            priority = "Major" if number else "Blocker"
            jira.add_issue(days_ago(70 - number), affects_versions=(name,), priority=priority, title=name)


def run(workspace, backtest=False):
    def perform(step, subject, work):
        return work() if backtest or step != "backtest" else None

    return run_projects(workspace.config, workspace.database, [*workspace.config.projects], perform=perform)


def published(folder, projects, **top_level):
    workspace = Workspace.open(write_config(folder, projects, **top_level))
    assert run(workspace).errors == []
    return workspace
