"""Fixtures for tests that sync from the fakes."""

import shutil
from contextlib import ExitStack, closing
from functools import partial

import pytest

from bugcurve.connectors.live import session
from bugcurve.storage import Database
from tests.fakes import FakeGitHub, FakeJiraCloud, FakeJiraServer
from tests.fakes.mirror import Mirror

KINDS = {"github": FakeGitHub, "server": FakeJiraServer, "cloud": FakeJiraCloud}
# With the variants that page or round differently.
VARIANTS = KINDS | {
    "enterprise": partial(FakeGitHub, enterprise=True, since_is_inclusive=False),
    "server-minutes": partial(FakeJiraServer, to_the_minute=True),
    "cloud-minutes": partial(FakeJiraCloud, to_the_minute=True),
}
every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
every_variant = pytest.mark.parametrize("kind", VARIANTS.values(), ids=VARIANTS)


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """Copying it is quicker than migrating a new one for each test."""
    folder = tmp_path_factory.mktemp("empty")
    Database("sqlite:///bugcurve.db", folder).close()
    return folder / "bugcurve.db"


@pytest.fixture
def naps(monkeypatch):
    """The waits that a sync would have slept through."""
    seconds = []
    monkeypatch.setattr(session, "sleep", seconds.append)
    return seconds


@pytest.fixture
def serve(monkeypatch):
    """Runs a loopback server until the test ends."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def mirror_of(serve, naps, tmp_path, empty_database):
    def mirror_of(tracker, **settings):
        shutil.copy(empty_database, tmp_path)
        return serve(closing(Mirror(serve(tracker), tmp_path, **settings)))

    return mirror_of


@pytest.fixture
def use_token(monkeypatch):
    def use_token(tracker, token):
        """Returns the name of the variable."""
        variable = "GITHUB_TOKEN" if isinstance(tracker, FakeGitHub) else "JIRA_TOKEN"
        monkeypatch.setenv(variable, token)
        if isinstance(tracker, FakeJiraCloud):
            monkeypatch.setenv("JIRA_EMAIL", tracker.email)
        return variable

    return use_token
