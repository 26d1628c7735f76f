"""How much a file may hold. Each limit is far above real use, and stops a broken file from exhausting the machine."""

from pathlib import Path

from bugcurve.errors import InputError

MAX_BYTES = 500_000_000  # of a file, and of a workbook once unpacked
MAX_ROWS = 1_000_000
MAX_COLUMNS = 20_000
MAX_CELL_LENGTH = 10_000_000
MAX_CELLS = 50_000_000
MAX_NESTING = 200
MAX_BINS = 100_000
FIRST_YEAR, LAST_YEAR = 1970, 2099

SPLIT_IT = "Export fewer columns, or split it into several files."


class LimitError(InputError):
    """A file is past one of the limits."""


def past_limit(where: Path | str, limit: int, unit: str, fix: str = SPLIT_IT) -> LimitError:
    return LimitError(f"{where} is past the limit of {limit:,} {unit}. {fix}")


def too_many_rows(path: Path) -> LimitError:
    return past_limit(path, MAX_ROWS, "rows", "Split it into several files.")
