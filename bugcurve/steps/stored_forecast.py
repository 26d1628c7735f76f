"""A forecast as the database keeps it, with the version and the settings that made it."""

from datetime import datetime
from typing import Any

from bugcurve.common.version import __version__
from bugcurve.config import ProjectConfig
from bugcurve.forecast.documents import Forecast
from bugcurve.storage.forecasts import StoredForecast


def settings_of(config: ProjectConfig) -> dict[str, Any]:
    """Every key that bears on a forecast, defaults included. The source's may name paths and hosts, so stay out."""
    return config.rules.model_dump(mode="json") | config.readiness.model_dump(mode="json")


def as_stored(forecast: Forecast, settings: dict[str, Any], made_at: datetime, *, backfilled: bool) -> StoredForecast:
    quantiles, ready = forecast.new_bugs.quantiles, forecast.readiness.ready_date
    start = forecast.shipping.rough_start if forecast.shipping else None
    return StoredForecast(
        project=forecast.project,
        release=forecast.release,
        as_of=forecast.as_of,
        stage=forecast.stage,
        verdict=forecast.readiness.verdict,
        probability=forecast.readiness.probability,
        found=forecast.found,
        open=forecast.open,
        open_blockers=forecast.open_blockers,
        horizon_days=forecast.horizon_days,
        new_bugs_p05=quantiles["0.05"],
        new_bugs_p25=quantiles["0.25"],
        new_bugs_p50=quantiles["0.5"],
        new_bugs_p75=quantiles["0.75"],
        new_bugs_p95=quantiles["0.95"],
        ready_earliest=ready.earliest if ready else None,
        ready_median=ready.median if ready else None,
        ready_latest=ready.latest if ready else None,
        rough_start_probability=start.probability if start else None,
        rough_start_usual=start.usual if start else None,
        rough_start_limit=start.limit if start else None,
        backfilled=backfilled,
        made_at=made_at,
        version=__version__,
        settings=settings,
        document=forecast.to_dict(),
    )
