"""An opt-in check of a real tracker: BUGCURVE_TEST_LIVE=https://github.com/OWNER/REPO pytest -s THIS_FILE

It only reads. Choose a small project, since all of it is fetched twice.
"""

import os
from datetime import timedelta

import pytest

from bugcurve import Workspace
from bugcurve.connectors.addresses import project_from_url
from tests.fakes.fixtures import every_kind
from tests.fakes.mirror import fill
from tests.workspaces import write_config

ADDRESS = os.environ.get("BUGCURVE_TEST_LIVE")
# Taken now, since every test starts without them.
SECRETS = {name: os.environ[name] for name in ("GITHUB_TOKEN", "JIRA_TOKEN", "JIRA_EMAIL") if name in os.environ}


def check(folder, table):
    with Workspace.open(write_config(folder, {"live": table})) as workspace:
        first = workspace.sync("live")
        observation = workspace.project("live").observation()
        quiet = workspace.sync("live")
        workspace.sync("live", full=True)
        again = workspace.project("live").observation()
    print(
        f"\n{first}\n{quiet}\nCompare `stored` with the number of issues, open and closed, on the tracker's own page."
    )
    assert first.stored > 0
    assert not quiet.full
    assert quiet.fetched <= 1_000
    settled = observation.synced_at - timedelta(hours=1)
    assert {issue for issue in again.data.issues if issue.updated < settled} <= {*observation.data.issues}
    assert all(issue.url.startswith("http") and issue.status for issue in again.data.issues)


@pytest.mark.skipif(not ADDRESS, reason="no live tracker: set BUGCURVE_TEST_LIVE to the address of a small project")
def test_a_live_tracker(tmp_path, monkeypatch):
    for name, value in SECRETS.items():
        monkeypatch.setenv(name, value)
    check(tmp_path, project_from_url(ADDRESS)[1])


@every_kind
def test_the_check_itself_passes_on_a_fake(tmp_path, serve, kind):
    tracker = serve(kind())
    fill(tracker, 3)
    check(tmp_path, tracker.settings())
