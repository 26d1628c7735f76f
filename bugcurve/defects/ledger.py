"""A project's bugs, classified once, and views of them as they stood on any day."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bugcurve.defects.bug_days import NEVER, BugDays, Days
from bugcurve.defects.catalogue import Catalogue, Entry
from bugcurve.defects.classify import Classifier
from bugcurve.defects.release_view import ReleaseView, Stage, first_day_of_activity
from bugcurve.defects.rules import CountingRules
from bugcurve.defects.versions import natural_order, resolve_release
from bugcurve.records import Issue, Release, SourceFacts

WHOLE_PROJECT = "all"  # the one window of a project that has no release yet
_VIEWS_KEPT = 512


@dataclass(frozen=True, eq=False)
class Mentions:
    """Every pair of a bug and a selected release that it names, as parallel arrays in order of opening."""

    names: list[str]
    shipped: Days  # for each name; NEVER if it has not
    release: NDArray[np.int64]  # an index into `names`
    opened: Days


class Ledger:
    """Holds everything up to today. Forecasts get only a `ProjectView`, so the future cannot leak into them."""

    def __init__(
        self,
        issues: Iterable[Issue],
        releases: Iterable[Release],
        facts: SourceFacts,
        rules: CountingRules,
        project: str = "",
    ) -> None:
        self.project = project
        self.rules = rules
        self.attribution = rules.attribution_for(facts.names_versions)
        self.labels_declare_bugs = facts.labels_declare_bugs or bool(rules.bug_labels)
        zone = rules.zone

        def day(moment: datetime | None) -> int:
            return moment.astimezone(zone).toordinal() if moment else NEVER

        classifier = Classifier(rules, facts.labels_declare_bugs)
        self.issues = sorted(issues, key=lambda issue: (issue.created, issue.key, issue.id))
        self.issues_opened = np.array([day(issue.created) for issue in self.issues], dtype=np.int64)
        rows = np.flatnonzero([classifier.is_bug(issue) for issue in self.issues]).astype(np.int64)
        bugs = [self.issues[row] for row in rows]
        opened = self.issues_opened[rows]
        # Imports can stamp a closing before the opening.
        closed = np.maximum(np.array([day(bug.closed) for bug in bugs], dtype=np.int64), opened)
        self.bugs = BugDays(opened, closed, np.array([classifier.is_blocker(bug) for bug in bugs], dtype=bool), rows)
        self.excluded_once_closed = np.zeros(len(self.issues), dtype=bool)
        self.excluded_once_closed[rows] = [classifier.has_excluded_resolution(bug) for bug in bugs]

        catalogue = Catalogue(releases, rules, self.attribution, facts.lists_releases)
        self.entries, named, has_version = catalogue.build(bugs)
        self.unselected = {entry.name for entry in catalogue.listed} - self.entries.keys()
        self.undated = [entry.name for entry in self.entries.values() if entry.released and not entry.day]
        self.shipments = _shipments(self.entries.values())
        self.all_shipments = _shipments(catalogue.listed)
        self.unversioned = self.bugs[~np.array(has_version, dtype=bool)]
        self.unknown_dated = catalogue.unknown_dated
        self.bugs_naming = _by_release(self.bugs, named)
        blocked = [names | catalogue.due_in(bugs[at]) for at, names in enumerate(named) if self.bugs.blocker[at]]
        self.blockers_before_shipping = _by_release(self.bugs[self.bugs.blocker], blocked)
        self.mentions = _mentions([*self.entries], dict(self.shipments), named, opened)
        self._views: dict[tuple[date, bool], ProjectView] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Backfills send the ledger to other processes, which make their own views."""
        return vars(self) | {"_views": {}}

    def as_of(self, day: date, with_plans: bool = False) -> "ProjectView":
        """The project at the end of `day`. Trackers keep no history of planned dates, so those are today's alone."""
        view = self._views.pop((day, with_plans), None) or ProjectView(self, day, with_plans)
        self._views[day, with_plans] = view
        if len(self._views) > _VIEWS_KEPT:
            del self._views[next(iter(self._views))]  # the one unused for longest
        return view

    def resolve(self, typed: str) -> str:
        """The release that a user means by `typed`."""
        whole_project = [WHOLE_PROJECT] if self.attribution == "window" else []
        unselected = self.unselected if not self.rules.group_patches else ()
        return resolve_release(typed, [*self.entries, *whole_project], unselected)


