import pytest

from bugcurve import Workspace
from bugcurve.onboarding.demo import PROJECT, write_demo
from tests.fakes.jira import FakeJiraServer
from tests.reports.sites import days_ago, published, run, stock_awkwardly, stocked_jira


@pytest.fixture
def jira():
    with stocked_jira() as server:
        yield server


@pytest.fixture
def live(tmp_path, jira):
    """A workspace with the live project `app`, after its first run."""
    with published(tmp_path, {"app": jira.settings()}) as workspace:
        yield workspace


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's output folder."""
    with Workspace.open(write_demo(tmp_path_factory.mktemp("demo"), days_ago(0))) as workspace:
        workspace.sync(PROJECT)
        workspace.backfill(PROJECT, days_ago(90), days_ago(1), every=30)
        assert run(workspace, backtest=True).errors == []
        return workspace.config.output


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """The output folder of a project whose own name, releases and titles are all awkward."""
    with FakeJiraServer() as server:
        stock_awkwardly(server)
        with published(tmp_path_factory.mktemp("awkward"), {'../<b>"P"': server.settings()}) as workspace:
            return workspace.config.output
