"""A tracker's text, made safe for the places that templates and libraries do not guard."""

import csv
import hashlib
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from urllib.parse import urlsplit

from bugcurve.common.formatting import visible

_LONGEST_NAME = 60
_PLAIN_NAME = re.compile(r"[a-z0-9]([a-z0-9._-]*[a-z0-9])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
_OUR_NAMES = {"assets", "index", "index.html", "metrics.prom", "schema", "summary.json"}
_FORMULA_SIGNS = ("=", "+", "-", "@")


def file_name(name: str) -> str:
    """A name for any file system and any URL. It depends on `name` alone, so links stay good as others come and go."""
    is_plain = len(name) <= _LONGEST_NAME and _PLAIN_NAME.fullmatch(name) and ".." not in name
    if is_plain and name not in _OUR_NAMES and not _WINDOWS_DEVICE.fullmatch(name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    hint = "-".join(re.findall(r"\d+(?:\.\d+)+|[a-z0-9]+", letters))[:_LONGEST_NAME].rstrip(".-")
    # No plain name has a tilde, so the two kinds never meet.
    return f"{hint or 'x'}~{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:10]}"


def web_link(url: str) -> str | None:
    """`url` if it leads to a web page. Anything else, such as `javascript:`, is no link."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return None
    is_web = url.lower().startswith(("http://", "https://")) and parts.hostname and url.isprintable()
    return url if is_web else None


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    text = visible(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text
