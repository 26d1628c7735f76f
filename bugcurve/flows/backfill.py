"""The flow that backfills, on this machine's cores or on a Dask cluster."""

from contextvars import ContextVar, copy_context
from datetime import date
from functools import partial
from typing import Any

from prefect import State, flow
from prefect.states import Completed, Failed

from bugcurve.common.version import __version__
from bugcurve.errors import BugcurveError
from bugcurve.flows.artifacts import attach_backfill_summary
from bugcurve.flows.cluster import on_dask
from bugcurve.flows.tasks import as_tasks, logged_progress, marked_alive, reported
from bugcurve.steps.backfill import BackfillRequest, BackfillResult, backfill_and_publish
from bugcurve.steps.summary import backfill_sentences
from bugcurve.workspace import Workspace

_callers_workspace: ContextVar[Workspace] = ContextVar("workspace")


@flow(name="bugcurve-backfill", flow_run_name="{project} from {first_day}", version=__version__, persist_result=False)
def backfill(
    config: str,
    project: str,
    first_day: date,
    last_day: date | None = None,
    every: int = 1,
    replace: bool = False,
    dask: str | None = None,
) -> State[Any]:
    """Store forecasts as they would have been on past days.

    Args:
        config: The path of bugcurve.toml.
        project: A project in the config.
        first_day: The first day to forecast.
        last_day: The last. By default, the last day observed.
        every: The days from one forecast to the next.
        replace: Also replace the forecasts that were really issued.
        dask: A Dask scheduler's address, or "local". By default this machine's cores do the work.
    """
    try:
        with Workspace.open(config, logged_progress()) as workspace:
            result = _backfill(workspace, project, BackfillRequest(first_day, last_day, every, replace), dask)
    except BugcurveError as error:
        return reported(Failed(message=f"{project}: {error}"))
    return reported(Completed(message=" ".join(backfill_sentences(result))))


def backfill_by_hand(workspace: Workspace, project: str, request: BackfillRequest, dask: str | None) -> BackfillResult:
    context = copy_context()
    context.run(_callers_workspace.set, workspace)
    return context.run(_by_hand, str(workspace.config.path), project, request, dask)


@flow(name=backfill.name, flow_run_name="{project} from {request.first}", version=__version__, persist_result=False)
def _by_hand(config: str, project: str, request: BackfillRequest, dask: str | None) -> BackfillResult:
    return _backfill(_workspace_of_caller(), project, request, dask)


def _workspace_of_caller() -> Workspace:
    """Prefect sends a flow's function to Dask with all that it names, so it can name no workspace itself."""
    return _callers_workspace.get()


def _backfill(workspace: Workspace, name: str, request: BackfillRequest, dask: str | None) -> BackfillResult:
    work = partial(backfill_and_publish, workspace.config, workspace.project(name), request, workspace.progress)
    with marked_alive(workspace.database):
        result = work(on_dask(dask)) if dask else as_tasks(workspace.progress)("backfill", name, work)
    attach_backfill_summary(result)
    return result
