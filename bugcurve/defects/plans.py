"""The work planned for a release: the issues of every type whose fix version or milestone it is."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bugcurve.defects.bug_days import NEVER, Days
from bugcurve.defects.history import IssueStates
from bugcurve.defects.renames import values_of
from bugcurve.defects.rules import CountingRules
from bugcurve.defects.versions import is_later, is_minor_final, is_version, line_of, natural_order, parse_version
from bugcurve.records import Issue


@dataclass(frozen=True, eq=False)
class Plan:
    """As it stood on a view's day."""

    name: str  # the release's, or for a window the next release's milestone
    added: Days  # when each of its issues joined, in order; the opening day where history shows no other
    done: Days  # for each of those; NEVER while open
    dropped: Days  # when open issues left it, in order. They are not among `added`
    dropped_added: Days  # when each of those had joined

    def __len__(self) -> int:
        return len(self.added)

    @property
    def open(self) -> int:
        return int(np.count_nonzero(self.done == NEVER))

    @property
    def open_share(self) -> float:
        return self.open / len(self)

    @property
    def last_activity(self) -> int:
        return int(max(self.added[-1], self.done[self.done < NEVER].max(initial=0)))


@dataclass(frozen=True, eq=False)
class PlanHistory:
    """Parallel arrays with a row for each state in which an issue was planned for one release, in order of joining."""

    added: Days
    since: Days
    until: Days
    closed: Days
    dropped: Days  # `until` if the issue then left while open, else NEVER
    counts_until: Days  # the day on which the prerelease that it was planned for shipped, else NEVER
    issue: Days  # as in IssueStates.issue_numbers

    def on(self, name: str, day: int, with_later_edits: bool = False) -> Plan | None:
        """`with_later_edits` adds, as open, the issues that were reopened or joined after `day` and are still open."""
        counts = day < self.counts_until
        held = counts & (self.since <= day) & (day < self.until)
        if with_later_edits:
            open_now = counts & (self.until == NEVER) & (self.closed == NEVER)
            held = open_now | (held & ~np.isin(self.issue, self.issue[open_now]))
        if not held.any():
            return None
        left = np.flatnonzero(counts & (self.dropped <= day))
        left = left[np.argsort(self.dropped[left], kind="stable")]
        done = np.where(self.closed[held] > day, NEVER, self.closed[held])
        return Plan(name, np.minimum(self.added[held], day), done, self.dropped[left], self.added[left])


def plan_histories(states: IssueStates, planned: Sequence[Mapping[str, int]]) -> Mapping[str, PlanHistory]:
    """`planned` holds, for each state, the releases that the issue was planned for, each with its `counts_until`."""
    rows = defaultdict(list)
    since, until, closed = states.since.tolist(), states.until.tolist(), states.closed.tolist()
    numbers = states.issue_numbers.tolist()
    joined: dict[str, int] = {}
    for row, names in enumerate(planned):
        is_last = until[row] == NEVER  # otherwise the next row is the same issue's next state
        joined = {name: joined.get(name, since[row]) for name in names}
        for name, added in joined.items():
            is_dropped = not is_last and name not in planned[row + 1] and closed[row + 1] > until[row]
            dropped = until[row] if is_dropped else NEVER
            rows[name].append((added, since[row], until[row], closed[row], dropped, names[name], numbers[row]))
        if is_last:
            joined = {}
    in_order = {name: sorted(each, key=lambda row: row[0]) for name, each in rows.items()}
    return {name: PlanHistory(*np.array(each, dtype=np.int64).T.copy()) for name, each in in_order.items()}


def is_deferred(issue: Issue, release: str, rules: CountingRules) -> bool:
    """Whether it is planned, but only for versions after `release`."""
    planned = values_of(issue, "fix_versions")
    if rules.group_patches:
        planned, release = tuple(map(line_of, planned)), line_of(release)
    return bool(planned) and all(is_later(version, release) for version in planned)


def next_milestones(window: str, milestones: Iterable[str], rules: CountingRules) -> list[tuple[str, bool]]:
    """The milestones whose release would close `window`, lowest first, and whether each needs a due date to count.

    Projects keep a milestone for their next major version for years, as a home for breaking changes.
    """
    current = parse_version(window)
    later = []
    for name in sorted(filter(is_version, milestones), key=natural_order):
        version = parse_version(name)
        if version is None or not (is_minor_final(name) or rules.selects(name, "window")):
            continue
        if current is None:
            later.append((name, False))
        elif version.product in ("", current.product) and version.key[0] > current.key[0]:
            later.append((name, version.numbers[0] > current.numbers[0] and any(current.numbers[1:])))
    return later
