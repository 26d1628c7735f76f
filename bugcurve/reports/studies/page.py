"""A study as one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from bugcurve.errors import InputError
from bugcurve.reports.folder import GENERATOR_TAG
from bugcurve.reports.rendering import assets
from bugcurve.reports.studies.sections import Chart, Table
from bugcurve.wording import figure, visible

_HERE = Path(__file__).parent


def write_page(path: Path, title: str, notes: Sequence[str], tables: Sequence[Table], charts: Sequence[Chart]) -> None:
    """Replaces an earlier page of ours, and no other file."""
    templates = Environment(autoescape=True, undefined=StrictUndefined, finalize=_shown, trim_blocks=True)
    sources = {"style": "assets/report.css", "plotly": "assets/plotly.min.js"}
    inlined = {name: Markup(assets()[asset].read_text("utf-8")) for name, asset in sources.items()}
    page = templates.from_string((_HERE / "page.html").read_text("utf-8")).render(
        title=title, notes=notes, tables=tables, charts=charts, generator_tag=Markup(GENERATOR_TAG), **inlined
    )
    try:
        if path.is_file() and path.stat().st_size and GENERATOR_TAG.encode() not in path.read_bytes()[:1000]:
            raise InputError(f"{path} was not written by bugcurve, so it was left alone. Give --html another name.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, "utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Give --html another name.") from None


def _shown(value: object) -> object:
    if isinstance(value, Markup):
        return value
    if isinstance(value, int | float):
        return figure(value)
    return "–" if value is None else visible(str(value))
