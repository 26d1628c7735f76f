"""A study as one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from bugcurve.common.formatting import figure, visible
from bugcurve.reports.folder import GENERATOR_TAG
from bugcurve.reports.pages.rendering import assets
from bugcurve.reports.pages.single_file import save_page
from bugcurve.reports.studies.sections import Chart, Table

_HERE = Path(__file__).parent


def write_page(
    path: Path, title: str, notes: Sequence[str], tables: Sequence[Table], charts: Sequence[Chart], charts_first: bool
) -> None:
    templates = Environment(autoescape=True, undefined=StrictUndefined, finalize=_shown, trim_blocks=True)
    sources = {"style": "assets/report.css", "plotly": "assets/plotly.min.js"}
    inlined = {name: Markup(assets()[asset].read_text("utf-8")) for name, asset in sources.items()}
    page = templates.from_string((_HERE / "page.html").read_text("utf-8")).render(
        title=title,
        notes=notes,
        tables=tables,
        charts=charts,
        charts_first=charts_first,
        generator_tag=Markup(GENERATOR_TAG),
        **inlined,
    )
    save_page(path, page)


def _shown(value: object) -> object:
    if isinstance(value, Markup):
        return value
    if isinstance(value, int | float):
        return figure(value)
    return "–" if value is None else visible(str(value))
