"""Tokens reach their own tracker and nowhere else. Bodies and people are not kept."""

import logging
import pickle
import traceback
from base64 import b64encode
from dataclasses import replace

import pytest

from bugcurve.common.progress import silent
from bugcurve.connectors.jira import JiraSettings
from bugcurve.connectors.live.session import TrackerSession, stays_on_host
from bugcurve.errors import InputError, RunError, TransientError
from tests.fakes import FakeGitHub, FakeJiraCloud, FakeJiraServer, LoopbackServer, Reply
from tests.fakes.fixtures import every_kind
from tests.fakes.mirror import fill
from tests.fakes.tracker import BODY, PERSON

TOKEN = "s3cr3t-t0ken"
ENCODED = b64encode(f"{FakeJiraCloud.email}:{TOKEN}".encode()).decode()


@every_kind
def test_a_private_project_needs_its_token_and_says_which_variable(mirror_of, use_token, kind):
    mirror = mirror_of(kind(token=TOKEN))
    fill(mirror.tracker, 3)
    with pytest.raises(RunError, match=r"if it is private, set [A-Z]+_TOKEN"):
        mirror.sync()
    variable = use_token(mirror.tracker, "expired")
    with pytest.raises(RunError, match=f"token in {variable} was rejected") as raised:
        mirror.sync()
    assert not isinstance(raised.value, TransientError)
    use_token(mirror.tracker, f" {TOKEN}\n")
    assert mirror.sync().stored == 3


@every_kind
def test_a_token_revoked_in_the_middle_of_a_scan_does_not_pass_for_its_end(mirror_of, use_token, kind):
    mirror = mirror_of(kind(token=TOKEN, page_cap=50))
    fill(mirror.tracker, 120)
    variable = use_token(mirror.tracker, TOKEN)
    mirror.on_page = lambda: setattr(mirror.tracker, "token", "another")
    with pytest.raises(RunError, match=f"token in {variable} was rejected"):
        mirror.sync()


@every_kind
def test_no_secret_body_or_person_is_in_logs_errors_or_the_database(mirror_of, use_token, caplog, tmp_path, kind):
    mirror = mirror_of(kind(token=TOKEN))
    fill(mirror.tracker, 3)
    mirror.tracker.add_release("1.0.0", "2020-01-01")
    mirror.tracker.edit(mirror.tracker.issues[0], title="Renamed", labels=["ui"])
    use_token(mirror.tracker, TOKEN)
    caplog.set_level(logging.DEBUG)
    shown = [repr(mirror.workspace.sync("app", history=True)), repr(mirror.workspace.config)]

    def echo(status):
        return lambda reply: Reply(status, {"message": f"Got {mirror.tracker.requests[-1].headers['Authorization']}"})

    for status in (500, 400, 400):  # JIRA is asked once more, without its changelogs
        mirror.tracker.fail(echo(status), path=mirror.tracker.search_path)
    with pytest.raises(RunError, match=r"Got \w+ \[secret\]") as raised:
        mirror.workspace.sync("app")
    shown += [*traceback.format_exception(raised.value), repr(pickle.dumps(raised.value)), caplog.text]
    shown += [path.read_bytes().decode("latin-1") for path in tmp_path.rglob("*") if path.is_file()]
    assert [text for text in (TOKEN, ENCODED, BODY, PERSON) if text in "".join(shown)] == []


@every_kind
@pytest.mark.parametrize("status", [301, 307])
def test_a_redirect_to_another_host_is_not_followed(mirror_of, serve, use_token, kind, status):
    mirror, other = mirror_of(kind(token=TOKEN)), serve(LoopbackServer())
    use_token(mirror.tracker, TOKEN)
    moved = Reply(status, headers={"Location": f"{other.origin}/login?ticket=ST-1"})
    mirror.tracker.fail(moved, path=mirror.tracker.search_path)
    with pytest.raises(RunError, match=f"redirects to {other.origin}, where nothing was sent"):
        mirror.sync()
    assert other.requests == []


@pytest.mark.parametrize("path", ["/issues", "/releases"])
def test_a_link_to_another_host_is_not_followed(mirror_of, serve, use_token, path):
    mirror, other = mirror_of(FakeGitHub(token=TOKEN)), serve(LoopbackServer())
    use_token(mirror.tracker, TOKEN)
    link = {"Link": f'<{other.origin}/repositories/77{path}?page=2>; rel="next"'}
    mirror.tracker.fail(lambda reply: replace(reply, headers=link), path=path)
    with pytest.raises(RunError, match=f"next page is at {other.origin}"):
        mirror.sync()
    assert other.requests == []


@pytest.mark.parametrize(
    ("url", "target", "allowed"),
    [
        ("https://a.test/x", "https://A.test:443/y", True),
        ("http://a.test/x", "https://a.test/x", True),
        ("https://a.test/x", "http://a.test/x", False),
        ("https://a.test/x", "https://a.test:8443/x", False),
        ("https://a.test/x", "https://b.a.test/x", False),
        ("https://a.test/x", "https://a.test@b.test/x", False),
        ("https://a.test/x", "https://b.test\\@a.test/x", False),
    ],
)
def test_which_addresses_count_as_the_same_host(url, target, allowed):
    assert stays_on_host(url, target) is allowed


def test_token_env_chooses_the_variable_or_none(mirror_of, monkeypatch):
    mirror = mirror_of(FakeGitHub(token=TOKEN), token_env="WORK_TOKEN")
    monkeypatch.setenv("GITHUB_TOKEN", "for-another-server")
    with pytest.raises(InputError, match="WORK_TOKEN, which is not set"):
        mirror.sync()
    monkeypatch.setenv("WORK_TOKEN", TOKEN)
    assert mirror.sync().stored == 0
    mirror.tracker.token = None
    mirror.point_at(mirror.tracker, token_env="")
    mirror.sync()
    assert {request.headers["Authorization"] for request in mirror.tracker.requests} == {None}


@pytest.mark.parametrize("token", [f"{TOKEN}\nX-Other: 1", f"“{TOKEN}”"])
def test_a_token_that_cannot_be_sent_is_not_repeated(mirror_of, monkeypatch, token):
    monkeypatch.setenv("JIRA_TOKEN", token)
    with pytest.raises(InputError, match="JIRA_TOKEN holds") as raised:
        mirror_of(FakeJiraServer()).sync()
    assert TOKEN not in str(raised.value)


def test_a_netrc_login_is_not_sent(mirror_of, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("default login ada password hunter2")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    mirror = mirror_of(FakeJiraServer())
    mirror.sync()
    assert {request.headers["Authorization"] for request in mirror.tracker.requests} == {None}


@pytest.mark.parametrize(("url", "warns"), [("http://a.test", True), ("https://a.test", False)])
def test_a_token_over_plain_http_gets_a_warning(monkeypatch, url, warns):
    monkeypatch.setenv("JIRA_TOKEN", TOKEN)
    unused_session = TrackerSession(url, JiraSettings(source="jira", url=url, key="APP"), silent, 1)
    assert [warning.code for warning in unused_session.warnings()] == ["unencrypted_token"] * warns
