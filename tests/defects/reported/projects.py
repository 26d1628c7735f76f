"""Small projects to read bugs in."""

from datetime import UTC, date, datetime, timedelta
from itertools import count

from bugcurve.defects.reported import read_versions, version_clues
from bugcurve.records import Issue, Release

_ids = count(1)
TODAY = datetime(2024, 6, 1, 12, tzinfo=UTC)


def form(**answers):
    return "\n\n".join(f"### {heading.replace('_', ' ')}\n\n{answer}" for heading, answer in answers.items())


def bug(body="", days_ago=0, title="It breaks", fields=(), **more):
    clues = version_clues(body, title, fields)
    return Issue(id=str(next(_ids)), key="#1", created=TODAY - timedelta(days_ago), version_clues=clues, **more)


def releases(tags):
    """Oldest first, 60 days apart, the last of them 30 days ago."""
    names = tags.split()[::-1]
    return [Release(name=name, day=date(2024, 5, 2) - timedelta(60 * at)) for at, name in enumerate(names)]


def read(*bugs, name="widget", tags="v2.2.0 v2.3.0 v2.3.1 v2.4.0 v2.4.1", headings=()):
    bugs = [bug(each) if isinstance(each, str) else each for each in bugs]
    return read_versions(bugs, releases(tags), [name], headings)


def shown(reading):
    """Its versions, with a star if it is a prerelease."""
    return " ".join(reading.versions) + "*" * reading.prerelease


def last(*bugs, **project):
    return shown(read(*bugs, **project)[-1])
