"""The spans of time in which a hop to the server's next page may have skipped a row."""

from typing import Any
from zlib import crc32

from bugcurve.connectors.base import Cursor

Span = tuple[int, int]


class Doubts:
    def __init__(self, cursor: Cursor) -> None:
        self.spans: list[Span] = [(first, last) for first, last in cursor.get("doubts", ())]
        # How the tracker stood before the first hop. If it still does, nothing was skipped.
        self.mark: list[Any] | None = cursor.get("mark")
        # Kept in the cursor, since a rate limit may allow only one reading a night.
        self._readings = {(first, last): digest for first, last, digest in cursor.get("readings", ())}
        self._sure_until = -1

    def as_cursor(self) -> Cursor:
        readings = [[*span, digest] for span, digest in self._readings.items() if span in self.spans]
        return {"doubts": [*self.spans], "mark": self.mark, "readings": readings}

    def add(self, first: int, last: int) -> None:
        if last <= self._sure_until:
            return
        if self.spans and first <= self.spans[-1][1]:
            earlier = self.spans.pop()
            first, last = min(first, earlier[0]), max(last, earlier[1])
        self.spans.append((first, last))

    def note_reading(self, span: Span, ids: set[str]) -> None:
        """A span is no longer in doubt when two readings agree."""
        reading = crc32(" ".join(sorted(ids)).encode())
        if self._readings.get(span) == reading:
            self.spans.remove(span)
            self._sure_until = max(self._sure_until, span[1])
        self._readings[span] = reading
