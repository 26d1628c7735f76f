"""JIRA's XML export of a search, as a table."""

import re
from collections import defaultdict
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.headers import Header, Layout
from bugcurve.connectors.files.formats.table import Column, Table, joined
from bugcurve.errors import InputError

# Paths below an <item>, and the headers that JIRA's CSV has for them.
_HEADERS: dict[tuple[str, ...], str] = {
    **{(name,): name for name in ("key", "type", "status", "resolution", "priority", "summary", "link")},
    **{(name,): name for name in ("created", "updated", "resolved", "statusCategory", "fixVersion", "component")},
    ("version",): "affects version",
    ("labels", "label"): "label",
}
_ITEM = ["rss", "channel", "item"]
# JIRA copies these from pasted logs, although XML forbids them.
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:[0-8]|1[124-9]|2\d|3[01]);")
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*>")
_FOLDING_DASH = re.compile(r"^[ \t\xa0]*[-−]\s?(?=<(?:[a-z]|!--))", re.MULTILINE)
_PROSE = re.compile(r"<(title|description|environment|comments|customfields|attachments)>.*?</\1>", re.DOTALL)
_WEB_PAGE = re.compile(r"<(?:!doctype html|html|table)\b", re.IGNORECASE)


def xml_table(text: str, layout: Layout, table: Table) -> Table:
    if _WEB_PAGE.search(text[:2000].partition("<rss")[0]):
        raise InputError(
            f"{table.path} is a web page, perhaps a login page or JIRA's HTML export. Export the issues as CSV or XML."
        )
    text = _DECLARATION.sub(r"\1", text).replace("\r\n", "\n").replace("\r", "\n")
    if not text.lstrip().startswith("<") or _FOLDING_DASH.search(text, 0, 2000):
        text = _mended_copy(text)
    parser = DefusedExpatParser()
    items = _Items(table, parser)
    parser.setContentHandler(items)
    try:
        parser.feed(_CONTROLS.sub(" ", text).encode(errors="replace"))
        parser.close()
    except SAXParseException as error:
        where = f"line {error.getLineNumber()}, column {(error.getColumnNumber() or 0) + 1}"
        raise InputError(f"{table.path}, {where}: broken XML ({error.getMessage()}). Export it again.") from None
    except DefusedXmlException:
        raise InputError(f"{table.path} declares XML entities, which are never expanded. Remove its DOCTYPE.") from None
    table.headers = [header for header in _HEADERS.values() if any(header in item for item in items.found)]
    if items.found:
        layout.check(Header(table.headers, 0, ()), table.path)
    headers = {field: table.headers[positions[0]] for field, positions in layout.fields(table.headers).items()}
    columns = {
        field: Column(header, [item.get(header, "") for item in items.found], separated=True)
        for field, header in headers.items()
    }
    table.extend(items.lines, columns)
    return table


def _mended_copy(text: str) -> str:
    """A browser adds its own marks, and shows the text within elements unescaped."""
    text = _FOLDING_DASH.sub("", re.sub(r"\A(\s*)[^<\n]*", r"\1", text))
    text = re.sub(r"&(?!#?\w+;)", "&amp;", _PROSE.sub(lambda prose: "\n" * prose[0].count("\n"), text))
    return re.sub(r"(?<=<summary>).*?(?=</summary>)", lambda summary: summary[0].replace("<", "&lt;"), text)


class _Items(ContentHandler):
    def __init__(self, table: Table, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.found: list[dict[str, str]] = []
        self.lines: list[int] = []
        self._table, self._parser = table, parser
        self._path: list[str] = []
        self._values: dict[str, list[str]] = defaultdict(list)
        self._text: list[str] | None = None

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        path, file = self._path, self._table.path
        path.append(name)
        if path[0] != "rss":
            raise InputError(f"{file} is XML, but not JIRA's export of a search. Choose Export, XML above the results.")
        if len(path) > limits.MAX_NESTING:
            raise limits.past_limit(file, limits.MAX_NESTING, "levels of nesting", "Export it again.")
        if path == _ITEM:
            self._values.clear()
            self.lines.append(self._parser.getLineNumber() or 0)
            if len(self.lines) > limits.MAX_ROWS:
                raise limits.past_limit(file, limits.MAX_ROWS, "issues")
        elif path == ["rss", "channel", "issue"] and re.fullmatch(r"[0-9]{1,9}", total := attrs.get("total", "")):
            self._table.matches = int(total)
        elif self._header():
            self._text = [attrs.get("key", "")] if name == "statusCategory" else []

    def characters(self, content: str) -> None:
        if self._text is not None:
            self._text.append(content)

    def endElement(self, name: str) -> None:  # noqa: N802
        if self._path == _ITEM:
            self.found.append({header: joined(values) for header, values in self._values.items()})
        elif header := self._header():
            self._values[header].append("".join(self._text or ()).strip())
            self._text = None
        self._path.pop()

    def _header(self) -> str | None:
        return _HEADERS.get(tuple(self._path[3:])) if self._path[:3] == _ITEM else None
