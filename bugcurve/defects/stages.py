"""Whether a version that has no release day is still to come, has shipped unmarked, or has been abandoned."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from bugcurve.defects.bug_days import BugDays
from bugcurve.defects.plans import Plan
from bugcurve.defects.releases import KnownRelease
from bugcurve.defects.reported import Reading
from bugcurve.defects.rules import CountingRules
from bugcurve.defects.versions import Version, parse_version

Stage = Literal["released", "unreleased", "current", "superseded", "undated", "dormant"]
Shipment = tuple[str, date]

_OVERTAKEN_DAYS = 365


class Neighbours:
    """The shipments, oldest first, that bear on whether a version will ship."""

    def __init__(self, name: str, shipments: Sequence[Shipment]) -> None:
        self._later_patches: list[Shipment] = []
        self._own_line: list[Shipment] = []
        self._higher_lines: list[Shipment] = []
        own = parse_version(name)
        if own is None or len(own.numbers) < 2:
            return
        for shipment in shipments:
            other = parse_version(shipment[0])
            if other is None or len(other.numbers) < 2 or other.product != own.product:
                continue
            if not other.is_after(own):
                if _leads_to(other, own):
                    self._own_line.append(shipment)
            elif other.is_final:
                (self._later_patches if other.numbers[:2] == own.numbers[:2] else self._higher_lines).append(shipment)

    def later_patch(self, day: date) -> Shipment | None:
        """The first later release of its own line, if one had shipped by `day`."""
        return next((shipment for shipment in self._later_patches if shipment[1] <= day), None)

    def overtaken_by(self, day: date) -> Shipment | None:
        """A release of a higher line that shipped long before `day`, with none in the version's own line since."""
        last_own = max((shipped for _, shipped in self._own_line if shipped <= day), default=date.min)
        first = next((shipment for shipment in self._higher_lines if shipment[1] > last_own), None)
        return first if first and (day - first[1]).days > _OVERTAKEN_DAYS else None


def why_undated(release: KnownRelease, neighbours: Neighbours, builds: Sequence[Reading], day: date) -> str | None:
    """The sign that it has shipped, if there is one. `builds` are what its reporters ran, if no tag has its name."""
    if release.released and release.day is None:
        return "it has shipped, but its release date is not known"
    if later := neighbours.later_patch(day):
        return f"it has no release date, but the later {later[0]} shipped on {later[1]}"
    if sum(not build.prerelease for build in builds) > len(builds) / 2:
        return "its reporters run a final build, but no release has its name"
    return None


def why_dormant(
    neighbours: Neighbours, bugs: BugDays, plan: Plan | None, planned_for: date | None, day: date, rules: CountingRules
) -> str | None:
    """The sign that it has been abandoned, if there is one."""
    is_due = planned_for is not None and planned_for >= day
    if not is_due and (higher := neighbours.overtaken_by(day)):
        return f"its line has had no release since the higher {higher[0]} shipped on {higher[1]}"
    activity = [*bugs.opened[-1:].tolist(), *([plan.last_activity] if plan else [])]
    silent_days = day.toordinal() - max(activity, default=day.toordinal())
    if silent_days > rules.dormant_after_days and not (is_due and plan and plan.open):
        return f"it has had no new bug{' or change to its planned work' if plan else ''} for {silent_days:,} days"
    return None


def _leads_to(earlier: Version, version: Version) -> bool:
    """A patch continues its x.y line, an x.y.0 its major version, and an x.0.0 the major version before."""
    if not any(version.numbers[1:]):
        return earlier.numbers[0] >= version.numbers[0] - 1
    depth = 2 if any(version.numbers[2:]) else 1
    return earlier.numbers[:depth] == version.numbers[:depth]
