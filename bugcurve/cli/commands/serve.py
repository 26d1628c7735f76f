import shlex
import signal
import sys
from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption


def serve(
    work_pool: Annotated[
        str | None, typer.Option(metavar="NAME", help="Hand the schedules to this Prefect work pool, and exit.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Run every project on its schedule, until stopped.

    Uses the Prefect server at $PREFECT_API_URL, or starts one on this machine.

    Example: bugcurve serve
    """
    from bugcurve import flows

    with terminal.progress_on_stderr() as progress:
        if work_pool is None:
            signal.signal(signal.SIGTERM, lambda number, frame: sys.exit())
            flows.serve(config, progress)
        else:
            flows.deploy(config, work_pool, progress)
            terminal.say(f"Deployed. On each machine, run: prefect worker start --pool {shlex.quote(work_pool)}")
