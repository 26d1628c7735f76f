"""Metrics for Prometheus: the text of `metrics.prom` and of `/metrics`."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time
from typing import get_args

from prometheus_client import CollectorRegistry, Gauge, generate_latest

from bugcurve.common.version import __version__
from bugcurve.forecast.documents import Forecast, Verdict
from bugcurve.reports.project_results import ProjectResults

METRICS = {
    "build_info": "Always 1; the label is the version that wrote this file.",
    "last_sync_timestamp_seconds": "When the last complete sync began; 0 if there has been none.",
    "last_forecast_timestamp_seconds": "When forecasts were last stored; 0 if never.",
    "observed_until_timestamp_seconds": "The last day of data, at midnight UTC.",
    "stale_after_seconds": "The project's stale_after_days. Absent for a file, which is never stale.",
    "stale_timestamp_seconds": "When the stored forecasts go stale. Absent for a file.",
    "stale": "1 if that moment has passed.",
    "failing": "1 if the last sync or run failed or never ended, or the project's settings have a mistake.",
    "current_releases": "Releases with a current forecast.",
    "release_info": "Always 1; the label is the release's stage.",
    "release_verdict": "1 for the release's verdict, 0 for the other two.",
    "release_rough_start_probability": "The chance of a rough start if it shipped today. Absent once shipped or stale.",
    "release_probability": "That a released version has settled, or that another's next 30 days stay within target.",
    "release_ready_timestamp_seconds": "The likely ready day, at midnight UTC. Absent when none is in sight.",
    "release_found_bugs": "Bugs found so far.",
    "release_open_bugs": "Bugs still open.",
    "release_open_blockers": "Blockers still open.",
    "release_new_bugs": "Percentiles of the new bugs to expect within the horizon.",
    "release_horizon_seconds": "The horizon of bugcurve_release_new_bugs.",
}

_DAY_SECONDS = 86400
_Sample = tuple[str, float | None, dict[str, str]]


def metrics_text(projects: Sequence[ProjectResults]) -> bytes:
    registry = CollectorRegistry()
    gauges: dict[str, Gauge] = {}
    for name, value, labels in _samples(projects):
        if value is None:
            continue
        if name not in gauges:
            gauges[name] = Gauge(name, METRICS[name], labels, namespace="bugcurve", registry=registry)
        gauges[name].labels(**labels).set(value)
    return generate_latest(registry)


def _samples(projects: Sequence[ProjectResults]) -> Iterator[_Sample]:
    yield "build_info", 1, {"version": __version__}
    for project in projects:
        labels = {"project": project.name}
        snapshot = project.snapshot
        yield "last_sync_timestamp_seconds", _timestamp(project.health.last_sync) or 0, labels
        yield "last_forecast_timestamp_seconds", _timestamp(snapshot.made_at) if snapshot else 0, labels
        yield "observed_until_timestamp_seconds", _timestamp(snapshot.as_of) if snapshot else None, labels
        if (days := project.health.stale_after_days) is not None:
            yield "stale_after_seconds", days * _DAY_SECONDS, labels
        yield "stale_timestamp_seconds", _timestamp(project.health.stale_at), labels
        yield "stale", project.is_stale, labels
        yield "failing", bool(project.health.failed_step), labels
        yield "current_releases", len(project.current), labels
        for forecast in project.current:
            yield from _release_samples(forecast)


def _release_samples(forecast: Forecast) -> Iterator[_Sample]:
    labels = {"project": forecast.project, "release": forecast.release}
    readiness, bugs = forecast.readiness, forecast.new_bugs
    yield "release_info", 1, labels | {"stage": forecast.stage}
    for verdict in get_args(Verdict):
        yield "release_verdict", readiness.verdict == verdict, labels | {"verdict": verdict}
    start = forecast.shipping.rough_start if forecast.shipping else None
    yield "release_rough_start_probability", start.probability if start else None, labels
    yield "release_probability", readiness.probability, labels
    yield (
        "release_ready_timestamp_seconds",
        _timestamp(readiness.ready_date.median) if readiness.ready_date else None,
        labels,
    )
    yield "release_found_bugs", forecast.found, labels
    yield "release_open_bugs", forecast.open, labels
    yield "release_open_blockers", forecast.open_blockers, labels
    yield "release_horizon_seconds", forecast.horizon_days * _DAY_SECONDS, labels
    for percentile, count in (("5", bugs.low), ("50", bugs.median), ("95", bugs.high)):
        yield "release_new_bugs", count, labels | {"percentile": percentile}


def _timestamp(when: date | None) -> int | None:
    if when is None:
        return None
    return int((when if isinstance(when, datetime) else datetime.combine(when, time(), UTC)).timestamp())
