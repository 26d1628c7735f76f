"""The project's own releases, apart from those of other products in its repository, and how it names them."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from bugcurve.defects.reported.product import spellings
from bugcurve.defects.versions import Version, parse_version
from bugcurve.records import Release

Numbers = tuple[int, ...]

_LATEST_FIRST_PATCH = 3  # a line that is listed only from a later patch has lost its start
_FINAL_SUFFIXES = {"stable", "lts"}
_UNDERSCORES = re.compile(r"(?<=\d)_(?=\d)")
_ASIDE = re.compile(r" (?:[(\[].*|[-–:] .*|milestone|release)$", re.IGNORECASE)


def padded(numbers: Numbers) -> Numbers:
    """Equal for 1.2, 1.2.0 and 1.2.0.0."""
    return numbers if any(numbers[3:]) else (*numbers, 0, 0)[:3]


class ReleaseNames:
    def __init__(self, releases: Iterable[Release], project_names: Iterable[str]) -> None:
        versions = [(release, version) for release in releases if (version := _final_version(release.name))]
        # A tag such as "build-7" is a version only where the project has no other kind.
        versions = [pair for pair in versions if len(pair[1].numbers) > 1] or versions
        counts = Counter(_product(version) for _, version in versions)
        self._own = {"", *spellings(project_names)}
        self.products = (self._own & counts.keys()) or {product for product, _ in counts.most_common(1)}
        self.releases = {
            padded(version.numbers): release
            for release, version in sorted(versions, key=lambda pair: pair[0].released)
            if _product(version) in self.products
        }
        shipped = [numbers for numbers, release in self.releases.items() if release.released] or [*self.releases]
        newest = max(shipped, key=lambda numbers: (not any(numbers[2:]), numbers), default=None)
        self._model = parse_version(self.releases[newest].name) if newest else None
        self._first_of_line = _late_starts(numbers for numbers, release in self.releases.items() if release.released)

    def name(self, numbers: Numbers) -> str:
        """As it is listed, or else as its tag is likely to be, so that it keeps its name when it ships."""
        # 1.2.0.1 may have shipped in the place of 1.2.0.
        if listed := self.releases.get(numbers) or self.releases.get((*numbers, 1)):
            return listed.name
        model = self._model if self._model and "_" not in self._model.suffix else Version("", (0, 0, 0), "")
        while len(numbers) > len(model.numbers) and not numbers[-1]:
            numbers = numbers[:-1]
        return f"{model.prefix}{'.'.join(map(str, numbers))}{model.suffix}"

    def is_partial(self, stated: Numbers) -> bool:
        """Whether it has fewer parts than its release's name: 1.2 where the tag is 1.2.0, but not where it is 1.2."""
        version = _final_version(self.name(padded(stated))) if len(stated) < 3 else None
        return version is not None and len(stated) < len(version.numbers)

    def numbers_in(self, title: str) -> Numbers | None:
        """The version of the project that a milestone's title or a reading stands for, if any."""
        version = _final_version(_ASIDE.sub("", title.strip()))
        if version and len(version.numbers) > 1 and _product(version) in self._own | self.products:
            numbers = padded(version.numbers)
            return self._first_of_line.get(numbers, numbers)
        return None


def _late_starts(shipped: Iterable[Numbers]) -> dict[Numbers, Numbers]:
    """From 5.3.0 to 5.3.2, where that was the first of 5.3 to ship. The line before shows that the list is whole."""
    firsts = {numbers[:2]: numbers for numbers in sorted(shipped, reverse=True)}.values()
    return {
        (*first[:2], 0): first
        for first, before in pairwise(firsts)
        if first[2] and max(first[2], before[2]) <= _LATEST_FIRST_PATCH
    }


def _final_version(name: str) -> Version | None:
    version = parse_version(name if "." in name else _UNDERSCORES.sub(".", name))
    if version and (version.is_final or version.suffix.strip(" .-_").casefold() in _FINAL_SUFFIXES):
        return version
    return None


def _product(version: Version) -> str:
    return re.sub(r"[\W_]v$|[\W_]", "", version.product)