def _by_release(bugs: BugDays, releases_of_each: list[set[str]]) -> dict[str, BugDays]:
    positions = defaultdict(list)
    for position, names in enumerate(releases_of_each):
        for name in names:
            positions[name].append(position)
    return {name: bugs[np.array(at, dtype=np.int64)] for name, at in positions.items()}


def _shipments(entries: Iterable[Entry]) -> list[tuple[str, date]]:
    shipped = [(entry.name, entry.day) for entry in entries if entry.released and entry.day]
    return sorted(shipped, key=lambda shipment: (shipment[1], natural_order(shipment[0])))


def _mentions(names: list[str], shipped: dict[str, date], named: list[set[str]], opened: Days) -> Mentions:
    index = {name: at for at, name in enumerate(names)}
    return Mentions(
        names=names,
        shipped=np.array([shipped[name].toordinal() if name in shipped else NEVER for name in names], dtype=np.int64),
        release=np.array([index[name] for each in named for name in sorted(each)], dtype=np.int64),
        opened=np.repeat(opened, np.array([*map(len, named)], dtype=np.int64)),
    )


class ProjectView:
    """What had happened by the end of `day`. Types, labels, priorities and affected versions are today's."""

    def __init__(self, ledger: Ledger, day: date, with_plans: bool) -> None:
        self._ledger = ledger
        self._with_plans = with_plans
        self._releases: dict[str, ReleaseView] = {}
        self.day = day
        self.rules = ledger.rules
        self.attribution = ledger.attribution
        self.labels_declare_bugs = ledger.labels_declare_bugs

    def earlier(self, day: date) -> "ProjectView":
        """The same project on a day no later than this one. Views are cached, so asking again is cheap."""
        return self._ledger.as_of(min(day, self.day))

    @cached_property
    def issues_opened(self) -> Days:
        """The opening day of every issue, bug or not, in order."""
        opened = self._ledger.issues_opened
        return opened[: np.searchsorted(opened, self.day.toordinal() + 1)]

    def issues(self, bugs: BugDays | None = None) -> list[Issue]:
        """The records of `bugs`, or of every issue, for their keys, titles and labels. Their status is today's."""
        issues = self._ledger.issues
        return issues[: len(self.issues_opened)] if bugs is None else [issues[row] for row in bugs.row]

    @cached_property
    def bugs(self) -> BugDays:
        """All the project's bugs, whatever their release."""
        return self._ledger.bugs.known_on(self.day.toordinal())

    @cached_property
    def kept(self) -> BugDays:
        """The project's bugs less those that `exclude_resolutions` and `closed_only` drop."""
        return self._kept(self.bugs, None)[0]

    @property
    def undated(self) -> list[str]:
        """The selected releases that have shipped on no known day."""
        return self._ledger.undated

    @property
    def unknown_dated(self) -> list[str]:
        """The names in `release_dates` that neither the list of releases nor any bug has today."""
        return self._ledger.unknown_dated if self._with_plans and self.attribution == "affects" else []

    @cached_property
    def unversioned(self) -> BugDays:
        """The bugs that name no version. Windows have none."""
        return self._ledger.unversioned.known_on(self.day.toordinal())

    @cached_property
    def mentions(self) -> Mentions:
        """Windows have none. A release that nothing had named yet is among the names, unshipped and without bugs."""
        ever, last = self._ledger.mentions, self.day.toordinal()
        known = np.searchsorted(ever.opened, last + 1)
        shipped = np.where(ever.shipped > last, NEVER, ever.shipped)
        return Mentions(ever.names, shipped, ever.release[:known], ever.opened[:known])

    @cached_property
    def shipped(self) -> dict[str, date]:
        """The selected releases that have shipped, oldest first."""
        return {name: day for name, day in self._ledger.shipments if day <= self.day}

    @cached_property
    def all_shipped(self) -> dict[str, date]:
        """Like `shipped`, with the releases that are not selected, such as the patches within a window."""
        return {name: day for name, day in self._ledger.all_shipments if day <= self.day}

    @cached_property
    def names(self) -> list[str]:
        """The releases known by now: the shipped ones, oldest first, then the others that a bug names."""
        if self.attribution == "window":
            return [*self.shipped] or [WHOLE_PROJECT]
        last = self.day.toordinal()
        named = {name for name, bugs in self._ledger.bugs_naming.items() if bugs.opened[0] <= last}
        return [*self.shipped, *sorted(named - self.shipped.keys(), key=natural_order)]

    def release(self, name: str) -> ReleaseView:
        if name not in self._releases:
            self._releases[name] = self._release(name)
        return self._releases[name]

    def _release(self, name: str) -> ReleaseView:
        entry = self._ledger.entries.get(name) or Entry(name, released=False, day=None)
        released_on = self.shipped.get(name)
        successor_day = self._successor_day(name) if self.attribution == "window" else None
        end = date.fromordinal(successor_day.toordinal() - 1) if successor_day else self.day
        named = self._attributed(name, end)
        bugs, dropped = self._kept(named, released_on)
        start = released_on or (date.fromordinal(first_day_of_activity(bugs.opened)) if len(bugs) else end)
        stage = "superseded" if successor_day else self._stage(entry, named)
        is_plan = not entry.released or (entry.configured and not released_on)
        planned_for = entry.day if self._with_plans and is_plan else None
        blockers = self._blockers(name, stage, named)
        return ReleaseView(name, stage, released_on, planned_for, start, end, named, bugs, dropped, blockers)

    def _blockers(self, name: str, stage: Stage, named: BugDays) -> BugDays:
        """What is yet to ship is also held up by blockers found in earlier releases. No counting rule hides one."""
        bugs = named
        if stage == "current":
            bugs = self.bugs
        elif stage == "unreleased":
            bugs = self._ledger.blockers_before_shipping.get(name, named).known_on(self.day.toordinal())
        return bugs[bugs.blocker & bugs.is_open]

    def _is_window(self, name: str) -> bool:
        return self.attribution == "window" and (name in self.shipped or name == WHOLE_PROJECT)

    def _successor_day(self, name: str) -> date | None:
        if not self._is_window(name):
            return None
        later = [*self.shipped.values()][[*self.shipped].index(name) + 1 if name in self.shipped else 0 :]
        return later[0] if later else None

    def _attributed(self, name: str, end: date) -> BugDays:
        if self._is_window(name):
            return self.bugs.opened_between(self.shipped.get(name, date.min).toordinal(), end.toordinal())
        return self._ledger.bugs_naming.get(name, self._ledger.bugs[:0]).known_on(self.day.toordinal())

    def _kept(self, bugs: BugDays, released_on: date | None) -> tuple[BugDays, dict[str, int]]:
        is_open = bugs.is_open
        rules = {
            "closed_before_release": bugs.closed < (released_on.toordinal() if released_on else 0),
            # A bug has no resolution until it closes, so on earlier days it counts.
            "resolution": self._ledger.excluded_once_closed[bugs.row] & ~is_open,
            "still_open": is_open & self.rules.closed_only,
        }
        kept = np.ones(len(bugs), dtype=bool)
        dropped = {}
        for rule, drops in rules.items():
            dropped[rule] = int(np.count_nonzero(kept & drops))
            kept &= ~drops
        return bugs[kept], dropped

    def _stage(self, entry: Entry, named: BugDays) -> Stage:
        if self._is_window(entry.name):
            return "current"
        if entry.name in self.shipped:
            return "released"
        if entry.released and entry.day is None:
            return "undated"
        silent_days = self.day.toordinal() - named.opened[-1] if len(named) else 0
        return "dormant" if silent_days > self.rules.dormant_after_days else "unreleased"
