"""The flows that sync, bin, fit, forecast and publish: one for schedules, one for runs by hand."""

from typing import Any

from prefect import State, flow
from prefect.states import Completed, Failed

from bugcurve.errors import BugcurveError, RunError
from bugcurve.flows.artifacts import attach_run_summary
from bugcurve.flows.events import emit_changes
from bugcurve.flows.tasks import as_tasks, logged_progress, reported
from bugcurve.steps import summary
from bugcurve.steps.nightly import RunResult, run_projects
from bugcurve.storage.locks import project_turn
from bugcurve.version import __version__
from bugcurve.workspace import Workspace


@flow(name="bugcurve-nightly", version=__version__, persist_result=False)
def nightly(config: str, project: str) -> State[Any]:
    """Sync a project, forecast its current releases and publish the report.

    Args:
        config: The path of bugcurve.toml. It is read anew for each run.
        project: A project in the config.
    """
    try:
        with (
            Workspace.open(config, logged_progress()) as workspace,
            project_turn(workspace.database, project, workspace.progress) as is_next,
        ):
            # Behind a sync of hours, waiting runs would take every process from the other projects.
            if not is_next:
                return reported(Completed(name="Skipped", message=f"{project}: skipped, as another run is waiting."))
            return reported(_final_state(_run(workspace, [project], is_heard=True)))
    except BugcurveError as error:
        return reported(Failed(message=f"{project}: {error}"))


def run_by_hand(workspace: Workspace, names: list[str], is_heard: bool) -> RunResult:
    results = []

    @flow(name="bugcurve-run", version=__version__, persist_result=False)
    def run(config: str, projects: list[str]) -> State[Any]:
        results.append(_run(workspace, projects, is_heard))
        return _final_state(results[0])

    state = run(str(workspace.config.path), names, return_state=True)
    if not results:
        raise RunError(f"Prefect could not finish the run: {state.message}")
    return results[0]


def _run(workspace: Workspace, names: list[str], is_heard: bool) -> RunResult:
    progress, listener = workspace.progress, emit_changes if is_heard else None
    result = run_projects(workspace.config, workspace.database, names, progress, as_tasks(progress), listener)
    attach_run_summary(result)
    return result


def _final_state(result: RunResult) -> State[Any]:
    if result.errors:
        return Failed(message=" ".join(result.errors))
    return Completed(message=" ".join(map(summary.outcome_sentence, result.projects)))
