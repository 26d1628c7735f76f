"""The flows that sync, bin, fit, forecast and publish: one for schedules, one for runs by hand."""

from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any, cast

from prefect import State, flow
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.context import FlowRunContext
from prefect.states import Completed, Failed

from bugcurve.common.progress import Progress
from bugcurve.common.version import __version__
from bugcurve.config import Config, load_config_leniently
from bugcurve.errors import BugcurveError, RunError
from bugcurve.flows.artifacts import attach_run_summary
from bugcurve.flows.events import emit_changes
from bugcurve.flows.flow_runs import name_run, retry_run, run_name
from bugcurve.flows.tasks import as_tasks, logged_progress, marked_alive, reported
from bugcurve.steps import summary
from bugcurve.steps.nightly import RunResult, open_for_runs, run_projects
from bugcurve.storage import Database
from bugcurve.storage.locks import project_turn

# Hourly for most of a day, which is what a first sync without a token can need.
_RETRIES_AT_A_LIMIT = 20

# Not a parameter, since it is `serve` that decides, and only as the run starts.
publishes: ContextVar[bool] = ContextVar("publishes", default=True)


@flow(name="bugcurve-nightly", version=__version__, persist_result=False)
def nightly(config: str, project: str) -> State[Any]:
    """Sync a project, forecast its current releases and publish the report.

    Args:
        config: The path of bugcurve.toml. It is read anew for each run.
        project: A project in the config.
    """
    progress, (client, run) = logged_progress(), _this_run()
    try:
        loaded = load_config_leniently(config)
        name_run(client, loaded, run)
        with (
            open_for_runs(loaded, loaded.chosen([project])) as database,
            marked_alive(database),
            project_turn(database, project, progress) as is_next,
        ):
            # Behind a sync of hours, waiting runs would take every process from the other projects.
            if not is_next:
                return reported(Completed(name="Skipped", message=f"{project}: skipped, as another run is waiting."))
            result = _run(loaded, database, [project], progress, is_heard=True)
    except BugcurveError as error:
        return reported(Failed(message=f"{project}: {error}"))
    state, at = _final_state(result), result.projects[0].retry_at
    if at and retry_run(client, run, at, _RETRIES_AT_A_LIMIT):
        state.message = f"{state.message} It will be tried again at {at:%H:%M} UTC."
    return reported(state)


def _this_run() -> tuple[SyncPrefectClient, FlowRun]:
    context = FlowRunContext.get()
    assert context
    assert context.flow_run
    return cast(SyncPrefectClient, context.client), context.flow_run


def run_by_hand(loaded: Config, database: Database, names: list[str], progress: Progress, is_heard: bool) -> RunResult:
    results = []
    name = run_name(names[0] if len(names) == 1 else f"{len(names)} projects", datetime.now(UTC), "UTC")

    @flow(name="bugcurve-run", flow_run_name=lambda: name, version=__version__, persist_result=False)
    def run(config: str, projects: list[str]) -> State[Any]:
        with marked_alive(database):
            results.append(_run(loaded, database, projects, progress, is_heard))
        return _final_state(results[0])

    state = run(str(loaded.path), names, return_state=True)
    if not results:
        raise RunError(f"Prefect could not finish the run: {state.message}")
    return results[0]


def _run(config: Config, database: Database, names: list[str], progress: Progress, is_heard: bool) -> RunResult:
    listener = emit_changes if is_heard else None
    result = run_projects(config, database, names, progress, as_tasks(progress), listener, publishes.get())
    attach_run_summary(result)
    return result


def _final_state(result: RunResult) -> State[Any]:
    if result.errors:
        return Failed(message=" ".join(result.errors))
    return Completed(message=" ".join(map(summary.outcome_sentence, result.projects)))
