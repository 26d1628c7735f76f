"""Tables of numbers parted by spaces, as in the `.DAT` files of the reliability textbooks and of CASRE."""

import re
from itertools import groupby, pairwise

from bugcurve.connectors.files.formats.table import Table

_NUMBERS = re.compile(r"\s*(?:-?\.?\d[\d.eE+/-]*\s+)+-?\.?\d[\d.eE+/-]*\s*", re.ASCII)
_COLUMN_NAME = re.compile(r"^\W*column ?\d+ ?:[ \t]*(.*?)\s*$", re.IGNORECASE | re.MULTILINE)
_CASRE_UNIT = re.compile(r"\s*(?:second|minute|hour|day|week|month|year)s\s*", re.IGNORECASE)
_THOUSANDS = re.compile(r"\s*\d{1,3}(?: \d{3})+(?:\.\d+)?\s*")


def with_tabs(text: str, table: Table) -> str:
    """Such a table as tab-separated text with the same line numbers. Any other text is left as it is."""
    if not any(map(_NUMBERS.fullmatch, text[:20_000].splitlines()[:100])):
        return text
    lines = text.splitlines()
    filled = [at for at, line in enumerate(lines) if line.strip()]
    runs = groupby(filled, lambda at: bool(_NUMBERS.fullmatch(lines[at])))
    first, *later = ([*run] for is_data, run in runs if is_data)
    above, rows = "\n".join(lines[: first[0]]), {at: lines[at].split() for at in first}
    width, names = max(map(len, rows.values())), _COLUMN_NAME.findall(above)
    if _CASRE_UNIT.fullmatch(above) and width in (3, 4) and all(_are_plain(cells, width) for cells in rows.values()):
        names, rows = (["number", "gap", "severity"], rows) if width == 3 else (["time", "count"], _casre_counts(rows))
    elif not names:
        if later or any("\t" in lines[at] for at in first) or any(map(str.isdigit, "".join(above.split()[-1:]))):
            return text
        if all(_THOUSANDS.fullmatch(lines[at]) for at in first):
            if not all(int(one[0]) < int(other[0]) for one, other in pairwise(rows.values())) or len(rows) < 3:
                return text
            said = f"the space in {lines[first[0]].strip()!r} was read as parting two columns."
            table.note("spaces", f"{said} If it marks thousands, remove it.")
        header = above.strip().rpartition("\n")[2].lstrip("# ")
        names = next((found for found in (header.split(), re.split(r"\s\s+|\t", header)) if len(found) == width), [])
        rows |= {at: lines[at].split() for at in filled if at > first[-1]}
    elif later:
        table.note("rows_ignored", f"only its first table was read, up to line {first[-1] + 1}.")
    if names:
        rows[first[0] - 1] = names
    return "".join("\t".join(rows.get(at, ())) + "\n" for at in range(len(lines)))


def _are_plain(cells: list[str], width: int) -> bool:
    return len(cells) == width and all(cell.replace(".", "", 1).isdigit() for cell in cells)


def _casre_counts(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """A row has an interval's number, its failures, its length and their severity. Each severity has its own row."""
    counts, end = {}, 0.0
    for _, group in groupby(rows, lambda at: rows[at][0]):
        lines = [*group]
        end += float(rows[lines[0]][2])
        counts[lines[0]] = [f"{end:.12g}", f"{sum(float(rows[at][1]) for at in lines):.12g}"]
    return counts
