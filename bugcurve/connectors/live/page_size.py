"""How many rows to ask for: fewer when a page times out, and more again when pages come."""

_SMALLEST = 5
_ORDINARY = 100  # many servers send no more whatever is asked, so above it halving would change nothing
_PAGES_BEFORE_GROWING = 2


class PageSize:
    def __init__(self, largest: int) -> None:
        self.rows = self._largest = largest
        self._patience = _PAGES_BEFORE_GROWING
        self._good_pages = 0
        self._just_grown = False

    @property
    def can_shrink(self) -> bool:
        return self.rows > _SMALLEST

    def shrink(self) -> None:
        if self._just_grown:
            self._patience *= 2  # each try at a size that is too large costs a whole time-out
        divisor = 4 if self.rows > _ORDINARY and not self._just_grown else 2
        self.rows, self._good_pages, self._just_grown = max(self.rows // divisor, _SMALLEST), 0, False

    def note_success(self) -> None:
        self._good_pages += 1
        self._just_grown = self._good_pages >= self._patience and self.rows < self._largest
        if self._just_grown:
            self.rows, self._good_pages = min(2 * self.rows, self._largest), 0
