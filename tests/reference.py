"""The manual's reference tables, made from the code. `make docs` writes them between their markers."""

import ast
import dataclasses
import inspect
import json
import re
import tempfile
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import sqlalchemy as sa
import typer
from pydantic_core import to_jsonable_python

from bugcurve import Workspace, config
from bugcurve.cli.app import app
from bugcurve.common.settings import Settings
from bugcurve.connectors import SOURCES, settings_class
from bugcurve.defects import Bug, CountingRules, Counts
from bugcurve.forecast import Backtest, CountsForecast, Forecast
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.onboarding.add_project import NewProject
from bugcurve.reports.metrics import METRICS
from bugcurve.steps.backfill import BackfillResult
from bugcurve.steps.nightly import RunResult
from bugcurve.steps.publish import Publication
from bugcurve.steps.status import ProjectStatus
from bugcurve.steps.sync import SyncResult
from bugcurve.storage import Database, views

DOCS = Path(__file__).parents[1] / "docs"
PAGES = [DOCS / "interface.md", DOCS / "configuration.md"]
GENERATED = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def commands():
    return {
        f"`{name}`": [each.opts[0] if each.opts[0].startswith("-") else each.metavar for each in command.params]
        for name, command in typer.main.get_command(app).commands.items()
    }


def python():
    modules = {f"`{name}`": import_module(name).__all__ for name in ("bugcurve", "bugcurve.models", "bugcurve.studies")}
    return modules | {"`Workspace`": [name for name in vars(Workspace) if not name.startswith("_")]}


def config_keys():
    return {
        "The file": [*config.Locations.model_fields, *config.Retention.model_fields, "projects"],
        "Any project": ["source", *config.Schedule.model_fields, *config.Retention.model_fields],
        "Its counting rules": [*CountingRules.model_fields],
        "Its thresholds": [*ReadinessSettings.model_fields],
        **{f"A `{name}` source": [*settings_class(name).model_fields][1:] for name in SOURCES},
    }


def documents():
    models = {"`forecast`": Forecast, "`forecast_counts`": CountsForecast, "`backtest`": Backtest}
    records = {
        "`add`": NewProject,
        "`sync`, for each project": SyncResult,
        "`counts`": Counts,
        "`bugs`, for each bug": Bug,
        "`run`, `demo`": RunResult,
        "`backfill`": BackfillResult,
        "`report`": Publication,
        "`status`, for each project": ProjectStatus,
    }
    return {name: [*model.model_fields] for name, model in models.items()} | {
        name: [field.name for field in dataclasses.fields(record)] for name, record in records.items()
    }


def view_columns():
    with tempfile.TemporaryDirectory() as folder:
        database = Database("sqlite:///bugcurve.db", Path(folder))
        inspector = sa.inspect(database.engine)
        found = {
            f"`{view}`": [each["name"] for each in inspector.get_columns(view)] for view in inspector.get_view_names()
        }
        database.close()
    return found


def metrics():
    names = [f"bugcurve_{name}" for name in METRICS]
    of_releases = [name for name in names if name.startswith("bugcurve_release_")]
    return {"A project": [name for name in names if name not in of_releases], "A release": of_releases}


SURFACES = {
    "Commands": (("Command", "Options"), commands),
    "Python": (("Namespace", "Names"), python),
    "Config keys": (("Where", "Keys"), config_keys),
    "JSON": (("Document", "Fields"), documents),
    "SQL views": (("View", "Columns"), view_columns),
    "Metrics": (("Of", "Names"), metrics),
}
KEYS = {
    "the file's keys": (config.Locations, config.Retention),
    "schedule": (config.Schedule,),
    "counting rules": (CountingRules,),
    "thresholds": (ReadinessSettings,),
    **{f"{name} keys": (settings_class(name),) for name in SOURCES},
}


def key_rows(owner):
    """A key's meaning is the string on the line below it."""
    meanings = {}
    for each in reversed([each for each in owner.__mro__ if issubclass(each, Settings)]):
        for field, text in pairwise(ast.parse(inspect.getsource(each)).body[0].body):
            if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr):
                meanings[field.target.id] = " ".join(text.value.value.split())
    for name, field in owner.model_fields.items():
        if name != "source":
            default = None if field.is_required() else to_jsonable_python(field.get_default(call_default_factory=True))
            shown = "" if default in (None, [], {}) else f"`{json.dumps(default)}`"
            yield f"`{name}`", "Required" if field.is_required() else shown, meanings[name]


def table(name):
    if name in SURFACES:
        headers, surface = SURFACES[name]
        rows = [(row, ", ".join(f"`{each}`" for each in names)) for row, names in surface().items()]
    elif name in KEYS:
        headers, rows = ("Key", "Default", "Meaning"), [row for owner in KEYS[name] for row in key_rows(owner)]
    elif name == "columns":
        columns = dict.fromkeys(column for each in view_columns().values() for column in each)
        headers = ("View or column", "Meaning")
        rows = [(f"`{each}`", (views.VIEWS | views.COLUMNS)[each]) for each in (*views.VIEWS, *columns)]
    else:
        assert name == "metrics' meanings", name
        headers, rows = ("After `bugcurve_`", "Meaning"), [(f"`{each}`", text) for each, text in METRICS.items()]
    lines = [f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |\n" for row in (headers, *rows)]
    return "".join([lines[0], "|---" * len(headers) + "|\n", *lines[1:]])


def regenerated(text):
    return GENERATED.sub(lambda found: f"{found[1]}\n{table(found[2])}\n{found[3]}", text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(regenerated(page.read_text(encoding="utf-8")), encoding="utf-8")
