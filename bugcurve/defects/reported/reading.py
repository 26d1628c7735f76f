"""From a project's clues to the version of each bug."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from bugcurve.defects.versions import releases_meant
from bugcurve.records import Issue, Release

Source = Literal["field", "label", "text"]


@dataclass(frozen=True, slots=True)
class Reading:
    versions: tuple[str, ...] = ()  # named as the releases are, or as they will be
    prerelease: bool = False  # a development build, nightly or candidate that leads to the first of them
    source: Source | None = None
    heading: str = ""  # the form's question, the field or the label that gave it; empty for prose


def read_versions(
    bugs: Sequence[Issue], releases: Iterable[Release], names: Iterable[str], version_headings: Iterable[str] = ()
) -> list[Reading]:
    """One reading for each bug, in their order. `names` are what the project is called."""
    listed = [release.name for release in releases]
    wanted = [*map(str.casefold, filter(None, [*version_headings] or names))]
    return [_read(bug, listed, wanted) for bug in bugs]


def _read(bug: Issue, listed: list[str], wanted: list[str]) -> Reading:
    if bug.affects_versions:
        return Reading(bug.affects_versions, source="field")
    for clue in bug.version_clues:
        source, heading, stated = clue.split("|")
        if any(name in heading.casefold() for name in wanted) or heading.casefold() == "version":
            numbers = stated.rstrip("-abcdefghijklmnopqrstuvwxyz")
            name = next(iter(releases_meant(numbers, listed)), numbers)
            return Reading((name,), numbers != stated, "field" if source == "field" else "text", heading)
    return Reading()
