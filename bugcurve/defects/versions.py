"""Release names: the version inside one, and which release a typed name means."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from bugcurve.errors import InputError, did_you_mean

# A dotted number wins over an earlier bare one, so that the version of "log4j 2.1" is 2.1.
_DOTTED = re.compile(r"(.*?)(?<!\d)(\d{1,18}(?:\.\d{1,18})+)(.*)", re.DOTALL)
_BARE = re.compile(r"(.*?)(?<!\d)(\d{1,18})(.*)", re.DOTALL)
# A group for each step towards a release, in their order.
_PRERELEASE = re.compile(
    r"[\W_]*(?:(dev|snapshot|nightly|canary)|(alpha|a(?=\d))|(milestone|m(?=\d)|ea\b|pre)|(beta|b(?=\d))"
    r"|(rc|cr(?![a-z])|(?:release.?)?candidate))",
    re.IGNORECASE,
)
_FINAL_SUFFIXES = {"", "final", "ga", "release"}
_PLAIN_PREFIXES = {"", "v", "version", "release", "rel", "release v", "rel/v"}
_MOST_MAJORS_AHEAD = 10


@dataclass(frozen=True)
class Version:
    prefix: str
    numbers: tuple[int, ...]
    suffix: str

    @property
    def is_final(self) -> bool:
        return self.suffix.strip(" .-_").casefold() in _FINAL_SUFFIXES

    @property
    def product(self) -> str:
        """What is versioned, when one tracker holds several things; empty for `v1.2` and `Release 1.2`."""
        prefix = self.prefix.strip(" .-_/:@").casefold()
        return "" if prefix in _PLAIN_PREFIXES else prefix

    @property
    def key(self) -> tuple[tuple[int, ...], str]:
        """Equal for `1.2`, `v1.2.0` and `Release 1.2.0`."""
        numbers = self.numbers
        while len(numbers) > 1 and numbers[-1] == 0:
            numbers = numbers[:-1]
        return numbers, "" if self.is_final else self.suffix.strip(" .-_").casefold()

    @property
    def step(self) -> tuple[int, ...] | None:
        """A prerelease's place among those of its version: snapshots, alphas, betas, then candidates."""
        match = _PRERELEASE.match(self.suffix)
        return (match.lastindex or 0, *map(int, re.findall(r"\d{1,18}", self.suffix))) if match else None

    def is_prerelease_of(self, other: "Version") -> bool:
        """`1.8-rc1` is one of `v1.8.0`, and of `v1.8.0-rc2`."""
        if self.key[0] != other.key[0] or self.product not in ("", other.product) or (step := self.step) is None:
            return False
        return other.is_final or step < (other.step or ())

    def is_after(self, other: "Version") -> bool:
        """A final release comes after its alphas and candidates. Another product's is neither before nor after."""
        return self.product == other.product and (self.key[0], self.is_final) > (other.key[0], other.is_final)


@lru_cache(maxsize=8192)
def parse_version(name: str) -> Version | None:
    match = _DOTTED.fullmatch(name) or _BARE.fullmatch(name)
    return Version(match[1], tuple(map(int, match[2].split("."))), match[3]) if match else None


def is_minor_final(name: str) -> bool:
    """Whether this is an x.y.0 release, however many zeros it spells out."""
    version = parse_version(name)
    return version is not None and version.is_final and len(version.numbers) >= 2 and not any(version.numbers[2:])


def is_patch(name: str) -> bool:
    version = parse_version(name)
    return version is not None and any(version.numbers[2:])


def is_version(name: str) -> bool:
    """True of "1.2" and "v7", but not of "Backlog", "1.next" or "Sprint 12"."""
    version = parse_version(name)
    return version is not None and (len(version.numbers) > 1 or (version.is_final and not version.product))


def is_prerelease(name: str) -> bool:
    version = parse_version(name)
    return version is not None and version.step is not None


def is_later(name: str, than: str) -> bool:
    """False across numbering schemes: `2026.12` and `42` may be sprints in which 1.8.0 is made."""
    version, other = parse_version(name), parse_version(than)
    if version is None or other is None or not _same_scheme(version, other):
        return False
    return version.is_after(other) or (version.product == other.product and other.is_prerelease_of(version))


def _same_scheme(version: Version, other: Version) -> bool:
    major, other_major = version.numbers[0], other.numbers[0]
    if other_major >= 100:  # years, dates and build numbers
        return len(str(major)) == len(str(other_major))
    is_bare = len(version.numbers) == 1 < len(other.numbers)
    return major - other_major <= (2 if is_bare else _MOST_MAJORS_AHEAD)


def line_of(name: str) -> str:
    """`3.4.x` for `3.4.5`. A name without a minor version is its own line."""
    version = parse_version(name)
    if version is None or len(version.numbers) < 2:
        return name
    return f"{version.prefix}{version.numbers[0]}.{version.numbers[1]}.x"


def main_line(oldest_first: Iterable[str]) -> Iterator[str]:
    """The x.y.0 releases, less late ones of an older line, and less other products' once the project has its own."""
    highest: dict[str, tuple[int, ...]] = {}
    for name in filter(is_minor_final, oldest_first):
        version = parse_version(name)
        if version is None or (version.product and "" in highest):
            continue
        if version.numbers >= highest.get(version.product, ()):
            highest[version.product] = version.numbers
            yield name


def natural_order(name: str) -> tuple[tuple[int, ...], str]:
    version = parse_version(name)
    return version.numbers if version else (), name


def releases_meant(typed: str, names: Collection[str]) -> list[str]:
    """The names that `typed` could mean, at the strictest reading that finds any."""
    if typed in names:
        return [typed]
    typed = typed.strip()
    same_text = [name for name in names if name.casefold() == typed.casefold()]
    wanted = parse_version(typed)
    if same_text or wanted is None:
        return same_text
    same_version = {
        name: version
        for name in names
        if (version := parse_version(name)) and version.key == wanted.key and wanted.product in ("", version.product)
    }
    return [name for name, version in same_version.items() if version.numbers == wanted.numbers] or [*same_version]


def resolve_release(typed: str, names: Collection[str], unselected: Collection[str] = ()) -> str:
    if not isinstance(typed, str):
        raise InputError(f"Name the release as text, such as '1.10', not {typed!r}.")
    meant = [] if typed in unselected else releases_meant(typed, names)
    if not meant and releases_meant(typed, unselected):
        raise InputError(f"Release {typed!r} exists but is not selected. Set release_pattern so that it matches.")
    if len(meant) > 1:
        raise InputError(f"Release {typed!r} could be {' or '.join(map(repr, sorted(meant)))}. Give the full name.")
    if not meant:
        highest = ", ".join(map(repr, sorted(names, key=natural_order)[-8:]))
        fallback = f" Some that exist: {highest}." if names else " The project has no releases."
        raise InputError(f"There is no release {typed!r}.{did_you_mean(typed, names) or fallback}")
    return meant[0]
