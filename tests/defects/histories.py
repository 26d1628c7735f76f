"""A tracker that is edited at random, day by day, and can be copied as it stands."""

import random
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from bugcurve.records import Change, Issue, Release

VERSIONS = ("1.0", "1.1", "1.2", "1.3", "1.4", "2.0")
DAYS_APART = 110
FIRST_DAY = date(2020, 1, 1)


class RandomTracker:
    """With `github`, issues have one milestone and changes hold only what left and joined; else whole lists."""

    def __init__(self, seed, github):
        self._random, self._github = random.Random(seed), github
        self._issues, self._day = [], 0
        self._releases = {name: Release(name=name, released=False) for name in VERSIONS}

    def records_on(self, day):
        """Edit until the end of `day`, counted from the first, and return the issues and releases."""
        while self._day <= day:
            hours = sorted(self._random.sample(range(24), 6))
            moments = [datetime(2020, 1, 1, hour, tzinfo=UTC) + timedelta(self._day) for hour in hours]
            self._plan_or_ship(moments[0])
            self._open(moments[1])
            for at in moments[2:]:
                position = max(len(self._issues) - 1 - int(self._random.expovariate(1 / 25)), 0)
                self._issues[position] = self._edited(self._issues[position], at)
            self._day += 1
        return [*self._issues], [*self._releases.values()]

    def _near_versions(self):
        coming = self._day // DAYS_APART
        return tuple(dict.fromkeys(self._random.choices(VERSIONS[max(coming - 1, 0) : coming + 2], k=2)))

    def _some(self, values):
        return values[: self._random.choice((0, 1, 1, 1, 2))]

    def _plan_or_ship(self, at):
        release = self._releases[VERSIONS[self._day // DAYS_APART]]
        ships = self._day % DAYS_APART == DAYS_APART - 1
        if ships or self._random.random() < 0.05:
            day = at.date() + timedelta(0 if ships else self._random.randrange(90))
            change = Change(release.name, at, "planned_for", (str(release.day),) if release.day else (), (str(day),))
            self._releases[release.name] = replace(release, released=ships, day=day, changes=(*release.changes, change))

    def _open(self, at):
        key, planned = f"APP-{len(self._issues) + 1}", self._some(self._near_versions())
        plan = {"milestone": "".join(planned[:1])} if self._github else {"fix_versions": planned}
        affects = self._some(self._near_versions())
        self._issues.append(
            Issue(id=key, key=key, created=at, type="Bug", status="Open", affects_versions=affects, **plan)
        )

    def _edited(self, issue, at):
        choose = self._random.choice
        field = choose(("status", "status", "type", "priority", "labels", "affects_versions", "fix_versions"))
        if field == "status":
            status = choose(("Reopened", "Closed") if issue.closed else ("In QA", "Resolved", "Closed", "Shipped"))
            if status in ("Reopened", "In QA"):
                return self._set(replace(issue, closed=None), at, status=status, resolution="")
            resolution = issue.resolution or choose(("Fixed", "Fixed", "Duplicate"))
            return self._set(replace(issue, closed=issue.closed or at), at, status=status, resolution=resolution)
        values = {
            "type": choose(("Bug", "Bug", "Bug", "Task")),
            "priority": choose(("Blocker", "Major", "")),
            "labels": self._some(tuple(self._random.sample(("bug", "blocker", "docs"), 2))),
        }
        value = values.get(field, self._some(self._near_versions()))
        if field == "fix_versions" and self._github:
            field, value = "milestone", "".join(value[:1])
        return self._set(issue, at, **{field: value})

    def _set(self, issue, at, **values):
        changes = []
        for field, value in values.items():
            old, new = (
                each if isinstance(each, tuple) else (each,) * bool(each) for each in (getattr(issue, field), value)
            )
            if self._github:
                old, new = tuple(v for v in old if v not in new), tuple(v for v in new if v not in old)
            if old != new:
                changes.append(Change(issue.key, at, "fix_versions" if field == "milestone" else field, old, new))
        return replace(issue, changes=(*issue.changes, *changes), **values)
