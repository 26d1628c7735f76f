from contextlib import closing
from datetime import datetime
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption, ProjectsArgument

if TYPE_CHECKING:
    from bugcurve.steps.status import ProjectStatus

_NEXT_STEPS = {
    "stale": "its forecasts are out of date. Run `bugcurve run`, and check that `bugcurve serve` is running.",
    "no_forecast": "no release has a forecast. `bugcurve report` says why.",
}


def status(
    projects: ProjectsArgument = None,
    check: Annotated[bool, typer.Option("--check", help="Exit 3 unless every project's health is ok.")] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Show each project's health, last sync, last run and last error.

    Example: bugcurve status --check
    """
    from bugcurve.config import load_config_leniently
    from bugcurve.steps.status import status_of
    from bugcurve.storage import Database

    loaded = load_config_leniently(config)
    names = loaded.chosen(projects)
    with closing(Database(loaded.database, loaded.path.parent)) as database:
        statuses = [status_of(loaded, database, name) for name in names]
    if as_json:
        terminal.print_json([each.to_dict() for each in statuses])
    else:
        _print(statuses)
    if check and not (statuses and all(each.health == "ok" for each in statuses)):
        raise typer.Exit(3)
    loaded.require_sound(loaded.names)


def _print(statuses: list["ProjectStatus"]) -> None:
    terminal.print_table(("Project", "Health", "Data until", "Last sync", "Last run"), map(_row, statuses))
    for each in statuses:
        if error := each.last_error:
            mended = ", but has succeeded since" if error.resolved else ""
            heading = f"{each.project}: the {error.step} failed on {_local(error.at, each)}{mended}"
            terminal.say(f"\n{heading}:\n{error.message}", "dim" if error.resolved else "red")
        if each.health in _NEXT_STEPS:
            terminal.say(f"\n{each.project}: {_NEXT_STEPS[each.health]}")


def _row(each: "ProjectStatus") -> tuple[object, ...]:
    synced = _local(each.last_sync, each) if each.last_sync else "never"
    ran = f"{_local(run.started, each)}, {run.outcome}" if (run := each.last_run) else "never"
    return each.project, each.health.replace("_", " "), each.observed_until, synced, ran


def _local(moment: datetime, of: "ProjectStatus") -> str:
    return f"{moment.astimezone(ZoneInfo(of.timezone)):%Y-%m-%d %H:%M %Z}"
