"""The rows that a scan read last."""

from collections import OrderedDict
from collections.abc import Sequence

from bugcurve.connectors.live.listing import Row
from bugcurve.records import Issue

_REMEMBERED = 2_000


class RecentRows:
    def __init__(self) -> None:
        self._rows: OrderedDict[str, Row] = OrderedDict()
        self.edits = 0  # how often a row came again with another time

    def __bool__(self) -> bool:
        return bool(self._rows)

    def add(self, rows: Sequence[Row]) -> list[Issue]:
        """Returns the issues that are new or have changed."""
        issues = [row.issue for row in rows if row.issue and self._rows.get(row.id) != row]
        self.edits += sum(self._rows.get(row.id, row).updated != row.updated for row in rows)
        self._rows.update((row.id, row) for row in rows)
        while len(self._rows) > _REMEMBERED:
            self._rows.popitem(last=False)
        return issues

    def times(self) -> list[int]:
        return sorted(row.updated for row in self._rows.values())
