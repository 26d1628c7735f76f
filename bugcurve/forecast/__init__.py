"""From counts to a predictive distribution, a verdict and a backtest. Pure functions."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bugcurve.forecast.backtest.documents import Backtest
    from bugcurve.forecast.documents import CountsForecast, Forecast, Freshness
    from bugcurve.forecast.predict.series import forecast_counts
    from bugcurve.forecast.releases import forecast_releases

__all__ = ["Backtest", "CountsForecast", "Forecast", "Freshness", "forecast_counts", "forecast_releases"]

# Imported on first use, since reading a config needs only `settings`.
_HOMES = {"Backtest": "backtest.documents", "forecast_counts": "predict.series", "forecast_releases": "releases"}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'documents')}"), name)
