"""Spread a backfill's batches over a Dask cluster. Workers only compute: the flow stores what they return."""

import logging
from collections import deque
from collections.abc import Iterator, Sequence

import loky
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture

from bugcurve.errors import InputError, RunError
from bugcurve.steps.backfill import Days, Spread, Work
from bugcurve.storage.forecasts import StoredForecast

# Enough to keep a large cluster busy, without years of results waiting in memory.
_BATCHES_IN_FLIGHT = 128


@task(name="fit and forecast", cache_policy=NO_CACHE, persist_result=False)
def forecast_batch(work: Work, days: Days) -> list[StoredForecast]:
    return work(days)


def on_dask(address: str) -> Spread:
    """`address` is a scheduler's, or "local" for a cluster that lasts as long as the work."""
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError("Dask needs prefect-dask: install bugcurve with the `dask` extra.") from None

    def spread(work: Work, batches: Sequence[Days]) -> Iterator[list[StoredForecast]]:
        local = {
            "host": "127.0.0.1",
            "dashboard_address": None,
            "n_workers": min(loky.cpu_count(), len(batches)),
            "threads_per_worker": 1,
            "silence_logs": logging.CRITICAL,
        }
        with DaskTaskRunner(cluster_kwargs=local) if address == "local" else DaskTaskRunner(address=address) as runner:
            in_flight: deque[PrefectFuture[list[StoredForecast]]] = deque()
            for days in batches:
                try:
                    in_flight.append(runner.submit(forecast_batch, {"work": work, "days": days}))
                except (OSError, ValueError) as error:
                    raise RunError(
                        f'Cannot use the Dask cluster: {error}. Give "local", or a running scheduler\'s tcp://HOST:PORT.'
                    ) from None
                if len(in_flight) == _BATCHES_IN_FLIGHT:
                    yield in_flight.popleft().result()
            while in_flight:
                yield in_flight.popleft().result()

    return spread
