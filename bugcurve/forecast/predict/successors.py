"""Which later releases take a release's users, and with them its bug reports."""

from collections import defaultdict
from datetime import date
from functools import lru_cache

from bugcurve.defects import ProjectView
from bugcurve.defects.versions import is_prerelease, parse_version


def successors(view: ProjectView, name: str) -> dict[str, date]:
    """Those that have shipped since it did, oldest first."""
    shipments = _shipments(view)
    shipped, scheme = shipments.get(name, date.max), _scheme(name)
    return {
        other: day
        for other, day in shipments.items()
        if day > shipped and _scheme(other) == scheme and _is_upgrade(name, other)
    }


@lru_cache(maxsize=8)
def days_overtaken(view: ProjectView) -> dict[str, int]:
    """For each release that has a successor, the day on which the first one shipped."""
    shipments, overtaken = _shipments(view), {}
    not_overtaken = defaultdict[tuple[str, bool] | None, list[str]](list)
    for newer, day in shipments.items():
        waiting = not_overtaken[_scheme(newer)]
        for name in [name for name in waiting if shipments[name] < day and _is_upgrade(name, newer)]:
            overtaken[name] = day.toordinal()
            waiting.remove(name)
        waiting.append(newer)
    return overtaken


@lru_cache(maxsize=8)
def _shipments(view: ProjectView) -> dict[str, date]:
    """Users also move to releases that are not selected. A grouped line's patches are part of it."""
    shipped = view.shipped if view.rules.group_patches else view.all_shipped | view.shipped
    return dict(sorted(shipped.items(), key=lambda shipment: shipment[1]))


@lru_cache(maxsize=4096)
def _scheme(name: str) -> tuple[str, bool] | None:
    """Its product, and whether it is dotted: a bare number among dotted versions is a sprint or a year."""
    version = parse_version(name)
    return (version.product, len(version.numbers) > 1) if version else None


@lru_cache(maxsize=8192)
def _is_upgrade(name: str, newer: str) -> bool:
    """For two names of one scheme. Users do not move to an older line, nor from a final release to a prerelease."""
    own, other = parse_version(name), parse_version(newer)
    if own is None or other is None:
        return True  # Names without a version go by date.
    if own.is_final:
        return other.is_final and other.is_after(own)
    # A suffix need not mark a prerelease: 1.0-incubating does not.
    return other.key[0] >= own.key[0] and (is_prerelease(name) or not is_prerelease(newer))
