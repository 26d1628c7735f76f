"""From a path to bytes, and from bytes to text."""

import codecs
import re
from itertools import islice
from pathlib import Path

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.reading import Reading, quoted
from bugcurve.connectors.files.vocabulary import ISSUE_HEADERS, folded
from bugcurve.errors import InputError, did_you_mean

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as CSV, or as .xlsx with no password",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export the data as CSV",
}
_CODE_PAGES = [
    *(f"cp{page}" for page in (1251, 1250, 1252, 1254, 1257, 1253, 1255, 1256, 1258, 850)),
    *("mac_roman", "gb18030", "cp932", "cp949", "cp950", "cp874"),
]
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}(?:[\x80-\xff]+[0-9@-~]*)+")
# What gives another code page away when it is read as the western one: a run of accents, or a sign within a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[A-Za-z][^\x00-\x7fÀ-ÿœŒ’‘´–—…\xa0]{1,2}[A-Za-z]|[a-z][À-ÖØ-Þ]")
_OPENING_FENCE = re.compile(r"```\w*")
_SAMPLE_WORDS = 5000


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe has no size.
            raw = b"" if size > limits.MAX_BYTES else file.read(size or limits.MAX_BYTES + 1)
    except FileNotFoundError:
        neighbours = [other.name for other in path.parent.glob("*")]
        raise InputError(f"There is no file {path}.{did_you_mean(path.name, neighbours)}") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if max(size, len(raw)) > limits.MAX_BYTES:
        raise limits.past_limit(path, limits.MAX_BYTES, "bytes")
    return raw


def known_encoding(name: str) -> str:
    try:
        b"text".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError("is not an encoding such as 'utf-8', 'cp1252' or 'shift_jis'") from None
    return name


def decoded(raw: bytes, path: Path, reading: Reading) -> str:
    for signature, format_and_fix in _OTHER_FORMATS.items():
        if raw.startswith(signature):
            raise InputError(f"{path} is {format_and_fix}.")
    marked = _marked_encoding(raw)
    # What the bytes show outranks the setting, which may be meant for another of the project's files.
    encoding = marked or ("utf-8" if _is_utf8(raw, reading.encoding is None) else None)
    encoding = encoding or reading.encoding or _declared_encoding(raw) or _guess(raw, path, reading)
    try:
        text = raw.decode(encoding)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        fix = "Correct it, or export the file again" if marked else "Save it as UTF-8, or set encoding (--encoding)"
        raise InputError(f"{path}, line {line}: this is not {encoding} text. {fix}.") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if fence := _OPENING_FENCE.match(text):  # it comes with text copied from a chat or a README
        text = text[fence.end() :].rstrip().removesuffix("```")
    if text.count("\x00", 0, 1000) > 3:
        raise InputError(f"{path} is not a text file. Save it as CSV or .xlsx.")
    if not text or text.isspace():
        raise InputError(f"{path} is empty. Export it again.")
    return text


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def _is_utf8(raw: bytes, despite_faults: bool) -> bool:
    if raw.isascii():
        return False
    # Other encodings rarely form a UTF-8 character by chance, so a file with more of them than faults is UTF-8.
    lenient = raw.decode("utf-8", "replace")
    faults = lenient.count("\ufffd") - raw.count("\ufffd".encode())
    characters = len(lenient) - len(lenient.encode("ascii", "ignore")) - faults
    return not faults or (despite_faults and characters > 2 * faults)


def _declared_encoding(raw: bytes) -> str | None:
    declared = _XML_ENCODING.match(raw[:200])
    try:
        name = codecs.lookup(known_encoding(declared[1].decode())).name if declared else None
    except ValueError:
        return None
    # An editor that saves in another encoding leaves the declaration as it was.
    return None if name is None or name.startswith("utf") else name


def _guess(raw: bytes, path: Path, reading: Reading) -> str:
    if raw.isascii():
        return "utf-8"
    sample = b"\n".join(line for line in raw.splitlines() if not line.isascii())
    words = [*dict.fromkeys(word[0] for word in islice(_FOREIGN_WORD.finditer(sample), _SAMPLE_WORDS))]
    western = [word.decode("cp1252", "replace") for word in words]
    odd = sum("\ufffd" in word or _NOT_WESTERN.search(word) is not None for word in western)
    cells = [cell for cell in re.split(rb'[,;\t|"\r\n]', sample[:4000]) if not cell.isascii()]
    known = {header for headers in ISSUE_HEADERS.values() for header in headers}
    headers = {page: len({folded(cell.decode(page, "replace")) for cell in cells} & known) for page in _CODE_PAGES}
    encoding = max(["cp1252", *_CODE_PAGES], key=lambda page: headers[page] * (headers[page] > 1))
    # The detector mistakes a few western accents for other code pages, so it is asked only when they look wrong.
    if headers[encoding] < 2 and odd > len(words) / 10:
        from charset_normalizer import from_bytes

        matches = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES)
        best = matches.best()
        if best is None:
            return "utf-8"  # which fails, naming the line and the setting
        # A few words fit many code pages equally well. Then the commoner one is the better bet.
        tied = {name for match in matches if match.chaos <= best.chaos for name in match.could_be_from_charset}
        encoding = best.encoding if best.coherence else next((p for p in _CODE_PAGES if p in tied), best.encoding)
    example = quoted(words[0].decode(encoding, "replace"))
    message = (
        f"not UTF-8, so read as {encoding}, which gives {example}. If that looks wrong, set encoding (--encoding)."
    )
    reading.note("encoding_guessed", message, path)
    return encoding
