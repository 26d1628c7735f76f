"""The releases that a project's rules select, with their dates, and the ones each bug names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from bugcurve.defects.rules import Attribution, CountingRules
from bugcurve.defects.versions import line_of, main_line, natural_order, parse_version, releases_meant
from bugcurve.records import Issue, Release

# Not every label with a number is a version of the project: "python-3.12" is not.
_VERSION_LABEL = re.compile(
    r"(?:(?:affects|affected|version|release|found|in|regression|reported)[\W_]*)*(v?\d+(?:\.\d+)+\S*)", re.IGNORECASE
)


@dataclass(frozen=True)
class Entry:
    """All that is known today of a release. Views hide what was not known on their day."""

    name: str
    released: bool
    day: date | None
    configured: bool = False  # dated by the user, so a plan until that day comes


class Catalogue:
    def __init__(
        self, releases: Iterable[Release], rules: CountingRules, attribution: Attribution, lists_releases: bool
    ) -> None:
        self._rules = rules
        self._attribution = attribution
        self._lists_releases = lists_releases
        self._listed = {r.name: Entry(r.name, r.released, r.day_in(rules.zone)) for r in releases}
        self._selected_name: dict[str, str | None] = {}
        self.unknown_dated: list[str] = []  # names in release_dates that the tracker does not have

    def build(self, bugs: Sequence[Issue]) -> tuple[dict[str, Entry], list[set[str]], list[bool]]:
        """The selected releases by name; for each bug, the ones it names, and whether it names any version at all."""
        if self._attribution == "affects":
            for version in {name for bug in bugs for name in bug.affects_versions} - self._listed.keys():
                self._listed[version] = self._unlisted(version)
        self._apply_configured_dates()
        mentions = [self._mentions(bug) for bug in bugs]
        named = [{name for text in texts if (name := self._release_for(text))} for texts in mentions]
        chosen = {name for name in self._listed if self._rules.selects(name, self._attribution)}.union(*named)
        entries = [self._listed.get(name) or self._unlisted(name) for name in sorted(chosen, key=natural_order)]
        if self._attribution == "window":
            entries = self._window_openers(entries)
        if self._rules.group_patches:
            entries = _grouped_into_lines(entries)
            named = [set(map(line_of, names)) for names in named]
        has_version = [bool(texts) or self._attribution == "window" for texts in mentions]
        return {entry.name: entry for entry in entries}, named, has_version

    @property
    def listed(self) -> list[Entry]:
        """Every release, selected or not."""
        return [*self._listed.values()]

    def due_in(self, bug: Issue) -> set[str]:
        """The selected releases in which it is meant to be fixed, whichever it was found in."""
        names = {name for text in (*bug.fix_versions, bug.milestone) if text and (name := self._release_for(text))}
        return set(map(line_of, names)) if self._rules.group_patches else names

    def _unlisted(self, name: str) -> Entry:
        # Without a list of releases nothing says that a version has not shipped, so its date must be asked for.
        return Entry(name, released=not self._lists_releases, day=None)

    def _apply_configured_dates(self) -> None:
        for typed, day in self._rules.release_dates.items():
            meant = releases_meant(typed, self._listed)
            name = meant[0] if len(meant) == 1 else typed
            if name not in self._listed:
                self.unknown_dated.append(name)
            self._listed[name] = Entry(name, released=True, day=day, configured=True)

    def _mentions(self, bug: Issue) -> Sequence[str]:
        match self._attribution:
            case "affects":
                return bug.affects_versions
            case "milestone":
                return [bug.milestone] if bug.milestone else []
            case "label":
                return [label for label in bug.labels if self._is_version_label(label)]
            case "window":
                return []

    def _is_version_label(self, label: str) -> bool:
        selected_by_pattern = self._rules.release_pattern is not None and self._rules.selects(label, "label")
        return selected_by_pattern or label in self._listed or _VERSION_LABEL.fullmatch(label) is not None

    def _release_for(self, text: str) -> str | None:
        """The selected release that a version, milestone or label stands for: milestone `1.2` is tag `v1.2.0`."""
        if text not in self._selected_name:
            name = text
            if text not in self._listed:
                version = _VERSION_LABEL.fullmatch(text) if self._attribution == "label" else None
                name = version[1] if version else text
                meant = releases_meant(name, self._listed)
                name = meant[0] if len(meant) == 1 else name
            selected = any(self._rules.selects(candidate, self._attribution) for candidate in (name, text))
            self._selected_name[text] = name if selected else None
        return self._selected_name[text]

    def _window_openers(self, entries: list[Entry]) -> list[Entry]:
        if self._rules.release_pattern is not None:
            return entries
        dated = {entry.name: entry.day for entry in entries if entry.released and entry.day}
        openers = set(main_line(sorted(dated, key=dated.__getitem__)))
        return [entry for entry in entries if entry.name in openers or entry.name not in dated]


def _grouped_into_lines(entries: list[Entry]) -> list[Entry]:
    lines = defaultdict(list)
    for entry in entries:
        lines[line_of(entry.name)].append(entry)
    return [_line(name, members) for name, members in lines.items()]


def _line(name: str, members: list[Entry]) -> Entry:
    """A line ships with its first final release: alphas and candidates come before that."""
    finals = [m for m in members if m.name == name or ((version := parse_version(m.name)) and version.is_final)]
    shipped = [member for member in finals if member.released]
    if shipped and shipped[0].day is None:
        return Entry(name, released=True, day=None)  # a later patch's date is not the line's
    return Entry(name, bool(shipped), min((member.day for member in shipped or finals if member.day), default=None))
