"""Repairs for edits that leave no entry in an issue's history: renamed versions, and bulk moves between them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time, tzinfo

from bugcurve.records import Change, ChangedField, Issue, Release

VERSION_FIELDS: tuple[ChangedField, ...] = ("affects_versions", "fix_versions")


def values_of(issue: Issue, field: str) -> tuple[str, ...]:
    """A list field of an issue. Its milestone is among its fix versions."""
    values: tuple[str, ...] = getattr(issue, field)
    has_milestone = field == "fix_versions" and issue.milestone and issue.milestone not in values
    return (*values, issue.milestone) if has_milestone else values


def undone(values: tuple[str, ...], change: Change) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*(value for value in values if value not in change.new), *change.old]))


class Renames:
    """Such an edit shows as a gap: a change gave the issue a version that it then turns out not to have."""

    def __init__(self, issues: Sequence[Issue], releases: Collection[Release], zone: tzinfo) -> None:
        self._shipped = {
            release.name: datetime.combine(day, time(), zone)
            for release in releases
            if release.released and (day := release.day_in(zone))
        }
        in_use = {release.name for release in releases}
        in_use.update(name for issue in issues for field in VERSION_FIELDS for name in values_of(issue, field))
        became: dict[str, Counter[str]] = defaultdict(Counter)
        for issue in issues:
            for gap in self._gaps(issue, issue.changes):
                if len(gap.old) == len(gap.new) == 1 and gap.old[0] not in in_use:
                    became[gap.old[0]][gap.new[0]] += 1
        self._name_today = {name: later.most_common(1)[0][0] for name, later in became.items()}

    def repaired(self, issue: Issue) -> list[Change]:
        """Its changes under the versions' present names, with a change added for each gap; oldest first."""
        changes = [*map(self._renamed, issue.changes)]
        return sorted([*changes, *self._gaps(issue, changes)], key=lambda change: change.at)

    def _renamed(self, change: Change) -> Change:
        if change.field not in VERSION_FIELDS or self._name_today.keys().isdisjoint((*change.old, *change.new)):
            return change
        old, new = (tuple(self._name_today.get(name, name) for name in names) for names in (change.old, change.new))
        return replace(change, old=old, new=new)

    def _gaps(self, issue: Issue, changes: Sequence[Change]) -> Iterator[Change]:
        for field in VERSION_FIELDS:
            own = [change for change in changes if change.field == field]
            values, following = values_of(issue, field), None
            while own:
                change = own.pop()
                if missing := tuple(name for name in change.new if name not in values):
                    explained = {name for each in (*own, change) for name in each.new if name not in change.old}
                    others = tuple(name for name in values if name not in explained and name not in change.new)
                    at = self._moved_at(missing[0], change.at, following)
                    gap = Change(issue.key, at, field, missing, others if len(others) == len(missing) else ())
                    values = undone(values, gap)
                    yield gap
                values, following = undone(values, change), change.at

    def _moved_at(self, version: str, earliest: datetime, following: datetime | None) -> datetime:
        """Trackers move a version's open issues on when it ships. Any other gap is taken for a new name."""
        shipped = self._shipped.get(version, earliest)
        return shipped if earliest < shipped and (following is None or shipped < following) else earliest
