"""Whether a version that has no release day is still to come, has shipped unmarked, or has been abandoned."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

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


def _leads_to(earlier: Version, version: Version) -> bool:
    """A patch continues its x.y line, an x.y.0 its major version, and an x.0.0 the major version before."""
    if not any(version.numbers[1:]):
        return earlier.numbers[0] >= version.numbers[0] - 1
    depth = 2 if any(version.numbers[2:]) else 1
    return earlier.numbers[:depth] == version.numbers[:depth]
