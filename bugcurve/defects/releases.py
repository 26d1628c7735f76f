"""A project's releases with their dates, as counting uses them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, tzinfo

from bugcurve.defects.rules import Attribution
from bugcurve.defects.versions import line_of, main_line, parse_version, releases_meant
from bugcurve.records import Change, Release


@dataclass(frozen=True)
class KnownRelease:
    """All that is known today of a release. Views hide what was not known on their day."""

    name: str
    released: bool
    day: date | None
    configured: bool = False  # dated by the user, so a plan until that day comes
    estimated: bool = False
    listed: bool = True  # if not, only issues name it
    replanned: tuple[Change, ...] = ()  # the changes of its planned day


def listed_releases(releases: Iterable[Release], attribution: Attribution, zone: tzinfo) -> dict[str, KnownRelease]:
    releases = list(releases)
    # A milestone can stay open after its tag is out. Affected versions name their releases exactly.
    shipped = {release.name for release in releases if release.released and attribution != "affects"}
    return {
        each.name: KnownRelease(
            each.name, each.released, each.day_in(zone), estimated=each.estimated, replanned=each.changes
        )
        for each in releases
        if each.released or not releases_meant(each.name, shipped)
    }


def window_openers(releases: list[KnownRelease]) -> list[KnownRelease]:
    dated = {release.name: release.day for release in releases if release.released and release.day}
    openers = set(main_line(sorted(dated, key=dated.__getitem__)))
    return [release for release in releases if release.name in openers or release.name not in dated]


def grouped_into_lines(releases: list[KnownRelease]) -> list[KnownRelease]:
    lines = defaultdict(list)
    for release in releases:
        lines[line_of(release.name)].append(release)
    return [_line(name, members) for name, members in lines.items()]


def _line(name: str, members: list[KnownRelease]) -> KnownRelease:
    """A line ships with its first final release: alphas and candidates come before that."""
    finals = [m for m in members if m.name == name or ((version := parse_version(m.name)) and version.is_final)]
    shipped = [member for member in finals if member.released]
    if shipped and shipped[0].day is None:
        return KnownRelease(name, released=True, day=None)  # a later patch's date is not the line's
    if dated := [member for member in shipped or finals if member.day]:
        return replace(min(dated, key=lambda member: member.day or date.max), name=name)
    return KnownRelease(name, released=False, day=None, listed=any(member.listed for member in members))
