"""Which releases a bug belongs to, and which an issue is planned for."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

from bugcurve.defects.bug_days import NEVER
from bugcurve.defects.releases import KnownRelease, grouped_into_lines, listed_releases, window_openers
from bugcurve.defects.reported import Reading, ReleaseNames, read_versions
from bugcurve.defects.reported.reading import Source
from bugcurve.defects.rules import CountingRules
from bugcurve.defects.versions import is_prerelease, is_version, line_of, natural_order, releases_meant
from bugcurve.records import Issue, Release, SourceFacts

# Not every label with a number is a version of the project: "python-3.12" is not.
_VERSION_LABEL = re.compile(
    r"(?:(?:affects|affected|version|release|found|in|regression|reported)[\W_]*)*(v?\d+(?:\.\d+)+\S*)", re.IGNORECASE
)
_NO_VERSION = Reading()


class Attributor:
    def __init__(self, releases: Iterable[Release], rules: CountingRules, facts: SourceFacts, project: str) -> None:
        self._rules = rules
        self._attribution = rules.attribution_for(facts.names_versions)
        self._lists_releases = facts.lists_releases
        self._project_names = (project, facts.product)
        self._listed = listed_releases(releases, self._attribution, rules.zone)
        self._selected_name: dict[str, str | None] = {}
        self._field_readings: dict[tuple[str, ...], Reading] = {}
        self.unknown_dated: list[str] = []  # names in release_dates that the tracker does not have

    def attribute(
        self, bugs: Sequence[Issue], issues: Sequence[Issue]
    ) -> tuple[dict[str, KnownRelease], list[Reading], list[set[str]]]:
        """The selected releases by name; for each bug, the versions that it states and the selected ones among them."""
        if self._attribution == "affects":
            for version in {name for bug in bugs for name in bug.affects_versions} - self._listed.keys():
                self._listed[version] = self._unlisted(version)
        self._apply_configured_dates()
        readings = self.reported(bugs) if self._attribution == "reported" else [*map(self._reading, bugs)]
        named = [{name for text in each.versions if (name := self._release_for(text))} for each in readings]
        chosen = {name for name in self._listed if self._rules.selects(name, self._attribution)}.union(*named)
        planned = {text for issue in issues for text in (*issue.fix_versions, issue.milestone)}
        chosen.update(name for text in filter(self._is_a_release, planned) if (name := self._release_for(text)))
        releases = [self._listed.get(name) or self._unlisted(name) for name in sorted(chosen, key=natural_order)]
        if self._attribution == "window" and self._rules.release_pattern is None:
            releases = window_openers(releases)
        if self._rules.group_patches:
            releases = grouped_into_lines(releases)
            named = [set(map(line_of, names)) for names in named]
        return {release.name: release for release in releases}, readings, named

    @property
    def listed(self) -> list[KnownRelease]:
        """Every release, selected or not."""
        return [*self._listed.values()]

    def reported(self, bugs: Sequence[Issue]) -> list[Reading]:
        """The versions that these bugs' reporters say they ran, whatever the attribution."""
        return read_versions(bugs, self._records(), self._project_names, self._rules.version_headings)

    def planned_for(self, issue: Issue) -> set[str]:
        """The selected releases in which it is meant to be done, whichever it was found in."""
        texts = (*issue.fix_versions, issue.milestone)
        names = {name for text in texts if text and (name := self._release_for(text))}
        return set(map(line_of, names)) if self._rules.group_patches else names

    def listing_of(self, text: str) -> KnownRelease | None:
        """The release that a milestone stands for, selected or not."""
        meant = releases_meant(text, self._listed)
        return self._listed[meant[0]] if len(meant) == 1 else None

    def unshipped_until(self, prerelease: str) -> int:
        """The day on which it shipped: NEVER if it is not known to have, and 0 if it has on no known day."""
        known = self.listing_of(prerelease)
        if known is None or not (known.listed and known.released):
            return NEVER
        return known.day.toordinal() if known.day else 0

    def version_in(self, text: str) -> str:
        """`1.2` for the label `affects/1.2`."""
        version = _VERSION_LABEL.fullmatch(text) if self._attribution == "label" else None
        return version[1] if version else text

    def _records(self) -> list[Release]:
        return [Release(name=each.name, released=each.released, day=each.day) for each in self.listed]

    @cached_property
    def _tag_names(self) -> ReleaseNames:
        return ReleaseNames(self._records(), self._project_names)

    def _unlisted(self, name: str) -> KnownRelease:
        # Without a list of releases nothing says that a version has not shipped, so its date must be asked for.
        # Reported builds do say.
        released = not self._lists_releases and self._attribution != "reported"
        return KnownRelease(name, released, day=None, listed=False)

    def _is_a_release(self, planned: str) -> bool:
        """Whether planned work alone makes a release of this fix version or milestone."""
        if self._attribution == "reported":
            return self._tag_names.numbers_in(planned) is not None
        return self._attribution != "window" and self._lists_releases and is_version(planned)

    def _as_tagged(self, milestone: str) -> str:
        """Reported versions that have no tag yet are named as their tags will be."""
        numbers = self._tag_names.numbers_in(milestone) if self._attribution == "reported" else None
        return self._tag_names.name(numbers) if numbers else milestone

    def _apply_configured_dates(self) -> None:
        for typed, day in self._rules.release_dates.items():
            meant = releases_meant(typed, self._listed)
            name = meant[0] if len(meant) == 1 else typed
            if name not in self._listed:
                self.unknown_dated.append(name)
            self._listed[name] = KnownRelease(name, released=True, day=day, configured=True)

    def _reading(self, bug: Issue) -> Reading:
        versions: tuple[str, ...] = ()
        if self._attribution == "affects":
            versions = bug.affects_versions
        elif self._attribution == "milestone" and bug.milestone:
            versions = (bug.milestone,)
        elif self._attribution == "label":
            versions = tuple(filter(self._is_version_label, bug.labels))
        if versions and versions not in self._field_readings:
            source: Source = "label" if self._attribution == "label" else "field"
            self._field_readings[versions] = Reading(versions, all(map(is_prerelease, versions)), source)
        return self._field_readings[versions] if versions else _NO_VERSION

    def _is_version_label(self, label: str) -> bool:
        selected_by_pattern = self._rules.release_pattern is not None and self._rules.selects(label, "label")
        return selected_by_pattern or label in self._listed or _VERSION_LABEL.fullmatch(label) is not None

    def _release_for(self, text: str) -> str | None:
        """The selected release that a version, milestone or label stands for: milestone `1.2` is tag `v1.2.0`."""
        if text not in self._selected_name:
            name = text
            if text not in self._listed:
                name = self.version_in(text)
                name = listing.name if (listing := self.listing_of(name)) else self._as_tagged(name)
            selected = any(self._rules.selects(candidate, self._attribution) for candidate in (name, text))
            self._selected_name[text] = name if selected else None
        return self._selected_name[text]
