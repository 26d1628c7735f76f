from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption, ProjectArgument


def backfill(
    project: ProjectArgument,
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM-DD", help="The first day to forecast.")],
    last: Annotated[
        str | None, typer.Option("--to", metavar="YYYY-MM-DD", help="The last. By default, the last day observed.")
    ] = None,
    every: Annotated[int, typer.Option(metavar="DAYS", help="The days from one forecast to the next.")] = 1,
    replace: Annotated[bool, typer.Option("--replace", help="Also replace forecasts that were really issued.")] = False,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the work over a Dask scheduler's workers, or `local`.")
    ] = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Store forecasts as they would have been on past days.

    It saves as it goes; run it again to go on.

    Example: bugcurve backfill zookeeper --from 2018-01-01 --to 2018-06-30 --every 7
    """
    from bugcurve.common.days import as_day, day_or_none
    from bugcurve.flows import backfill_once
    from bugcurve.steps.backfill import BackfillRequest
    from bugcurve.steps.summary import backfill_sentences

    request = BackfillRequest(as_day(first), day_or_none(last), every, replace)
    with terminal.progress_on_stderr() as progress:
        result = backfill_once(config, project, request, dask, progress)
    for warning in result.warnings:
        terminal.warn(warning.message)
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        terminal.say("\n".join(backfill_sentences(result)))
