from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.commands.run import print_result
from bugcurve.cli.options import JsonOption

_HISTORY_DAYS = 180


def demo(
    folder: Annotated[Path, typer.Option(help="Where to put its data, config and report.")] = Path("bugcurve-demo"),
    as_json: JsonOption = False,
) -> None:
    """Run the whole pipeline offline, on a simulated tracker.

    Example: bugcurve demo
    """
    from bugcurve.flows import run_once
    from bugcurve.onboarding.demo import PROJECT, fresh_demo
    from bugcurve.workspace import Workspace

    today = datetime.now().astimezone().date()
    with terminal.progress_on_stderr() as progress, fresh_demo(folder.absolute(), today) as config:
        progress("This demo runs on a simulated tracker. None of its figures describes a real project.")
        with Workspace.open(config, progress) as workspace:
            workspace.sync(PROJECT)
            workspace.backfill(PROJECT, today - timedelta(_HISTORY_DAYS), today - timedelta(1), every=3)
        result = run_once(config, None, progress)
    print_result(result, as_json)
