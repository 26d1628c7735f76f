from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption, ProjectArgument, open_workspace

NOT_READY = 3


def forecast(
    project: ProjectArgument,
    release: Annotated[
        str | None, typer.Option(metavar="NAME", help="One release, in detail. By default, all current ones.")
    ] = None,
    as_of: AsOfOption = None,
    horizon: Annotated[
        int | None,
        typer.Option(metavar="DAYS", help="How far ahead to count new bugs. By default 90 if released, else 30."),
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Exit 3 unless every release shown is ready.")] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Say whether a release is ready, and how many bugs are still to come.

    Example: bugcurve forecast zookeeper --release 3.4.5 --check
    """
    from bugcurve.days import day_or_none
    from bugcurve.defects import project_notices
    from bugcurve.reports.forecast_text import in_brief, in_detail
    from bugcurve.reports.words import warning_messages

    with open_workspace(config) as workspace:
        if release is None:
            forecasts = workspace.forecasts(project, as_of, horizon)
        else:
            forecasts = [workspace.forecast(project, release, as_of, horizon)]
        observation = workspace.project(project).observation()
        view = observation.view(day_or_none(as_of))
    for message in warning_messages(forecasts):
        terminal.warn(message)
    if as_of is not None or not forecasts:  # a past day's document leaves out how today's data was read
        for notice in observation.notices:
            terminal.warn(notice.message)
    if not forecasts:
        for notice in project_notices(view):
            terminal.warn(notice.message)
        terminal.warn(f"{project} has no current release with bugs on {view.day}. Name one with --release.")
    if as_json:
        terminal.print_json([each.to_dict() for each in forecasts] if release is None else forecasts[0].to_dict())
    elif forecasts:
        terminal.print_blocks(in_brief(forecasts) if release is None else in_detail(forecasts[0]))
    if check and {each.readiness.verdict for each in forecasts} != {"ready"}:
        raise typer.Exit(NOT_READY)
