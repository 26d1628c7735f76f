"""Which server gets the default token when a config has several."""

import math

import pytest

from bugcurve import Workspace
from bugcurve.config import load_config
from bugcurve.connectors import settings_class
from bugcurve.connectors.live.tokens import choose_token
from bugcurve.errors import InputError, TransientError
from tests.fakes import FakeGitHub, FakeJiraServer, Reply
from tests.fakes.mirror import fill
from tests.workspaces import write_config

TOKEN = "s3cr3t"
both_clients = pytest.mark.parametrize("kind", [FakeGitHub, FakeJiraServer])


@pytest.fixture
def open_with(serve, naps, tmp_path, monkeypatch):
    for variable in ("GITHUB_TOKEN", "JIRA_TOKEN"):
        monkeypatch.setenv(variable, TOKEN)
    return lambda **projects: serve(Workspace.open(write_config(tmp_path, projects)))


def got_a_token(*trackers):
    return [any("Authorization" in request.headers for request in tracker.requests) for tracker in trackers]


@both_clients
def test_it_goes_to_the_only_server_that_needs_a_login(open_with, serve, kind):
    public, private = serve(kind()), serve(kind(token=TOKEN))
    fill(private, 2)
    workspace = open_with(public=public.settings(), private=private.settings())
    assert [warning.code for warning in workspace.sync("public").warnings] == ["token_withheld"]
    assert workspace.sync("private").stored == 2
    assert got_a_token(public, private) == [False, True]


@both_clients
def test_of_two_that_need_a_login_neither_gets_it_until_one_names_it(open_with, serve, kind):
    ours, theirs = serve(kind(token=TOKEN)), serve(kind(token="another"))
    with pytest.raises(InputError, match=r"may be for .* or for .* Give each project a token_env"):
        open_with(ours=ours.settings(), theirs=theirs.settings()).sync("ours")
    assert got_a_token(ours, theirs) == [False, False]
    variable = "GITHUB_TOKEN" if kind is FakeGitHub else "JIRA_TOKEN"
    workspace = open_with(ours=ours.settings(token_env=variable), theirs=theirs.settings())
    workspace.sync("ours")
    with pytest.raises(InputError, match="token_env"):
        workspace.sync("theirs")
    assert got_a_token(ours, theirs) == [True, False]


def test_once_a_project_names_it_the_others_on_its_server_get_it_and_the_rest_do_without(open_with, serve):
    ours, public = serve(FakeJiraServer(token=TOKEN)), serve(FakeJiraServer())
    named = ours.settings(token_env="JIRA_TOKEN", key="OTHER")
    workspace = open_with(named=named, beside=ours.settings(), public=public.settings())
    assert [workspace.sync(name).warnings for name in ("beside", "public")] == [[], []]
    assert all("Authorization" in request.headers for request in ours.requests)
    assert got_a_token(public) == [False]


def test_it_is_not_sent_while_another_server_cannot_be_asked(open_with, serve):
    private, down = serve(FakeJiraServer(token=TOKEN)), serve(FakeJiraServer())
    down.fail(Reply(503), math.inf)
    with pytest.raises(TransientError, match="Cannot tell which server JIRA_TOKEN is for"):
        open_with(private=private.settings(), down=down.settings()).sync("private")
    assert got_a_token(private, down) == [False, False]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"url": "https://a.test/jira"}, {"url": "https://A.test:443/other"}),
        ({"url": "https://a.atlassian.net"}, {"url": "https://b.atlassian.net"}),
        ({"url": "https://a.atlassian.net"}, {"url": "https://api.atlassian.com/ex/jira/1"}),
        ({"url": "https://a.test"}, {"url": "https://b.test", "token_env": ""}),
        ({"url": "https://a.test"}, {"url": "https://b.test", "token_env": "WORK_TOKEN"}),
    ],
)
def test_where_only_one_server_could_get_it_nothing_is_asked(tmp_path, monkeypatch, one, other):
    monkeypatch.setenv("JIRA_TOKEN", TOKEN)
    tables = {"one": {"source": "jira", "key": "A", **one}, "other": {"source": "jira", "key": "B", **other}}
    assert load_config(write_config(tmp_path, tables)).project("one").source.token() == TOKEN


@pytest.mark.parametrize(
    ("first_token", "new_token", "written"),
    [(TOKEN, None, ""), (None, TOKEN, "JIRA_TOKEN"), (TOKEN, "another", "JIRA_TOKEN_127_0_0_1_{port}")],
)
def test_the_choice_for_a_second_server(serve, monkeypatch, first_token, new_token, written):
    monkeypatch.setenv("JIRA_TOKEN", TOKEN)
    first, new = serve(FakeJiraServer(token=first_token)), serve(FakeJiraServer(token=new_token))
    sources = [settings_class("jira")(**tracker.settings()) for tracker in (first, new)]
    assert choose_token(sources[0], []) is None
    assert choose_token(sources[1], sources[:1]).token_env == written.format(port=new.origin.rpartition(":")[2])
    assert got_a_token(first, new) == [False, False]
