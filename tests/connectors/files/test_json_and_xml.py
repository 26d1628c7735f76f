import json
from datetime import date

import pytest

from bugcurve.errors import InputError
from bugcurve.records import Release
from tests.connectors.files.reader import read

OPENED, CLOSED = "2020-01-01T10:00:00Z", "2020-01-05T10:00:00Z"


def rest(number, **changes):
    issue = {"id": 900 + number, "number": number, "state": "closed", "created_at": OPENED, "closed_at": CLOSED}
    return issue | {"labels": [{"name": "bug, bad"}], "milestone": {"title": "1.10"}} | changes


def gh(number, **changes):
    issue = {"id": "I_kw", "number": number, "state": "CLOSED", "closed": True, "createdAt": OPENED, "closedAt": CLOSED}
    return issue | {"labels": [{"name": "bug, bad"}], "milestone": {"title": "1.10"}} | changes


def jira(key, **changes):
    return {"id": "1", "key": key, "fields": {"issuetype": {"name": "Bug"}, "created": OPENED} | changes}


@pytest.mark.parametrize(
    "documents",
    [
        [[rest(1), rest(2), rest(3, pull_request={})]],
        [[rest(1)], [rest(2)]],
        [[[rest(1)], [rest(2)]]],
        [rest(1), rest(2)],
        [{"total_count": 2, "items": [rest(1), rest(2)]}],
        [[gh(1), gh(2)]],
        [{"data": {"repository": {"issues": {"nodes": [gh(1), gh(2, labels={"nodes": [{"name": "bug, bad"}]})]}}}}],
    ],
)
def test_github_issues_are_read_however_they_were_saved(load, documents):
    found = load("".join(map(json.dumps, documents)).encode("utf-16"))
    summaries = [(issue.key, issue.closed.day, issue.labels, issue.milestone) for issue in found.issues]
    assert summaries == [(key, 5, ("bug, bad",), "1.10") for key in ("#1", "#2")]
    assert (found.facts.labels_declare_bugs, found.warnings) == (True, {})


def test_gh_writes_year_one_for_never(load):
    assert load(json.dumps([gh(1, state="OPEN", closedAt="0001-01-01T00:00:00Z")])).each("closed") == [None]


def test_one_issue_in_two_formats_is_merged(save):
    table = save("number,created_at,updated_at,state\n1,2020-01-01,2020-03-01,open\n")
    assert read([table, save(json.dumps([rest(1, updated_at=CLOSED)]), "old.json")]).each("status") == ["open"]


def test_jira_json_brings_the_releases_that_it_names(load):
    version = {"name": "1.0", "released": True, "releaseDate": "2019-12-01"}
    found = load(json.dumps([jira("A-1", versions=[version])]))
    assert (found.releases, found.facts.lists_releases) == ([Release(name="1.0", day=date(2019, 12, 1))], True)


ITEM = "<item><key>A-1</key><created>Wed, 1 Jan 2020 10:00:00 +0000</created>{}</item>"


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"total": 70, "issues": [jira("A-1")]}),
        json.dumps({"isLast": False, "issues": [jira("A-1")]}),
        f'<rss><channel><issue start="0" end="1" total="70"/>{ITEM.format("")}</channel></rss>',
    ],
)
def test_a_first_page_alone_is_pointed_out(load, text):
    assert "the rest too" in load(text).warnings["incomplete_export"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[\n{"number": 1,]', "line 2, column 14: broken JSON"),
        ('{"message": "Bad credentials"}', "the tracker's error, 'Bad credentials'"),
        ('[{"number": 1, "title": "a"}]', "no column for created"),
        ("[]", "no issues"),
        (json.dumps([rest(1), rest(2, created_at="soon")]), "entry 2: .*'soon'"),
        (json.dumps([rest(1), rest(2, title=7)]), "entry 2: a field is not of the type"),
        (json.dumps([rest(1), rest(2, closed_at="9999-01-01")]), "entry 2: 9999-01-01 is outside"),
        (json.dumps([jira("A-1"), {"key": "A-2", "fields": {}}]), "entry 2: has no 'created'"),
        ("<rss><channel>\n<item></channel>", "line 2, column 9: broken XML"),
        (json.dumps([jira("A-1"), jira(None)]), "entry 2: "),
        ("<entity-engine-xml/>", "not JIRA's export"),
        ("<rss><channel>\n\n<item><created>soon</created></item></channel></rss>", "line 3, column 'created'"),
    ],
)
def test_faults_name_their_place(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_xml_is_read_with_its_declared_encoding_and_stray_controls(load):
    body = (
        '<summary>při\x0b&amp;</summary><status>Shipped</status><statusCategory key="done"/>'
        "<labels><label>a,b</label><label>c</label></labels><parent><key>A-0</key></parent>"
    )
    text = f'<?xml version="1.0" encoding="windows-1250"?><rss><channel>{ITEM.format(body)}</channel></rss>'
    (issue,) = load(text.encode("cp1250")).issues
    assert (issue.key, issue.title, issue.labels, issue.closed) == ("A-1", "při &", ("a,b", "c"), issue.created)


def test_xml_entities_are_not_expanded(load, save):
    for entity in ('"text"', f'SYSTEM "{save("private", "other.txt").as_uri()}"'):
        item = ITEM.format("<summary>&e;</summary>")
        with pytest.raises(InputError, match="entities"):
            load(f"<!DOCTYPE rss [<!ENTITY e {entity}>]><rss><channel>{item}</channel></rss>")
