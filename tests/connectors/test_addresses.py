"""Addresses and config keys. These are only read: nothing here opens a connection."""

import subprocess
import sys
from pathlib import Path

import pytest
import tomlkit

from bugcurve.config import parse_config
from bugcurve.connectors.addresses import project_from_url
from bugcurve.errors import InputError


def source_of(table):
    return parse_config(tomlkit.dumps({"projects": {"app": table}}), Path("bugcurve.toml")).project("app").source


@pytest.mark.parametrize(
    ("address", "api_url"),
    [
        ("Acme/My.App", None),
        ("https://github.com/Acme/My.App", None),
        (" <http://WWW.GitHub.com/Acme/My.App/> \n", None),
        ("github.com/Acme/My.App/issues/12#issuecomment-3", None),
        ("https://github.com/Acme/My.App/issues?q=is%3Aopen", None),
        ("https://github.com/Acme/My.App/releases/tag/v1.2.0", None),
        ("https://github.com/Acme/My.App/projects/ABC", None),
        ("git+https://github.com/Acme/My.App.git", None),
        ("git@github.com:Acme/My.App.git", None),
        ("ssh://git@ssh.github.com:443/Acme/My.App.git", None),
        ("https://api.github.com/repos/Acme/My.App/issues", None),
        ("https://github.corp.test/Acme/My.App/wiki", "https://github.corp.test/api/v3"),
        ("https://code.corp.test:8443/Acme/My.App/pull/4", "https://code.corp.test:8443/api/v3"),
        ("http://localhost:8080/api/v3/repos/Acme/My.App", "http://localhost:8080/api/v3"),
        ("ssh://git@code.corp.test:2222/Acme/My.App.git", "https://code.corp.test/api/v3"),
        ("https://corp.ghe.com/Acme/My.App", "https://api.corp.ghe.com"),
        ("corp@corp.ghe.com:Acme/My.App.git", "https://api.corp.ghe.com"),
        ("https://api.corp.ghe.com/repos/Acme/My.App", "https://api.corp.ghe.com"),
    ],
)
def test_github_addresses(address, api_url):
    name, table = project_from_url(address)
    assert name == "my.app"
    guessed = {"token_env": ""} if "code.corp" in address else {}
    assert table == {"source": "github", "repo": "Acme/My.App"} | ({"api_url": api_url} if api_url else {}) | guessed
    assert source_of(table).repo == "Acme/My.App"


@pytest.mark.parametrize(
    ("url", "page"),
    [
        ("https://issues.test/jira", "/browse/APP-123?focusedCommentId=1#comment"),
        ("https://issues.test/jira", "/projects/APP/issues/APP-1?filter=allopenissues"),
        ("https://issues.test/jira", "/secure/RapidBoard.jspa?rapidView=7&projectKey=APP"),
        ("https://issues.test/jira", "/issues/?jql=project%20%3D%20app%20AND%20type%20%3D%20Bug"),
        ("https://issues.test/jira", "/secure/IssueNavigator.jspa?jqlQuery=project+in+(%22APP%22)"),
        ("https://issues.test/jira", "/rest/api/2/project/APP"),
        ("https://bugs.test", "/browse/APP"),
        ("https://bugs.test", "/browse/APP-5?jql=project%3DOTHER"),
        ("https://bugs.test", "/projects/APP"),
        ("https://bugs.test", "/plugins/servlet/project-config/APP/versions"),
        ("https://corp.test/issues", "/browse/APP-1"),
        ("https://corp.test/issues", "/issues/?jql=project=APP"),
        ("http://corp.test:8080/tools/tracker", "/browse/APP-1"),
        ("https://acme.atlassian.net", "/browse/APP-1"),
        ("https://acme.atlassian.net", "/jira/software/c/projects/APP/boards/3/backlog?selectedIssue=OTHER-9"),
        ("https://acme.atlassian.net", "/jira/servicedesk/projects/APP/queues/custom/1"),
        ("https://acme.atlassian.net", "/issues/?filter=10001&selectedIssue=APP-9"),
        ("https://acme.atlassian.net", "/issues?jql=project%20%3D%20%22APP%22%20ORDER%20BY%20created%20DESC"),
        ("https://work.custom.test", "/jira/core/projects/APP/board"),
    ],
)
def test_jira_addresses(url, page):
    name, table = project_from_url(url + page)
    assert (name, table) == ("app", {"source": "jira", "url": url, "key": "APP"})
    assert source_of(table).url == url


