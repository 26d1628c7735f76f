from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.file_options import FOR_COUNTS, FOR_EXPORTS, FileOptions, with_file_options
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption
from bugcurve.errors import InputError
from bugcurve.reports.blocks import Block, Line, markdown

if TYPE_CHECKING:
    from bugcurve.forecast.documents import Forecast
    from bugcurve.records import DataWarning
    from bugcurve.reports.health import Health
    from bugcurve.workspace import Workspace

NOT_READY = 3


@with_file_options(*FOR_COUNTS, *FOR_EXPORTS)
def forecast(
    project: Annotated[
        str,
        typer.Argument(metavar="PROJECT", help="A project in the config, an export of issues, or a file of counts."),
    ],
    release: Annotated[
        str | None, typer.Option(metavar="NAME", help="One release, in detail. By default, all current ones.")
    ] = None,
    as_of: AsOfOption = None,
    horizon: Annotated[
        int | None,
        typer.Option(
            metavar="DAYS",
            help="How far ahead to count new bugs. By default 90 if released, else 30. For a file of counts it is in "
            "the file's unit, and by default a quarter of its length.",
        ),
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Exit 3 unless every release shown is ready.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="As --check, and also after a failed sync or a warning that casts doubt.")
    ] = False,
    max_age: Annotated[
        int | None, typer.Option(metavar="DAYS", help="As --check, and also if the data is older than this.")
    ] = None,
    as_markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown, warnings included.")] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Export: also write the report as one page.")
    ] = None,
    *,
    file_options: FileOptions,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Say whether a release is ready, and how many bugs are still to come.

    Example: bugcurve forecast zookeeper --release 3.4.5 --check --strict --max-age 1
    """
    from bugcurve.cli.commands import _forecast_file as files
    from bugcurve.onboarding.file_forecast import write_page
    from bugcurve.reports.forecast_text import in_brief, in_detail
    from bugcurve.reports.phrases import warning_messages
    from bugcurve.steps.gate import Gate
    from bugcurve.steps.health import check_health

    if as_json and as_markdown:
        raise InputError("--json and --markdown both choose the output. Give one of them.")
    gate = Gate(strict, max_age) if check or strict or max_age is not None else None
    if series := files.counts_in(project, config, file_options):
        unused = {"--release": release, "--as-of": as_of, "--check": gate, "--markdown": as_markdown, "--html": html}
        files.print_counts_forecast(series, horizon, as_json, unused)
        return
    with files.open_source(project, config, file_options, html, as_of) as (workspace, project):
        if release is None:
            forecasts = workspace.forecasts(project, as_of, horizon)
        else:
            forecasts = [workspace.forecast(project, release, as_of, horizon)]
        health = check_health(workspace.config, workspace.database, project)
        of_project = _project_warnings(workspace, health, forecasts, as_of)
        if html:
            write_page(workspace, project, forecasts, html)

    messages = [*warning_messages(forecasts, of_project)]
    for message in messages:
        terminal.warn(message)
    blocks: list[Block] = [*(in_brief(forecasts) if release is None else in_detail(forecasts[0]))] if forecasts else []
    warnings = [*of_project, *(warning for each in forecasts for warning in each.warnings)]
    objections = [*gate.objections(forecasts, warnings, health)] if gate else []
    failure = [f"The check fails: {'; '.join(objections)}."] if objections else []
    if as_json:
        terminal.print_json([each.to_dict() for each in forecasts] if release is None else forecasts[0].to_dict())
    elif as_markdown:
        notes = [*(Line(text, "not_ready") for text in failure), *(Line(f"Warning: {text}") for text in messages)]
        print(markdown([*blocks[:1], *notes, *blocks[1:]]))
    else:
        terminal.print_blocks(blocks)
    if failure:
        terminal.say(failure[0], "red", stderr=True)
        raise typer.Exit(NOT_READY)


def _project_warnings(
    workspace: "Workspace", health: "Health", forecasts: list["Forecast"], as_of: str | None
) -> list["DataWarning"]:
    """A past day's forecast leaves out how today's data was read, and with no forecast nothing else says why."""
    from bugcurve.common.days import day_or_none
    from bugcurve.defects import project_warnings
    from bugcurve.records import DataWarning
    from bugcurve.steps.gate import failure_warnings

    observation = workspace.project(health.project).observation()
    warnings = [*failure_warnings(health), *observation.warnings]
    if forecasts:
        return warnings
    view = observation.view(day_or_none(as_of))
    nothing = f"{health.project} has no current release with bugs on {view.day}. Name one with --release."
    return [*warnings, *project_warnings(view), DataWarning("no_forecast", nothing)]
