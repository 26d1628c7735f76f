import math
from base64 import b64encode
from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from bugcurve.connectors.jira import cloud
from bugcurve.connectors.jira.payloads import issue_from
from bugcurve.errors import RunError, TransientError
from bugcurve.records import Issue, Release
from tests.fakes import FakeJiraCloud, FakeJiraServer, Reply
from tests.fakes.mirror import LONG_AGO, fill

both_kinds = pytest.mark.parametrize("kind", [FakeJiraServer, FakeJiraCloud])
TOKEN = "s3cr3t"


@both_kinds
def test_the_kind_of_server_is_detected_and_every_field_arrives(mirror_of, kind):
    mirror = mirror_of(kind())
    tracker = mirror.tracker
    lists = {"labels": ("ui",), "affects_versions": ("1.0", "1.1"), "fix_versions": ("2.0",), "components": ("db",)}
    fields = {"type": "Fehler", "priority": "Blocker", "resolution": "Duplicate", "title": "Café", **lists}
    closed = datetime(2020, 2, 1, 0, 30, 0, 123_000, tzinfo=UTC)
    tracker.add_issue(LONG_AGO, closed=closed, **fields)
    tracker.add_release("1.0", date(2020, 1, 1))
    tracker.add_release("1.1", released=True)
    tracker.add_release("2.0", date(2020, 6, 1), released=False)
    mirror.sync()
    times = {"created": LONG_AGO, "updated": closed, "closed": closed}
    url = f"{tracker.url}/browse/APP-1"
    (issue,) = mirror.issues()
    assert replace(issue, changes=()) == Issue(id="10001", key="APP-1", status="Cerrada", url=url, **times, **fields)
    assert [*mirror.releases().values()] == [
        Release(name="1.0", day=date(2020, 1, 1)),
        Release(name="1.1"),
        Release(name="2.0", released=False, day=date(2020, 6, 1)),
    ]
    search, _ = tracker.searches  # and one to confirm the end
    assert search.path.endswith("/search/jql" if kind is FakeJiraCloud else "/jira/rest/api/2/search")
    assert not {"*all", "description", "comment", "reporter", "assignee"} & {*search.query["fields"].split(",")}


@pytest.mark.parametrize(
    ("category", "fields", "closed_on"),
    [
        ("done", {"resolutiondate": "2020-02-01T00:00:00.000+0000"}, 1),
        ("done", {"statuscategorychangedate": "2020-02-02T00:00:00.000+0000"}, 2),
        ("done", {"resolutiondate": None}, 3),
        ("indeterminate", {"resolutiondate": "2020-02-01T00:00:00.000+0000"}, None),
        ("undefined", {"resolutiondate": "2020-02-01T00:00:00.000+0000"}, 1),
        ("undefined", {}, None),
    ],
)
def test_closed_means_the_status_category_and_other_fields_may_be_absent(category, fields, closed_on):
    times = {"created": "2020-01-01T00:00:00.000+0000", "updated": "2020-02-03T00:00:00.000+0000"}
    status = {"name": "Closed", "statusCategory": {"key": category}}
    issue = issue_from({"id": "1", "key": "A-1", "fields": {"status": status, **times, **fields}})
    assert issue.closed == (closed_on and datetime(2020, 2, closed_on, tzinfo=UTC))


def test_a_type_goes_by_its_untranslated_name_where_there_is_one():
    fields = {"created": "2020-01-01T00:00:00.000+0900", "issuetype": {"name": "バグ", "untranslatedName": "Bug"}}
    assert issue_from({"id": "1", "key": "A-1", "fields": fields}).type == "Bug"


@both_kinds
@pytest.mark.parametrize("key", ["FIRST", 'A" OR PROJECT = "B', "A\\", "A/../B?C"])
def test_the_key_stays_a_value_in_jql_and_in_paths(mirror_of, kind, key):
    mirror = mirror_of(kind(key))
    fill(mirror.tracker, 2)
    assert mirror.sync().stored == 2


@both_kinds
def test_an_unknown_project_or_address_is_explained(mirror_of, kind):
    mirror = mirror_of(kind(), key="NOPE")
    with pytest.raises(RunError, match=r"shows no project NOPE\. Check key"):
        mirror.sync()
    mirror.point_at(mirror.tracker, url=f"{mirror.tracker.origin}/wrong")
    with pytest.raises(RunError, match=r"no JIRA at .*/wrong\. Set url"):
        mirror.sync()


def test_a_renamed_project_is_followed_and_its_issues_are_not_doubled(mirror_of):
    mirror = mirror_of(FakeJiraServer())
    fill(mirror.tracker, 30)
    mirror.sync()
    mirror.tracker.rename("NEW")
    assert [warning.message for warning in mirror.sync().warnings] == ['APP is now NEW. Set key = "NEW".']
    assert [issue.key for issue in mirror.issues()] == [f"NEW-{number}" for number in range(1, 31)]


def test_a_renamed_version_keeps_its_bugs_although_none_was_updated(mirror_of):
    mirror = mirror_of(FakeJiraServer())
    mirror.tracker.add_release("Next", date(2020, 1, 1))
    fill(mirror.tracker, 30, affects_versions=["Next"])
    mirror.sync()
    mirror.tracker.add_release("Later")
    assert not mirror.sync().full
    mirror.tracker.rename_release("Next", "4.0")
    assert mirror.sync().full
    assert mirror.workspace.counts("app", "4.0").found == 30


