"""The spans of time in which a hop to the server's next page may have skipped a row."""

from dataclasses import dataclass, field
from typing import Any

Span = tuple[int, int]


@dataclass
class Doubts:
    spans: list[Span]
    mark: list[Any] | None  # how the tracker stood before the first hop. If it still does, nothing was skipped
    _sure_until: int = -1
    _readings: dict[Span, int] = field(default_factory=dict)

    def add(self, first: int, last: int) -> None:
        if last <= self._sure_until:
            return
        if self.spans and first <= self.spans[-1][1]:
            earlier = self.spans.pop()
            first, last = min(first, earlier[0]), max(last, earlier[1])
        self.spans.append((first, last))

    def note_reading(self, span: Span, ids: set[str]) -> None:
        """A span is no longer in doubt when two readings agree."""
        reading = hash(frozenset(ids))
        if self._readings.get(span) == reading:
            self.spans.remove(span)
            self._sure_until = max(self._sure_until, span[1])
        self._readings[span] = reading
