"""Which releases a snapshot, an alpha, a beta or a candidate leads to."""

from collections import defaultdict
from collections.abc import Iterable

from bugcurve.defects.versions import Version, line_of, parse_version


class Prereleases:
    """Works from names alone, so a prerelease need not be listed or selected."""

    def __init__(self, releases: Iterable[str], group_patches: bool = False) -> None:
        self._names = set(releases)
        self._group_patches = group_patches
        self._by_numbers: dict[tuple[int, ...], list[tuple[str, Version]]] = defaultdict(list)
        for name in self._names:
            if version := parse_version(name):
                self._by_numbers[version.key[0]].append((name, version))
        self._led_to: dict[str, set[str]] = {}

    def releases_of(self, text: str) -> set[str]:
        """Its final version and that version's later prereleases. Empty if `text` is no prerelease."""
        if text not in self._led_to:
            self._led_to[text] = self._find(text)
        return self._led_to[text]

    def _find(self, text: str) -> set[str]:
        version = parse_version(text)
        if version is None or version.step is None:
            return set()
        if self._group_patches:
            return {line_of(text)} & self._names
        return {name for name, other in self._by_numbers[version.key[0]] if version.is_prerelease_of(other)}


def with_final_versions(milestones: Iterable[str]) -> set[str]:
    """The milestones, and the final version of each prerelease among them that has no milestone for it."""
    names = set(milestones)
    versions = [*filter(None, map(parse_version, sorted(names)))]
    finals = {version.key[0] for version in versions if version.is_final}
    for version in versions:
        if version.step and version.key[0] not in finals:
            finals.add(version.key[0])
            names.add(version.prefix + ".".join(map(str, version.numbers)))
    return names