@pytest.mark.parametrize(
    ("address", "advice"),
    [
        ("https://github.com/acme", "Open the repository"),
        ("https://github.com/orgs/acme/projects/3", "Open the repository"),
        ("https://acme.atlassian.net/jira/your-work", "/browse/KEY-123"),
        ("https://acme.atlassian.net/wiki/spaces", "/browse/KEY-123"),
        ("https://issues.test/jira", "/browse/KEY-123"),
        ("https://bugs.test/secure/RapidBoard.jspa?rapidView=7", "/browse/KEY-123"),
        ("https://bugs.test/issues/?jql=project in (A, B)", "one project"),
        ("https://bugs.test/issues/?jql=project = 12310801", "by its key"),
        ("https://gitlab.com/acme/app", "add an export"),
        ("https://stash.test/projects/APP/repos/app/browse", "add an export"),
        ("exports/2024/issues.csv", "add an export"),
        ("", "add an export"),
        ("https://[broken/acme/app", "not a web address"),
        ("https://bugs.test:port/browse/APP", "not a web address"),
        ("ftp://github.com/acme/app", "not a web address"),
        ("https://hunter2@github.com/acme/app", "GITHUB_TOKEN"),
        ("ada:hunter2@bugs.test/browse/APP", "JIRA_TOKEN"),
        ("https://bugs.test/browse/APP?os_username=ada&os_password=hunter2", "JIRA_TOKEN"),
    ],
)
def test_an_address_that_cannot_be_used_says_what_to_do_and_is_not_repeated(address, advice):
    with pytest.raises(InputError, match=advice) as raised:
        project_from_url(address)
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"repo": "https://github.com/acme/app"}, "repo must be owner/name"),
        ({"repo": "acme/.."}, "repo must be owner/name"),
        ({"repo": "a/b", "api_url": "https://github.com"}, "api_url is only for GitHub Enterprise"),
        ({"repo": "a/b", "token_env": "ghp_hunter2" + "x" * 29}, "token_env must be the name"),
        ({"repo": "a/b", "token_env": "$WORK_TOKEN"}, "token_env must be the name"),
        ({"repo": "a/b", "full_sync_days": 0}, "full_sync_days"),
        ({"url": "bugs.test", "key": "A"}, "url is not an address"),
        ({"url": "https://ada:hunter2@bugs.test", "key": "A"}, "url must not hold a user or a password"),
        ({"url": "https://bugs.test/?os_password=hunter2", "key": "A"}, "url must end before"),
        ({"url": "https://bugs.test", "key": "A\nB"}, "key must be"),
    ],
)
def test_a_bad_key_is_named_without_its_value(table, words):
    with pytest.raises(InputError, match=words) as raised:
        source_of({"source": "github" if "repo" in table else "jira", **table})
    assert "hunter2" not in str(raised.value)


def test_spelling_does_not_make_another_tracker():
    one = source_of({"source": "jira", "url": "https://Bugs.test/jira/", "key": "app"})
    assert one.identity() == source_of({"source": "jira", "url": "https://bugs.test/jira", "key": "APP"}).identity()


def test_reading_a_config_or_saved_json_loads_no_client_library():
    code = (
        "import sys, bugcurve.connectors.github.payloads, bugcurve.connectors.jira.payloads;"
        "print({'github', 'jira', 'requests'} & {*sys.modules})"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
