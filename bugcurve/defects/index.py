"""A project's issues and releases, classified and indexed by release once, so that a view of any day is cheap."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bugcurve.defects.attribution import Attributor
from bugcurve.defects.bug_days import NEVER, BugDays, Days, Mentions
from bugcurve.defects.classify import Classifier
from bugcurve.defects.history import issue_states
from bugcurve.defects.plans import PlanHistory, plan_histories
from bugcurve.defects.prereleases import Prereleases, with_final_versions
from bugcurve.defects.releases import KnownRelease
from bugcurve.defects.renames import values_of
from bugcurve.defects.rules import CountingRules
from bugcurve.defects.stages import Neighbours, Shipment
from bugcurve.defects.versions import natural_order
from bugcurve.records import Issue, Release, SourceFacts

_QUIET_START_DAYS = 30


class ProjectIndex:
    """Its `BugDays` have a row for each state that a bug has been in. `on` picks those of one day."""

    def __init__(
        self,
        issues: Iterable[Issue],
        releases: Iterable[Release],
        facts: SourceFacts,
        rules: CountingRules,
        project: str = "",
    ) -> None:
        releases = list(releases)
        self.project = project
        self.rules = rules
        self.facts = facts
        self.attribution = rules.attribution_for(facts.names_versions)
        self.issues = sorted(issues, key=lambda issue: (issue.created, issue.key, issue.id))
        self.states = states = issue_states(self.issues, releases, facts.history_from, rules.zone)
        self.has_changes = len(states.issues) > len(self.issues)
        self.issues_opened: Days = states.opened[states.until == NEVER]

        priorities = {issue.priority for issue in states.issues}
        classifier = Classifier(rules, facts.labels_declare_bugs, facts.translations, priorities)
        rows = np.flatnonzero([classifier.is_bug(issue) for issue in states.issues]).astype(np.int64)
        bugs = [states.issues[row] for row in rows]
        blocker = np.array([*map(classifier.is_blocker, states.issues)], dtype=bool)
        every_issue = BugDays(states.opened, states.closed, blocker, np.arange(len(blocker), dtype=np.int64))
        self.bugs = every_issue[rows]
        self.blockers = every_issue[blocker]  # of every type
        self.has_excluded_resolution = np.zeros(len(states.issues), dtype=bool)
        self.has_excluded_resolution[rows] = [classifier.has_excluded_resolution(bug) for bug in bugs]

        self.attributor = attributor = Attributor(releases, rules, facts, project)
        self.releases, self.readings, named = attributor.attribute(bugs, states.issues)
        self.shipments = _shipments(self.releases.values())
        self.all_shipments = _shipments(attributor.listed)
        self.observed_from = _late_start(facts.observed_from, self.all_shipments)
        self.no_bugs = self.bugs[:0]
        unversioned = self.bugs[np.array([not reading.versions for reading in self.readings], dtype=bool)]
        self.unversioned = self.no_bugs if self.attribution == "window" else unversioned
        self.bugs_naming = _by_release(self.bugs, named)
        self._prereleases = Prereleases(self.releases, rules.group_patches)
        self._named = named
        self.mentions = _mentions([*self.releases], dict(self.shipments), named, self.bugs)
        self._neighbours: dict[str, Neighbours] = {}
        self._plans_of: dict[tuple[str, ...], dict[str, int]] = {}

    def on(self, day: int, bugs: BugDays) -> BugDays:
        """As they stood at the end of `day`."""
        known = bugs.known_on(day)
        return known[self.held_on(day, known.row)] if self.has_changes else known

    def held_on(self, day: int, rows: Days | slice) -> NDArray[np.bool_]:
        """Which of these states were their issues' at the end of `day`."""
        return (self.states.since[rows] <= day) & (day < self.states.until[rows])

    @cached_property
    def plans(self) -> Mapping[str, PlanHistory]:
        """By release; with windows, by the name of the milestone."""
        return plan_histories(self.states, [*map(self._planned_for, self.states.issues)])

    @cached_property
    def blockers_naming(self) -> dict[str, BugDays]:
        """By release, the blocking bugs that name it or one of its prereleases."""
        names = []
        for at in np.flatnonzero(self.bugs.blocker):
            stated = map(self.attributor.version_in, self.readings[at].versions)
            names.append(self._named[at].union(*map(self._prereleases.releases_of, stated)))
        return _by_release(self.bugs[self.bugs.blocker], names)

    @cached_property
    def blockers_planned(self) -> dict[str, BugDays]:
        """By release or plan, the blockers of every type that are planned for it or for one of its prereleases."""
        issues = (self.states.issues[row] for row in self.blockers.row)
        return _by_release(self.blockers, [{*self._planned_for(i), *self.attributor.planned_for(i)} for i in issues])

    def _planned_for(self, issue: Issue) -> dict[str, int]:
        """The plans that it is in. It leaves one that it is in through a prerelease on the day that this ships."""
        texts = values_of(issue, "fix_versions")
        if texts not in self._plans_of:
            prereleases = self._milestone_prereleases if self.attribution == "window" else self._prereleases
            plans: dict[str, int] = {}
            for text in texts:
                for name in prereleases.releases_of(text):
                    plans[name] = max(plans.get(name, 0), self.attributor.unshipped_until(text))
            own = texts if self.attribution == "window" else self.attributor.planned_for(issue)
            self._plans_of[texts] = plans | dict.fromkeys(own, NEVER)
        return self._plans_of[texts]

    @cached_property
    def _milestone_prereleases(self) -> Prereleases:
        milestones = {text for issue in self.states.issues for text in values_of(issue, "fix_versions")}
        return Prereleases(with_final_versions(milestones))

    def neighbours(self, name: str) -> Neighbours:
        if name not in self._neighbours:
            self._neighbours[name] = Neighbours(name, self.all_shipments)
        return self._neighbours[name]


def _by_release(bugs: BugDays, releases_of_each: Sequence[set[str]]) -> dict[str, BugDays]:
    positions = defaultdict(list)
    for position, names in enumerate(releases_of_each):
        for name in names:
            positions[name].append(position)
    return {name: bugs[np.array(at, dtype=np.int64)] for name, at in positions.items()}


def _shipments(releases: Iterable[KnownRelease]) -> list[Shipment]:
    shipped = [(release.name, release.day) for release in releases if release.released and release.day]
    return sorted(shipped, key=lambda shipment: (shipment[1], natural_order(shipment[0])))


def _late_start(first_day: date | None, shipments: Sequence[Shipment]) -> date | None:
    """An export's first day, if a release is clearly older. Some quiet days after a first release are no gap."""
    return first_day if first_day and shipments and (first_day - shipments[0][1]).days > _QUIET_START_DAYS else None


def _mentions(names: list[str], shipped: dict[str, date], named: list[set[str]], bugs: BugDays) -> Mentions:
    index = {name: at for at, name in enumerate(names)}
    repeats = np.array([*map(len, named)], dtype=np.int64)
    return Mentions(
        names=names,
        shipped=np.array([shipped[name].toordinal() if name in shipped else NEVER for name in names], dtype=np.int64),
        release=np.array([index[name] for each in named for name in sorted(each)], dtype=np.int64),
        opened=np.repeat(bugs.opened, repeats),
        row=np.repeat(bugs.row, repeats),
    )
