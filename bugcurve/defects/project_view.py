"""A project as it stood at the end of a day."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from bugcurve.defects.blockers import open_blockers
from bugcurve.defects.bug_days import NEVER, BugDays, Days, Mentions
from bugcurve.defects.exclusions import apply_exclusions
from bugcurve.defects.history import planned_day
from bugcurve.defects.index import ProjectIndex
from bugcurve.defects.later_events import LaterEvents, later_events
from bugcurve.defects.plans import Plan, next_milestones
from bugcurve.defects.release_view import ReleaseView, first_day_of_activity
from bugcurve.defects.releases import KnownRelease
from bugcurve.defects.reported import Reading
from bugcurve.defects.stages import Stage, why_dormant, why_undated
from bugcurve.defects.versions import is_version, natural_order
from bugcurve.records import Issue

WHOLE_PROJECT = "all"  # the one window of a project that has no release yet
_NEWEST_BUGS = 200
_RUN_UP = timedelta(90)


class ProjectView:
    """What had happened by the end of `day`. Where history does not reach back to it, today's values stand in."""

    def __init__(
        self, index: ProjectIndex, day: date, with_plans: bool, view_of: Callable[[date], "ProjectView"]
    ) -> None:
        self._index = index
        self._view_of = view_of
        self._releases: dict[str, ReleaseView] = {}
        self._today = day.toordinal()
        self.day = day
        self.rules = index.rules
        self.attribution = index.attribution
        self.labels_declare_bugs = index.facts.labels_declare_bugs or bool(index.rules.bug_labels)
        self.observed_from = index.observed_from
        self.history_from = index.facts.history_from
        self.is_latest = with_plans
        self.has_history = self.history_from is not None and self.history_from <= day
        # An issue that ended in 2.0 was done before 2.0 shipped, so today's plans would give a past day's future away.
        self.sees_plans = self.is_latest or self.has_history
        # A file can go on after its assumed last day, and what it shows open at its end must not pass a gate.
        self._sees_later_edits = self.is_latest and index.facts.last_day_is_assumed

    def earlier(self, day: date) -> "ProjectView":
        """The same project on a day no later than this one. Views are cached, so asking again is cheap."""
        return self._view_of(min(day, self.day))

    @cached_property
    def issues_opened(self) -> Days:
        """The opening day of every issue, bug or not, in order."""
        opened = self._index.issues_opened
        return opened[: int(np.searchsorted(opened, self._today + 1))]

    def issues(self, bugs: BugDays | None = None) -> list[Issue]:
        """The records of `bugs`, or of every issue, for their keys, titles and labels. Their status is today's."""
        states = self._index.states
        rows = np.flatnonzero(self._index.held_on(self._today, slice(None))) if bugs is None else bugs.row
        return [states.issues[row] for row in rows.tolist()]

    def readings(self, bugs: BugDays) -> list[Reading]:
        """The versions that each of `bugs` states, and where."""
        return [self._index.readings[at] for at in np.searchsorted(self._index.bugs.row, bugs.row).tolist()]

    @cached_property
    def newest_reported(self) -> list[Reading]:
        """What `readings` would be for the newest bugs with attribution = "reported"."""
        newest = self.issues(self.bugs[-_NEWEST_BUGS:])
        return self._index.attributor.reported(newest) if any(bug.version_clues for bug in newest) else []

    @cached_property
    def bugs(self) -> BugDays:
        """All the project's bugs, whatever their release."""
        return self._index.on(self._today, self._index.bugs)

    @cached_property
    def marks_blockers(self) -> bool:
        """Whether any issue is a blocker, open or closed. If none is, having none open means nothing."""
        blockers = self._index.blockers
        return len(blockers if self._sees_later_edits else self._index.on(self._today, blockers)) > 0

    @cached_property
    def later_events(self) -> LaterEvents | None:
        """What a file holds after this day, if nobody chose the day."""
        return later_events(self._index, self.day) if self._sees_later_edits else None

    @cached_property
    def kept(self) -> BugDays:
        """The project's bugs less those that `exclude_resolutions` and `closed_only` drop."""
        return self._kept(self.bugs, None)[0]

    @property
    def unknown_dated(self) -> list[str]:
        """The names in `release_dates` that neither the list of releases nor any bug has today."""
        return self._index.attributor.unknown_dated if self.is_latest and self.attribution == "affects" else []

    @cached_property
    def unversioned(self) -> BugDays:
        """The bugs that name no version. Windows have none."""
        return self._index.on(self._today, self._index.unversioned)

    @cached_property
    def mentions(self) -> Mentions:
        """Windows have none. A release that nothing had named yet is among the names, unshipped and without bugs."""
        ever = self._index.mentions
        shipped = np.where(ever.shipped > self._today, NEVER, ever.shipped)
        opened = slice(np.searchsorted(ever.opened, self._today + 1))
        known = self._index.held_on(self._today, ever.row) if self._index.has_changes else opened
        return Mentions(ever.names, shipped, ever.release[known], ever.opened[known], ever.row[known])

    @cached_property
    def shipped(self) -> dict[str, date]:
        """The selected releases that have shipped, oldest first."""
        return {name: day for name, day in self._index.shipments if day <= self.day}

    @cached_property
    def all_shipped(self) -> dict[str, date]:
        """Like `shipped`, with the releases that are not selected, such as the patches within a window."""
        return {name: day for name, day in self._index.all_shipments if day <= self.day}

    @cached_property
    def names(self) -> list[str]:
        """The releases known by now: the shipped ones, oldest first, then the others with bugs or planned work."""
        if self.attribution == "window":
            return [*self.shipped] or [WHOLE_PROJECT]
        others = {self.mentions.names[at] for at in np.flatnonzero(np.bincount(self.mentions.release))}
        if self.sees_plans:
            # "Backlog" and "Sprint 12" hold planned work too, but are no releases.
            planned = (self._index.plans.keys() & self._index.releases.keys()) - self.shipped.keys() - others
            others.update(name for name in filter(is_version, planned) if self._plan(name) and self.release(name).plan)
        return [*self.shipped, *sorted(others - self.shipped.keys(), key=natural_order)]

    def release(self, name: str) -> ReleaseView:
        if name not in self._releases:
            self._releases[name] = self._release(name)
        return self._releases[name]

    def _release(self, name: str) -> ReleaseView:
        known = self._index.releases.get(name) or KnownRelease(name, released=False, day=None)
        released_on = self.shipped.get(name)
        successor_day = self._successor_day(name)
        end = successor_day - timedelta(1) if successor_day else self.day
        named = self._attributed(name, end)
        bugs, dropped = self._kept(named, released_on)
        start = released_on or (date.fromordinal(first_day_of_activity(bugs.opened)) if len(bugs) else end)
        if self.observed_from:
            start = max(start, min(self.observed_from, end))

        plan, coming = None, None if released_on else known
        stage: Stage = "superseded" if successor_day else "current" if self._is_window(name) else "released"
        reason = ""
        if stage == "current":
            plan = self._next_plan(name)
            coming = self._index.attributor.listing_of(plan.name) if plan else None
        elif stage == "released" and not released_on:
            plan = self._plan(name)
            stage, reason = self._stage_without_release_day(known, named, plan)
            plan = plan if stage == "unreleased" else None
        blockers, deferred = self._blockers(name, stage, end, plan)
        return ReleaseView(
            name=name,
            stage=stage,
            released_on=released_on,
            planned_for=self._planned_day(coming) if coming else None,
            start=start,
            end=end,
            named=named,
            bugs=bugs,
            dropped=dropped,
            blockers=blockers,
            deferred=deferred,
            plan=plan,
            stage_reason=reason,
            date_is_estimate=known.estimated and released_on is not None,
            partly_observed=self.observed_from is not None and (released_on or end) - self.observed_from < _RUN_UP,
        )

    def _is_window(self, name: str) -> bool:
        return self.attribution == "window" and (name in self.shipped or name == WHOLE_PROJECT)

    def _successor_day(self, name: str) -> date | None:
        if not self._is_window(name):
            return None
        if name == WHOLE_PROJECT and all(self._index.releases[each].estimated for each in self.shipped):
            return None  # only a date that was given cuts it short
        later = [*self.shipped.values()][[*self.shipped].index(name) + 1 if name in self.shipped else 0 :]
        return later[0] if later else None

    def _attributed(self, name: str, end: date) -> BugDays:
        if self._is_window(name):
            return self.bugs.opened_between(self.shipped.get(name, date.min).toordinal(), end.toordinal())
        return self._index.on(self._today, self._index.bugs_naming.get(name, self._index.no_bugs))

    def _kept(self, bugs: BugDays, released_on: date | None) -> tuple[BugDays, dict[str, int]]:
        excluded = self._index.has_excluded_resolution[bugs.row]
        return apply_exclusions(bugs, released_on, excluded, self.rules.closed_only)

    def _stage_without_release_day(self, known: KnownRelease, named: BugDays, plan: Plan | None) -> tuple[Stage, str]:
        neighbours = self._index.neighbours(known.name)
        builds = self.readings(named) if self.attribution == "reported" and not known.listed else []
        if reason := why_undated(known, neighbours, builds, self.day):
            return "undated", reason
        if reason := why_dormant(neighbours, named, plan, self._planned_day(known), self.day, self.rules):
            return "dormant", reason
        return "unreleased", ""

    def _plan(self, name: str) -> Plan | None:
        history = self._index.plans.get(name) if self.sees_plans else None
        return history.on(name, self._today, self._sees_later_edits) if history else None

    def _next_plan(self, window: str) -> Plan | None:
        """The plan of the release that will close this window."""
        for name, needs_due_date in next_milestones(window, self._index.plans if self.sees_plans else (), self.rules):
            listing = self._index.attributor.listing_of(name)
            if listing and listing.name in self.all_shipped:
                continue
            if (not needs_due_date or (listing and self._planned_day(listing))) and (plan := self._plan(name)):
                return plan
        return None

    def _planned_day(self, known: KnownRelease) -> date | None:
        changes = known.replanned
        if self.is_latest and (not known.released or known.configured):
            return known.day
        if changes and (self.has_history or changes[0].at.astimezone(self.rules.zone).date() <= self.day):
            return planned_day(changes, self.day, self.rules.zone)
        return known.day if self.has_history and not known.released else None

    def _blockers(self, name: str, stage: Stage, end: date, plan: Plan | None) -> tuple[BugDays, BugDays]:
        index = self._index
        if stage == "current":
            candidates = [index.bugs]
        elif stage == "superseded":
            candidates = [index.bugs.opened_between(self.shipped.get(name, date.min).toordinal(), end.toordinal())]
        else:
            naming = index.blockers_naming if stage == "unreleased" else index.bugs_naming
            candidates = [naming.get(name, index.no_bugs)]
        coming = plan.name if plan else name if stage == "unreleased" and self.sees_plans else None
        if coming:  # also those found in earlier releases, and those that are not bugs
            candidates.append(index.blockers_planned.get(coming, index.no_bugs))
        return open_blockers(index, candidates, self._today, coming, self._sees_later_edits)
