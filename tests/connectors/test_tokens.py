"""Which server gets the default token when a config has several."""

import math
import shutil
import tomllib

import pytest

from bugcurve import Workspace
from bugcurve.config import load_config
from bugcurve.errors import InputError, RunError, TransientError
from bugcurve.onboarding.add_project import add_project
from bugcurve.steps.remove import remove_project
from tests.fakes import FakeGitHub, FakeJiraServer, Reply
from tests.fakes.mirror import fill
from tests.workspaces import write_config

TOKEN = "s3cr3t"
both_clients = pytest.mark.parametrize("kind", [FakeGitHub, FakeJiraServer])


class HidesBlockers(FakeJiraServer):
    """Its project is public, but not every issue."""

    def _resource(self, path, request, logged_in, may_see):
        every = self.issues
        self.issues = [issue for issue in every if logged_in or issue.priority != "Blocker"]
        try:
            return super()._resource(path, request, logged_in, True)
        finally:
            self.issues = every


@pytest.fixture
def hiding(serve):
    tracker = serve(HidesBlockers(token=TOKEN))
    fill(tracker, 20)
    fill(tracker, 1, priority="Blocker")
    return tracker


@pytest.fixture
def open_with(serve, naps, tmp_path, monkeypatch, empty_database):
    shutil.copy(empty_database, tmp_path)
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
    with pytest.raises(InputError, match=r"each need a login. Give each project \(ours on .*; theirs on "):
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


def written(path):
    return {name: table.get("token_env") for name, table in tomllib.loads(path.read_text())["projects"].items()}


def misspelt(table, key, typo):
    return {typo if name == key else name: value for name, value in table.items()}


@pytest.mark.parametrize(
    ("first_token", "new_token", "first", "new"),
    [(TOKEN, None, None, ""), (None, TOKEN, "", "JIRA_TOKEN"), (TOKEN, "other", None, "JIRA_TOKEN_127_0_0_1_{port}")],
)
def test_add_writes_the_choice_down(open_with, serve, tmp_path, first_token, new_token, first, new):
    one, two = serve(FakeJiraServer(token=first_token)), serve(FakeJiraServer(token=new_token))
    path = write_config(tmp_path, {"first": one.settings()})
    added = add_project(path, [f"{two.url}/browse/APP"], "new", {})
    assert written(path) == {"first": first, "new": new.format(port=two.origin.rpartition(":")[2])}
    assert any('first now has token_env = ""' in finding for finding in added.findings) == (first == "")
    assert got_a_token(one, two) == [False, False]


def test_add_leaves_the_token_with_a_public_project_that_logs_in(open_with, serve, hiding):
    workspace = open_with(ours=hiding.settings())
    workspace.sync("ours")
    add_project(workspace.config.path, [f"{serve(FakeJiraServer(token='other')).url}/browse/APP"], "new", {})
    choices = written(workspace.config.path)
    assert (choices["ours"], choices["new"].startswith("JIRA_TOKEN_127")) == (None, True)


@pytest.mark.parametrize("more", [{}, {"token_env": "JIRA_TOKEN"}, {"confidnce": 1}, {"url": "nowhere"}])
@pytest.mark.parametrize("is_set", [True, False])
def test_remove_does_not_pass_the_token_on(open_with, serve, monkeypatch, more, is_set):
    public, private, said = serve(FakeJiraServer()), serve(FakeJiraServer(token=TOKEN)), []
    workspace = open_with(public=public.settings(), private=private.settings(**more))
    if not is_set:
        monkeypatch.delenv("JIRA_TOKEN")
    remove_project(workspace.config, workspace.database, "private", said.append)
    assert written(workspace.config.path) == {"public": ""}
    assert 'public now has token_env = ""' in said[0]


def test_remove_leaves_the_token_with_its_server(open_with, serve, hiding):
    open_with(ours=hiding.settings()).sync("ours")
    for ours in (hiding, serve(FakeJiraServer(token=TOKEN))):
        workspace = open_with(ours=ours.settings(), public=serve(FakeJiraServer()).settings())
        remove_project(workspace.config, workspace.database, "public")
        assert written(workspace.config.path) == {"ours": None}


@pytest.mark.parametrize(
    ("kind", "key", "typo"),
    [
        (FakeJiraServer, "key", "kee"),
        (FakeJiraServer, "url", "ulr"),
        (FakeJiraServer, "source", "sorce"),
        (FakeGitHub, "api_url", "api_ulr"),
    ],
)
def test_a_table_with_a_typo_still_counts_by_its_address(open_with, serve, kind, key, typo):
    public, private = serve(kind()), serve(kind(token=TOKEN))
    open_with(public=public.settings(), private=misspelt(private.settings(), key, typo)).sync("public")
    open_with(private=private.settings(), public=misspelt(public.settings(), key, typo)).sync("private")
    assert got_a_token(public, private) == [False, True]


