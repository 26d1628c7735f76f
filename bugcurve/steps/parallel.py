"""Work through batches, on every core once the work proves long enough to repay starting them."""

import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from time import perf_counter, sleep
from typing import TypeVar

import loky

BatchT = TypeVar("BatchT")
ResultT = TypeVar("ResultT")

# A worker takes a second or two to import NumPy and SciPy and to read the project.
_SECONDS_THAT_REPAY_A_POOL = 6.0
_SECONDS_THAT_REPAY_A_WORKER = 2.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def on_this_machine(work: Callable[[BatchT], ResultT], batches: Sequence[BatchT]) -> Iterator[ResultT]:
    """The result of each batch, in order."""
    cores = loky.cpu_count()
    for done, batch in enumerate(batches, 1):
        started = perf_counter()
        result = work(batch)
        seconds = perf_counter() - started
        yield result
        left = batches[done:]
        seconds_left = seconds * len(left)
        workers = min(cores, len(left), int(seconds_left / _SECONDS_THAT_REPAY_A_WORKER))
        # The first batch fills caches, so says little about the others.
        if done > 1 and workers > 1 and seconds_left > _SECONDS_THAT_REPAY_A_POOL:
            yield from in_processes(work, left, workers)
            return


def in_processes(work: Callable[[BatchT], ResultT], batches: Sequence[BatchT], workers: int) -> Iterator[ResultT]:
    pool = loky.ProcessPoolExecutor(workers, initializer=_end_with_parent, initargs=(os.getpid(),), env=_ONE_THREAD)
    try:
        yield from pool.map(work, batches)
    finally:
        pool.shutdown(kill_workers=True)


def _end_with_parent(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
