"""The versions that a project had on a day, and the ones that could come next."""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, timedelta
from enum import IntEnum

from bugcurve.defects.reported.builds import Build
from bugcurve.defects.reported.release_names import Numbers, ReleaseNames, padded

_RECENT = timedelta(days=550)
_PATCHES_UNLISTED = {True: 4, False: 30}  # by whether the list has any
_WITNESSES = 3  # reporters who must name a version before it is believed without a tag


class Fit(IntEnum):
    """How well a number fits the project's versions."""

    NONE = 0
    POSSIBLE = 1  # no release has it, but one could
    OLD = 2
    CURRENT = 3  # a recent release, or a build of the next


@dataclass(frozen=True, slots=True)
class Match:
    numbers: Numbers
    prerelease: bool
    fit: Fit


class KnownVersions:
    """Moves forward through the days, so that no later release decides whether a number is a version."""

    def __init__(self, names: ReleaseNames) -> None:
        days = {numbers: r.day_in(UTC) or date.min for numbers, r in names.releases.items() if r.released}
        self._to_come = sorted(((day, numbers) for numbers, day in days.items()), reverse=True)
        self._all_lines = sorted({numbers[:2] for numbers in days})
        self._day = date.min
        self._shipped: dict[Numbers, date] = {}
        self._lines: dict[Numbers, tuple[int, date]] = {}  # the highest patch of each x.y, and its latest day
        self._top: list[Numbers] = []  # the two highest lines, highest last
        self._lowest: Numbers = ()
        self._highest_minor: Counter[int] = Counter()  # of each major
        self._named: Counter[Numbers] = Counter()
        self._patch_named: Counter[Numbers] = Counter()  # the highest of each x.y that reporters have named
        self._lists_patches = False
        self._built_ahead: Counter[Numbers] = Counter()  # reports from builds of a version before it shipped
        self._nightlies_ahead = 0
        self._frontier: Numbers = ()  # the highest line that has shipped or has its witnesses

    def advance(self, day: date) -> None:
        self._day = day
        while self._to_come and self._to_come[-1][0] <= day:
            shipped_on, numbers = self._to_come.pop()
            line = numbers[:2]
            self._shipped[numbers] = shipped_on
            self._lines[line] = max(numbers[2], self._lines.get(line, (0,))[0]), shipped_on
            self._lists_patches |= numbers[2] > 0
            self._lowest = min(self._lowest or line, line)
            self._highest_minor[line[0]] = max(self._highest_minor[line[0]], line[1])
            self._top = sorted({*self._top, line})[-2:]
            self._frontier = max(self._frontier, line)

    def witness(self, numbers: Numbers, build: Build) -> None:
        """Notes a number that a reporter clearly gave as the project's version."""
        numbers = padded(numbers)
        self._named[numbers] += 1
        if self._named[numbers] > 1:
            self._patch_named[numbers[:2]] = max(self._patch_named[numbers[:2]], numbers[2])
        if build and build is not Build.AFTER_TAG and numbers not in self._shipped:
            self._built_ahead[numbers] += 1
            self._nightlies_ahead += build is Build.NUMBERED_DEVELOPMENT
        if self._named[numbers] >= _WITNESSES and self._follows(numbers[:2], self._frontier, steps=1):
            self._frontier = numbers[:2]

    def match(self, stated: Numbers, build: Build) -> Match:
        """The version that a stated one belongs to."""
        numbers = padded(stated)
        if numbers not in self._shipped:
            numbers = numbers[:3]  # the rest is a packager's number
        if len(stated) == 1:
            is_whole_line = numbers in self._shipped and (stated[0], 1) not in self._lines and self._steps_by_major()
            return Match(numbers, False, Fit.POSSIBLE if is_whole_line else Fit.NONE)
        if after := self._marks_work_after(numbers):
            return Match(self._next_feature(after), True, self._line_fit(after))
        fit = self._fit(numbers, build, exact=len(stated) > 2)
        if build is Build.AFTER_TAG or (numbers in self._shipped and self._is_built_after(numbers, build)):
            is_behind = numbers[2] <= self._lines.get(numbers[:2], (-1,))[0] or not self._lines
            return Match(self._next_feature(numbers[:2]) if is_behind else numbers, True, fit)
        return Match(numbers, bool(build) or (bool(self._top) and numbers[:2] > self._top[-1]), fit)

    def _is_built_after(self, numbers: Numbers, build: Build) -> bool:
        """Where nightlies bear the number of the version that they lead to, a numbered one is only an old one."""
        if self._shipped[numbers] in (self._day, date.min):  # which came first is not known
            return False
        if build is Build.NUMBERED_DEVELOPMENT:
            return not self._built_ahead[numbers] and self._nightlies_ahead < _WITNESSES
        return build is Build.DEVELOPMENT

    def _marks_work_after(self, numbers: Numbers) -> Numbers:
        """The line that x.y.99 or x.99 comes after, unless the project really counts that high."""
        major, minor, patch = numbers[:3]
        if patch in (99, 999) and self._lines.get((major, minor), (0,))[0] < 90:
            return major, minor
        if minor == 99 and major and self._highest_minor[major] < 90:
            return major, 99
        return ()

    def _next_feature(self, line: Numbers) -> Numbers:
        """Named by the release that did follow, if one has: 4.9 and 5.0 would be the same series of bugs."""
        by_major = line[1] == 99 or self._steps_by_major()
        later = (other for other in self._all_lines if other > line and not (by_major and other[0] == line[0]))
        return (*next(later, (line[0] + 1, 0) if by_major else (line[0], line[1] + 1)), 0)

    def _steps_by_major(self) -> bool:
        """Whether its feature releases are 22.0, 23.0 and so on."""
        if len(self._top) < 2:
            return False
        (previous, previous_minor), (major, minor) = self._top
        return major > 4 and minor == 0 and previous < major and previous_minor <= 1

    def _line_fit(self, line: Numbers) -> Fit:
        if line[1] == 99:
            line = line[0], self._highest_minor[line[0]]
        if line not in self._lines:
            # Work on the line after it starts when a release is branched, which is before it ships.
            return Fit.POSSIBLE if not self._lines or self._follows(line, self._frontier, steps=1) else Fit.NONE
        return Fit.CURRENT if line in self._top or self._day - self._lines[line][1] <= _RECENT else Fit.OLD

    def _fit(self, numbers: Numbers, build: Build, exact: bool) -> Fit:
        line, patch = numbers[:2], numbers[2]
        if not self._lines:
            return Fit.POSSIBLE
        if line in self._lines:
            if numbers in self._shipped or not exact or patch <= self._lines[line][0]:
                return self._line_fit(line)
            # Some lists have no patches at all.
            reach = max(self._lines[line][0], self._patch_named[line]) + _PATCHES_UNLISTED[self._lists_patches]
            if build and patch <= reach:
                return self._line_fit(line)
            return Fit.POSSIBLE if patch <= reach or self._named[numbers] >= _WITNESSES else Fit.NONE
        if line < self._top[-1]:
            return Fit.POSSIBLE if self._may_be_unlisted(line, build) else Fit.NONE
        if self._built_ahead[numbers] >= _WITNESSES or (build and self._follows(line, self._frontier, steps=1)):
            return Fit.CURRENT
        is_near = line[0] == self._frontier[0] or line == (self._frontier[0] + 1, 0)
        if line <= self._frontier or (is_near and self._named[numbers] >= _WITNESSES):
            return Fit.POSSIBLE
        is_usual_step = line[0] == self._frontier[0] or self._steps_by_major() or self._is_this_year(line[0])
        expected = (build or (is_usual_step and patch <= 1)) and self._follows(line, self._frontier, 2 if build else 1)
        return Fit.POSSIBLE if expected else Fit.NONE

    def _may_be_unlisted(self, line: Numbers, build: Build) -> bool:
        """For a line below the highest: in a gap of the list, next in an older major, or older than a short list."""
        major, minor = line
        if (major, minor - 1) in self._lines or (major, minor - 2) in self._lines:
            return bool(build) or minor < self._highest_minor[major]
        first_day = next(iter(self._shipped.values()))
        starts_lately = first_day == date.min or self._day - first_day <= _RECENT
        return (0, 0) < line < self._lowest and (starts_lately or major == self._lowest[0])

    def _follows(self, line: Numbers, last: Numbers, steps: int) -> bool:
        if not last or line <= last:
            return False
        if self._is_this_year(line[0]) and (line[0] > 1990 or last[0] >= line[0] - 1) and line[1] <= 12:
            return True
        if line[0] == last[0]:
            return line[1] - last[1] <= steps
        drops_the_zero = last[0] == 0 and line[0] == last[1] + 1 > 9  # 0.14, then 15.0
        return line[1] == 0 and (line[0] - last[0] <= steps or drops_the_zero)

    def _is_this_year(self, major: int) -> bool:
        return major in (self._day.year, self._day.year + 1, self._day.year % 100)
