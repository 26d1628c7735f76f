from dataclasses import replace
from datetime import UTC, date, datetime
from itertools import count

from bugcurve.defects import CountingRules, ProjectData
from bugcurve.records import Change, Issue, Release, SourceFacts

JIRA = SourceFacts(names_versions=True, labels_declare_bugs=False)
WITH_HISTORY = replace(JIRA, history_from=date.min)
GITHUB = SourceFacts(names_versions=False, labels_declare_bugs=True)

_numbers = count(1)


def moment(text):
    parsed = datetime.fromisoformat(str(text))
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def day(text):
    return moment(text).date()


def bug(opened, closed=None, affects=(), **fields):
    key = f"APP-{next(_numbers)}"
    times = {"created": moment(opened), "closed": closed and moment(closed)}
    return Issue(id=key, key=key, affects_versions=tuple(affects), **times, **{"type": "Bug", **fields})


def shipped(name, on):
    return Release(name=name, day=day(on))


def coming(name, due=None):
    return Release(name=name, released=False, day=due and day(due))


def changed(issue, *edits):
    """Each edit is its time, the field, and the old and the new value."""
    changes = (
        Change(issue.key, moment(at), field, (old,) * bool(old), (new,) * bool(new)) for at, field, old, new in edits
    )
    return replace(issue, changes=tuple(changes))


def view(issues, releases=(), as_of="2030-01-01", facts=JIRA, latest=True, **rules):
    return ProjectData(issues, releases, facts, CountingRules(**rules)).as_of(day(as_of), with_plans=latest)
