import shlex
from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption
from bugcurve.errors import InputError


def serve(
    work_pool: Annotated[
        str | None, typer.Option(metavar="NAME", help="Hand the schedules to this Prefect work pool, and exit.")
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Also serve the report, /metrics and /healthz, read-only.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Run every project on its schedule, until stopped.

    Uses the Prefect server at $PREFECT_API_URL, or starts one on this machine.

    Example: bugcurve serve --listen 127.0.0.1:8080
    """
    from bugcurve import flows

    if work_pool is not None and listen is not None:
        raise InputError("With --work-pool, serve exits at once, so it cannot --listen. Leave out one of the two.")
    with terminal.progress_on_stderr() as progress:
        if work_pool is None:
            flows.serve(config, progress, listen)
        else:
            flows.deploy(config, work_pool, progress)
            terminal.say(f"Deployed. On each machine, run: prefect worker start --pool {shlex.quote(work_pool)}")