def test_short_and_empty_pages_on_cloud_are_not_the_end(mirror_of):
    mirror = mirror_of(FakeJiraCloud(page_cap=2))
    fill(mirror.tracker, 9)
    mirror.tracker.fail(Reply(200, {"issues": [], "nextPageToken": "MA==", "isLast": False}), times=2, path="/jql")
    assert mirror.sync().stored == 9


@pytest.mark.parametrize(
    ("kind", "flaw"),
    [
        (FakeJiraCloud, {"warnings": [{"message": "The result was truncated"}]}),
        (FakeJiraCloud, {"isLast": False}),
        (FakeJiraServer, {"issues": []}),
    ],
)
def test_an_answer_that_admits_to_a_gap_is_an_error(mirror_of, kind, flaw):
    mirror = mirror_of(kind())
    fill(mirror.tracker, 3)
    mirror.tracker.fail(lambda reply: replace(reply, body=reply.body | flaw), path="/search")
    with pytest.raises(TransientError):
        mirror.sync()


def test_cloud_is_read_where_counting_is_refused(mirror_of):
    mirror = mirror_of(FakeJiraCloud(page_cap=10))
    fill(mirror.tracker, 35, seconds_apart=0)
    mirror.tracker.fail(Reply(405), math.inf, path="approximate-count")
    assert mirror.sync().stored == 35


def test_a_server_that_quietly_treats_the_token_as_no_login_is_an_error(mirror_of, use_token):
    mirror = mirror_of(FakeJiraServer(token=TOKEN))
    use_token(mirror.tracker, TOKEN)
    mirror.tracker.fail(lambda reply: replace(reply, headers={"X-AUSERNAME": "anonymous"}), path="/search")
    with pytest.raises(RunError, match="JIRA_TOKEN was rejected"):
        mirror.sync()


def test_cloud_without_the_email_asks_for_it(mirror_of, monkeypatch):
    monkeypatch.setenv("JIRA_TOKEN", TOKEN)
    with pytest.raises(RunError, match="JIRA_EMAIL"):
        mirror_of(FakeJiraCloud(token=TOKEN)).sync()


@pytest.mark.parametrize(("token", "logins"), [(b64encode(b"123456789012:abcdefgh").decode(), 1), (TOKEN, 2)])
def test_a_personal_token_works_while_an_email_is_set_for_another_site(mirror_of, monkeypatch, token, logins):
    monkeypatch.setenv("JIRA_TOKEN", token)
    monkeypatch.setenv("JIRA_EMAIL", "ada@example.invalid")
    mirror = mirror_of(FakeJiraServer(token=token))
    fill(mirror.tracker, 2)
    assert mirror.sync().stored == 2
    assert sum(request.path.endswith("/myself") for request in mirror.tracker.requests) == logins


@pytest.fixture
def scoped(mirror_of, use_token, monkeypatch):
    mirror = mirror_of(FakeJiraCloud(token=TOKEN, scoped=True))
    monkeypatch.setattr(cloud, "GATEWAY", mirror.tracker.origin)
    use_token(mirror.tracker, TOKEN)
    fill(mirror.tracker, 1)
    return mirror


def test_a_scoped_token_is_taken_to_the_gateway_and_links_still_lead_to_the_site(scoped, monkeypatch):
    monkeypatch.setattr(cloud, "DOMAINS", ("127.0.0.1",))
    scoped.sync()
    assert [issue.url for issue in scoped.issues()] == [f"{scoped.tracker.url}/browse/APP-1"]
    scoped.sync()
    assert len(scoped.tracker.requests) <= 10


def test_the_token_of_a_site_that_is_not_atlassians_never_goes_to_the_gateway_unless_url_names_it(scoped):
    with pytest.raises(RunError, match="JIRA_TOKEN was rejected"):
        scoped.sync()
    assert not any("/ex/jira/" in request.path for request in scoped.tracker.requests)
    scoped.point_at(scoped.tracker, url=f"{scoped.tracker.origin}/ex/jira/{scoped.tracker.cloud_id}")
    scoped.sync()
    assert [issue.url for issue in scoped.issues()] == [f"{scoped.tracker.url}/browse/APP-1"]


JAPANESE = {"Bug": "バグ", "Major": "高", "Duplicate": "重複"}


def japanese_project(mirror_of, kind, **settings):
    mirror = mirror_of(kind(), **settings)
    mirror.tracker.account_language = JAPANESE
    mirror.tracker.add_release("1.0", date(2020, 1, 1))
    fill(mirror.tracker, 3, affects_versions=["1.0"])
    fill(mirror.tracker, 1, affects_versions=["1.0"], closed="2020-02-01", resolution="Duplicate")
    return mirror


@both_kinds
def test_bugs_are_recognised_whatever_the_accounts_language(mirror_of, kind):
    mirror = japanese_project(mirror_of, kind)
    mirror.sync()
    assert mirror.workspace.counts("app", "1.0").found == 4


@pytest.mark.parametrize("lists_them", [True, False])
def test_a_config_that_names_translated_values_keeps_matching(mirror_of, lists_them):
    names = {"bug_types": ["バグ"], "blocker_priorities": ["高"], "exclude_resolutions": ["重複"]}
    mirror = japanese_project(mirror_of, FakeJiraServer, **names)
    if not lists_them:
        mirror.tracker.fail(Reply(403), math.inf, path="/issuetype")
    for _ in range(2):
        mirror.sync()
        forecast = mirror.workspace.forecast("app", "1.0")
        assert (forecast.found, forecast.open_blockers) == (3, 3)
    assert len(mirror.tracker.requests) <= 10
    assert {issue.type for issue in mirror.issues()} == {"Bug" if lists_them else "バグ"}
