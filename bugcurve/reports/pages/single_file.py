"""A project's published pages as one HTML file, which needs no network and nothing beside it."""

import re
from base64 import b64encode
from html import escape, unescape
from mimetypes import guess_type
from pathlib import Path
from urllib.parse import unquote

from bugcurve.errors import InputError
from bugcurve.reports.folder import GENERATOR_TAG

# The templates escape every quote and bracket in a tracker's text, so these match only our own markup.
_LINK = re.compile(r'(<(?:a|link)\b[^>]*?) href="([^"#:]+)(#[^"]*)?"')
_STYLE = re.compile(r'<link rel="stylesheet" href="([^"]+)">')
_SCRIPT = re.compile(r'<script(?: defer)? src="([^"]+)"></script>')
_BODY = re.compile(r"(.*<body>)(.*)(</body>.*)", re.DOTALL)
_SHOW_PAGE = """<script>
const shown = document.getElementById(location.hash.slice(1));
if (shown instanceof HTMLTemplateElement) document.body.replaceChildren(shown.content);
addEventListener("hashchange", () => /^$|\\.html$/.test(location.hash) && (scrollTo(0, 0), location.reload()));
</script>"""


def single_file(first: Path) -> str:
    """It opens on the page `first`. The other pages of that folder wait in templates, each named by the address."""
    folder = first.parent
    pages = {path.name: path.read_text("utf-8") for path in sorted(folder.glob("*.html"))}
    scripts = dict.fromkeys(source for page in pages.values() for source in _SCRIPT.findall(page))
    head, body, end = _parts(pages[first.name], folder)
    others = (f'<template id="{escape(name)}">{_parts(page, folder)[1]}</template>' for name, page in pages.items())
    code = (_inline_script(folder / source) for source in scripts)
    return "\n".join([head, body, *others, _SHOW_PAGE, *code, end])


def _parts(page: str, folder: Path) -> list[str]:
    def relinked(link: re.Match[str]) -> str:
        path = folder / unquote(unescape(link[2]))
        if path.suffix == ".html":
            return f'{link[1]} href="#{escape(path.name)}"'
        kind = guess_type(path.name)[0] or "text/plain"
        download = f' download="{escape(path.name)}"' * link[1].startswith("<a")
        return f'{link[1]} href="data:{kind};base64,{b64encode(path.read_bytes()).decode()}"{download}'

    page = _STYLE.sub(lambda link: f"<style>{(folder / link[1]).read_text('utf-8')}</style>", _SCRIPT.sub("", page))
    return _BODY.split(_LINK.sub(relinked, page))[1:4]


def _inline_script(path: Path) -> str:
    code = path.read_text("utf-8")
    if path.name == "charts.js":  # the list of releases has no charts
        code = f'"use strict";\nif (document.getElementById("chart-data")) {{\n{code}\n}}'
    return f"<script>{code}</script>"


def save_page(path: Path, page: str) -> None:
    """Replaces an earlier page of ours, and no other file."""
    try:
        if path.is_file() and path.stat().st_size and GENERATOR_TAG.encode() not in path.read_bytes()[:1000]:
            raise InputError(f"{path} was not written by bugcurve, so it was left alone. Give --html another name.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, "utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Give --html another name.") from None
