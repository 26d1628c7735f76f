"""A fingerprint of all that a forecast or a backtest for a given day depends on: version, settings and data.

The data is taken apart into dated events, and a day's fingerprint covers those up to that day. So new bugs, closings
and recorded edits leave earlier days' fingerprints alone, while any correction of the past changes them.
"""

import hashlib
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from itertools import accumulate

from bugcurve.common.version import __version__
from bugcurve.config import ProjectConfig
from bugcurve.records import Change, Issue, Release, SourceFacts
from bugcurve.steps.stored_forecast import settings_of

_SINGLE_FIELDS = ("type", "status", "resolution", "priority")

_Event = tuple[date, object]


class Fingerprints:
    def __init__(
        self,
        config: ProjectConfig,
        issues: Sequence[Issue],
        releases: Sequence[Release],
        facts: SourceFacts,
        observed_until: date,
    ) -> None:
        self._config, self._issues, self._releases = config, issues, releases
        self._facts, self._observed_until = facts, observed_until
        self._zone = config.rules.zone

    def on(self, day: date) -> str:
        days, sums = self._sums
        return f"{sums[bisect_right(days, day) - 1] % 2**64:016x}"

    @cached_property
    def _sums(self) -> tuple[list[date], list[int]]:
        """Hashes are added up, so that the order in which the database returns its rows does not matter."""
        by_day: Counter[date] = Counter()
        for day, event in self._events():
            by_day[day] += int.from_bytes(hashlib.blake2b(ascii(event).encode(), digest_size=8).digest())
        days = sorted(by_day)
        return days, [*accumulate(by_day[day] for day in days)]

    def _events(self) -> Iterator[_Event]:
        yield date.min, (__version__, settings_of(self._config), replace(self._facts, observed_until=None, warnings=()))
        for issue in self._issues:
            yield self._day(issue.created), (issue.key, issue.created, issue.version_clues, _as_opened(issue))
            if issue.closed:
                yield self._day(issue.closed), (issue.key, issue.closed)
            yield from self._edits(issue.changes)
        for release in self._releases:
            if release.released:
                day = release.day_in(self._zone)
                yield day or date.min, (release.name, release.day, release.moment, release.estimated)
            else:
                yield date.min, (release.name, release.changes[0].old if release.changes else _planned(release))
            yield from self._edits(release.changes)

    def _edits(self, changes: Sequence[Change]) -> Iterator[_Event]:
        """The last day observed is seen with today's values, so it depends on later edits too."""
        for change in changes:
            yield min(self._day(change.at), self._observed_until), (change.key, change.at, change.field, change.new)

    def _day(self, moment: datetime) -> date:
        return moment.astimezone(self._zone).date()


def _planned(release: Release) -> tuple[str, ...]:
    day = release.moment.date() if release.moment else release.day
    return (day.isoformat(),) if day else ()


def _as_opened(issue: Issue) -> list[list[str]]:
    """Its fields with every known change undone. Its title and address decide nothing, so are left out."""
    fields = {name: {getattr(issue, name)} for name in _SINGLE_FIELDS} | {
        "labels": {*issue.labels},
        "affects_versions": {*issue.affects_versions},
        "fix_versions": {*issue.fix_versions, issue.milestone},
    }
    for change in reversed(issue.changes):
        kept = set() if change.field in _SINGLE_FIELDS else fields[change.field].difference(change.new)
        fields[change.field] = kept.union(change.old)
    return [sorted(values - {""}) for values in fields.values()]
