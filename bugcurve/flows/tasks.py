"""Steps as Prefect tasks, and how a run without a terminal tells of them."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeVar

from prefect import State, Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import TaskRun
from prefect.runtime import flow_run, task_run

from bugcurve.common.formatting import visible
from bugcurve.common.progress import Progress
from bugcurve.errors import TransientError
from bugcurve.flows.log import with_time
from bugcurve.steps.nightly import Perform, retry_time
from bugcurve.storage import Database
from bugcurve.storage.locks import flow_run_lock

T = TypeVar("T")

# The connectors have retried each request already. A sync that is tried again goes on from its last page.
RETRY_DELAYS = [3.0, 20.0]
# A rate limit that ends later would hold up the other projects, so is left to a later run.
_LONGEST_WAIT_SECONDS = 30


def as_tasks(progress: Progress) -> Perform:
    def perform(step: str, subject: str, work: Callable[[], T]) -> T:
        def attempt() -> T:
            try:
                return work()
            except TransientError as error:
                if (tries := task_run.run_count) <= len(RETRY_DELAYS) and _passes_soon(error):
                    delay = RETRY_DELAYS[tries - 1]
                    wait = max(delay, _seconds_limited(error))
                    progress(f"{subject}: {error} Trying again in {wait:.0f} s.")
                    time.sleep(wait - delay)
                raise

        result: T = _task_named(step)(subject, attempt)
        return result

    return perform


@cache
def _task_named(step: str) -> Task[[str, Callable[[], Any]], Any]:
    @task(
        name=step,
        task_run_name=f"{step} {{subject}}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS),
        retry_delay_seconds=RETRY_DELAYS,
        retry_condition_fn=_is_worth_retrying,
    )
    def perform_step(subject: str, work: Callable[[], Any]) -> Any:
        return work()

    return perform_step


def _is_worth_retrying(task: Task[..., Any], task_run: TaskRun, state: State[Any]) -> bool:
    return isinstance(state.data, TransientError) and _passes_soon(state.data)


def _passes_soon(error: TransientError) -> bool:
    return _seconds_limited(error) <= _LONGEST_WAIT_SECONDS


def _seconds_limited(error: TransientError) -> float:
    moment = retry_time(error)
    return (moment - datetime.now(UTC)).total_seconds() if moment else 0


def marked_alive(database: Database) -> AbstractContextManager[object]:
    """For the whole of a flow run, so that `serve` can tell it from one whose process was killed."""
    return flow_run_lock(database, str(flow_run.id))


def logged_progress() -> Progress:
    """For a run that has no terminal: messages, and each tenth of a count, go to the flow run's log."""
    logger = get_run_logger()
    tenths: dict[str, int] = {}

    def log(message: str, done: int | None = None, total: int | None = None) -> None:
        if done is None:
            logger.info("%s", message)
        elif tenths.get(message) != (tenth := done * 10 // total if total else done // 1000):
            tenths[message] = tenth
            logger.info("%s %s", message, f"{done:,} of {total:,}" if total else f"{done:,}")

    return log


def reported(state: State[Any]) -> State[Any]:
    """Print a deployed run's one line, for the log of `serve` or of the worker."""
    print(with_time(visible(f"{'Error: ' if state.is_failed() else ''}{state.message}")), flush=True)
    return state
