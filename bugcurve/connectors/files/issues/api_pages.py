"""The issues in saved pages of JIRA's or GitHub's REST API, read as a sync reads them."""

import re
from collections.abc import Iterable
from dataclasses import replace

from bugcurve.connectors.files.formats.saved_json import Record, SavedJson
from bugcurve.connectors.files.formats.table import BadCellError
from bugcurve.connectors.files.issues.rows import ALL_BUGS, FUTURE, IssueFile, latest_opening
from bugcurve.connectors.files.values.dates import OUTSIDE_SPAN, is_date, is_within_span
from bugcurve.connectors.github import payloads as github
from bugcurve.connectors.jira import payloads as jira
from bugcurve.connectors.jira.changelog import is_whole
from bugcurve.records import Issue, Release

_RELEASE_DAY = re.compile(r"(?:19[7-9]|20\d)\d-\d\d-\d\d", re.ASCII)


def api_issues(saved: SavedJson) -> IssueFile | None:
    """None unless the records are JIRA's or GitHub's REST payloads."""
    from_jira = any(isinstance(record.get("fields"), dict) for record in saved.records)
    if not from_jira and not any({"number", "state", "created_at", "labels"} <= r.keys() for r in saved.records):
        return None
    convert = jira.issue_from if from_jira else github.issue_from
    issues = [*saved.converted(lambda record: _checked(convert(record)))]
    found = IssueFile(saved.path, "entry", issues, len(saved.records), saved.matches, not from_jira, not from_jira)
    if from_jira:
        records = [saved.records[number - 1]["fields"] for number, _ in issues]
        found.releases = _releases_named(records)
        found.has_history = all(map(is_whole, saved.records))
        if not any("issuetype" in record for record in records):
            found.issues = [(number, replace(issue, type="Bug")) for number, issue in issues]
            saved.reading.note("no_types", ALL_BUGS.format(""), saved.path)
    return found


def _checked(issue: Issue | None) -> Issue | None:
    """The payload readers trust a tracker, but a file may have been edited."""
    if issue is None:
        return None
    texts = [issue.key, issue.type, issue.status, issue.resolution, issue.priority, issue.title, issue.url]
    texts += [issue.milestone, *issue.labels, *issue.affects_versions, *issue.fix_versions, *issue.components]
    if any(type(text) is not str for text in texts):
        raise TypeError
    for moment in filter(None, (issue.created, issue.updated, issue.closed)):
        if not is_within_span(moment):
            raise BadCellError(f"{moment.date()} {OUTSIDE_SPAN}")
    if issue.created > latest_opening():
        raise BadCellError(f"{issue.created.date()} {FUTURE}")
    return issue


def _releases_named(records: Iterable[Record]) -> list[Release]:
    versions = (v for record in records for key in ("versions", "fixVersions") for v in record.get(key) or ())
    return [*{v["name"]: jira.release_from(v) for v in versions if _is_described(v)}.values()]


def _is_described(version: object) -> bool:
    if not isinstance(version, dict) or "released" not in version or not isinstance(version.get("name"), str):
        return False
    day = version.get("releaseDate")
    return not day or (_RELEASE_DAY.fullmatch(str(day)) is not None and is_date(day))
