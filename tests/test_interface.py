"""docs/interface.md lists the whole public surface, so that nothing joins or leaves it unnoticed."""

import dataclasses
from importlib import import_module
from pathlib import Path

import pytest
import sqlalchemy as sa
import typer

from bugcurve import Workspace, config
from bugcurve.cli.app import app
from bugcurve.connectors import SOURCES, settings_class
from bugcurve.defects import CountingRules, Counts
from bugcurve.forecast import Backtest, CountsForecast, Forecast
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.new_project import NewProject
from bugcurve.reports.metrics import METRICS
from bugcurve.steps.backfill import BackfillResult
from bugcurve.steps.nightly import RunResult
from bugcurve.steps.publish import Publication
from bugcurve.steps.status import ProjectStatus
from bugcurve.steps.sync import SyncResult
from bugcurve.storage import Database

PAGE = Path(__file__).parents[1] / "docs" / "interface.md"


def commands(folder):
    return {
        f"`{name}`": [each.opts[0] if each.opts[0].startswith("-") else each.metavar for each in command.params]
        for name, command in typer.main.get_command(app).commands.items()
    }


def python(folder):
    modules = {f"`{name}`": import_module(name).__all__ for name in ("bugcurve", "bugcurve.models", "bugcurve.studies")}
    return modules | {"`Workspace`": [name for name in vars(Workspace) if not name.startswith("_")]}


def config_keys(folder):
    return {
        "The file": [*config.Locations.model_fields, "projects"],
        "Any project": ["source", *config.Schedule.model_fields],
        "Its counting rules": [*CountingRules.model_fields],
        "Its thresholds": [*ReadinessSettings.model_fields],
        **{f"A `{name}` source": [*settings_class(name).model_fields][1:] for name in SOURCES},
    }


def documents(folder):
    models = {"`forecast`": Forecast, "`forecast_counts`": CountsForecast, "`backtest`": Backtest}
    records = {
        "`add`": NewProject,
        "`sync`, for each project": SyncResult,
        "`counts`": Counts,
        "`run`, `demo`": RunResult,
        "`backfill`": BackfillResult,
        "`report`": Publication,
        "`status`, for each project": ProjectStatus,
    }
    return {name: [*model.model_fields] for name, model in models.items()} | {
        name: [field.name for field in dataclasses.fields(record)] for name, record in records.items()
    }


def views(folder):
    database = Database("sqlite:///bugcurve.db", folder)
    inspector = sa.inspect(database.engine)
    found = {f"`{view}`": [each["name"] for each in inspector.get_columns(view)] for view in inspector.get_view_names()}
    database.close()
    return found


def metrics(folder):
    names = [f"bugcurve_{name}" for name in METRICS]
    of_releases = [name for name in names if name.startswith("bugcurve_release_")]
    return {"A project": [name for name in names if name not in of_releases], "A release": of_releases}


def table_rows(names_by_row):
    return [f"| {row} | {', '.join(f'`{name}`' for name in names)} |" for row, names in names_by_row.items()]


@pytest.mark.parametrize(
    ("heading", "surface"),
    [
        ("Commands", commands),
        ("Python", python),
        ("Config keys", config_keys),
        ("JSON", documents),
        ("SQL views", views),
        ("Metrics", metrics),
    ],
)
def test_the_page_lists_exactly_what_there_is(heading, surface, tmp_path):
    section = PAGE.read_text(encoding="utf-8").partition(f"\n## {heading}\n")[2]
    first_table = section.partition("|---|---|\n")[2].partition("\n\n")[0]
    assert first_table.splitlines() == table_rows(surface(tmp_path))