@pytest.mark.parametrize(
    "table",
    [
        {"source": "jira", "url": "jira.example", "key": "B"},
        {"source": "jira", "server": "https://jira.example", "key": "B"},
        {"source": "jira", "key": "B", "token": "pasted"},
    ],
)
def test_a_table_without_a_readable_address_stops_the_sync_and_is_named(open_with, hiding, table):
    with pytest.raises(InputError, match=r"(?s)the address of other cannot be read.*projects\.other"):
        open_with(ours=hiding.settings(), other=table).sync("ours")
    assert hiding.requests == []


@pytest.mark.parametrize(
    ("kind", "settings", "reply"),
    [
        (FakeJiraServer, {"key": "TYPO"}, None),
        (FakeGitHub, {"repo": "acme/typo"}, None),
        (FakeJiraServer, {}, Reply(200, "<html>Down for maintenance</html>")),
        (FakeJiraServer, {}, Reply(404, "<html>No such page</html>")),
        (FakeJiraServer, {}, Reply(403, {"message": "Blocked"})),
        (FakeJiraServer, {}, Reply(302, "", {"Location": "http://localhost/maintenance"})),
    ],
)
def test_a_refusal_that_is_not_about_a_login_attracts_no_token(open_with, serve, kind, settings, reply):
    ours, other = serve(kind()), serve(kind())
    if reply:
        other.fail(reply, math.inf)
    with pytest.raises(InputError, match="other may or may not need a login"):
        open_with(ours=ours.settings(), other=other.settings(**settings)).sync("other")
    assert got_a_token(ours, other) == [False, False]


@pytest.mark.parametrize("reply", [Reply(401), Reply(302, "", {"Location": "http://localhost/sso/login"})])
def test_a_demand_for_a_login_decides(open_with, serve, reply):
    public, private = serve(FakeJiraServer()), serve(FakeJiraServer(token=TOKEN))
    private.fail(lambda true: true if "Authorization" in private.requests[-1].headers else reply, math.inf)
    open_with(public=public.settings(), private=private.settings()).sync("private")
    assert got_a_token(public, private) == [False, True]


def test_a_server_that_was_synced_without_a_token_is_no_candidate(open_with, serve):
    ours, other = serve(FakeJiraServer()), serve(FakeJiraServer())
    open_with(other=other.settings(token_env="")).sync("other")
    other.fail(Reply(404, {}), math.inf)
    for key in ("APP", "TYPO"):
        with pytest.raises(InputError, match="other may or may not need a login"):
            open_with(ours=ours.settings(), other=other.settings(key=key)).sync("other")
    assert got_a_token(other) == [False]


def test_a_synced_private_project_beside_public_ones_keeps_its_token(open_with, serve):
    ours, public = serve(FakeJiraServer(token=TOKEN)), serve(FakeJiraServer())
    ours.fail(
        lambda true: (
            Reply(200, [{"key": "OPEN"}]) if true.body == [] and ours.requests[-1].path.endswith("project") else true
        ),
        math.inf,
    )
    open_with(ours=ours.settings()).sync("ours")
    open_with(ours=ours.settings(), public=public.settings()).sync("ours")
    assert got_a_token(public) == [False]


def test_if_no_server_needs_a_login_the_sync_stops_unless_there_is_no_token(open_with, serve, hiding, monkeypatch):
    projects = {"ours": hiding.settings(), "public": serve(FakeJiraServer()).settings()}
    for name in projects:
        with pytest.raises(
            InputError, match=r'(?s)no server needs a login.*  token_env = "JIRA_TOKEN".*token_env = ""'
        ):
            open_with(**projects).sync(name)
    monkeypatch.delenv("JIRA_TOKEN")
    assert open_with(**projects).sync("ours").stored == 20


@pytest.mark.parametrize("more", [{}, {"token_env": ""}])
def test_a_sync_without_its_token_retires_nothing_unconfirmed(open_with, serve, hiding, more):
    assert open_with(ours=hiding.settings()).sync("ours").stored == 21
    other = serve(FakeJiraServer()).settings(token_env="JIRA_TOKEN")
    workspace = open_with(ours=hiding.settings(**more), other=other)
    assert workspace.sync("ours").stored == 21
    for full in (True, False):
        with pytest.raises(RunError, match="JIRA_TOKEN was not sent, so they may only be hidden"):
            workspace.sync("ours", full=full)
    assert workspace.sync("ours", confirm_deletions=True).retired == 1
    hiding.delete(hiding.issues[0])
    assert open_with(ours=hiding.settings(token_env=""), other=other).sync("ours", full=True).retired == 1


@pytest.mark.parametrize("synced", ["public", "private"])
def test_after_a_sync_of_either_an_outage_of_the_public_server_stops_only_its_own(open_with, serve, naps, synced):
    public, private = serve(FakeJiraServer()), serve(FakeJiraServer(token=TOKEN))
    projects = {"public": public.settings(), "private": private.settings()}
    open_with(**projects).sync(synced)
    public.fail(Reply(503), math.inf)
    workspace = open_with(**projects)
    assert workspace.sync("private").warnings == []
    with pytest.raises(TransientError, match="503"):
        workspace.sync("public")
    assert got_a_token(public, private) == [False, True]
