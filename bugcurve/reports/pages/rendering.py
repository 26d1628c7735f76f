"""The templates, and the files that every page shares."""

from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from bugcurve.common.formatting import chance, counted, percent, risk, visible
from bugcurve.common.version import __version__
from bugcurve.forecast.documents import verdict_label
from bugcurve.reports import phrases
from bugcurve.reports.escaping import file_name, web_link
from bugcurve.reports.folder import GENERATOR_TAG, digest

_HERE = Path(__file__).parent


def render(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


def assets() -> dict[str, Path]:
    """Plotly's script comes from the installed package, which is not imported: that would be slow and is not needed."""
    plotly = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    return {f"assets/{source.name}": source for source in (*sorted((_HERE / "static").glob("[a-z]*")), plotly)}


@cache
def edition() -> str:
    """Changes whenever the same results could be drawn differently."""
    sources = sorted(
        path for pattern in ("*.py", "pages/*.py", "pages/templates/*") for path in _HERE.parent.glob(pattern)
    )
    return digest(__version__, [source.read_bytes() for source in sources])


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: visible(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False, "default": str}
    filters = (phrases.day, phrases.number, counted, percent, chance, risk, file_name, web_link)
    templates.filters |= {each.__name__: each for each in filters} | {"with_code": _with_code}
    templates.globals |= {
        "phrases": phrases,
        "verdict_label": verdict_label,
        "version": __version__,
        "generator_tag": Markup(GENERATOR_TAG),
    }
    return templates


def _with_code(message: str) -> Markup:
    """A message with its `commands` set as code."""
    pieces = visible(message.replace("\n", " ")).split("`")
    if len(pieces) % 2 == 0:
        pieces = ["`".join(pieces)]
    return Markup().join(Markup("<code>{}</code>").format(text) if at % 2 else text for at, text in enumerate(pieces))
