from datetime import datetime
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption, ProjectsArgument, open_workspace

if TYPE_CHECKING:
    from bugcurve.steps.status import ProjectStatus


def status(projects: ProjectsArgument = None, as_json: JsonOption = False, config: ConfigOption = None) -> None:
    """Show each project's last sync, last run and last error.

    Example: bugcurve status --json
    """
    from bugcurve.steps.status import project_status

    with open_workspace(config) as workspace:
        names = workspace.project_names(projects)
        statuses = [project_status(workspace.config.project(name), workspace.database) for name in names]
    if as_json:
        terminal.print_json([each.to_dict() for each in statuses])
        return
    terminal.print_table(("Project", "Health", "Data until", "Last sync", "Last run"), map(_row, statuses))
    for each in statuses:
        if error := each.last_error:
            mended = ", but has succeeded since" if error.resolved else ""
            heading = f"{each.project}: the {error.step} failed on {_local(error.at, each)}{mended}"
            terminal.say(f"\n{heading}:\n{error.message}", "dim" if error.resolved else "red")


def _row(each: "ProjectStatus") -> tuple[object, ...]:
    synced = _local(each.last_sync, each) if each.last_sync else "never"
    ran = f"{_local(run.started, each)}, {run.outcome}" if (run := each.last_run) else "never"
    return each.project, each.health.replace("_", " "), each.observed_until, synced, ran


def _local(moment: datetime, of: "ProjectStatus") -> str:
    return f"{moment.astimezone(ZoneInfo(of.timezone)):%Y-%m-%d %H:%M %Z}"
