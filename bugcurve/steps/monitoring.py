"""What `serve --listen` answers. Metrics and health are read when asked for, so they change on time."""

from collections.abc import Callable
from contextlib import AbstractContextManager, closing

from starlette.responses import JSONResponse, Response

from bugcurve.config import Config
from bugcurve.reports.metrics import metrics_text
from bugcurve.reports.web_server import serving, web_app
from bugcurve.steps.health import check_health
from bugcurve.steps.publish import project_results
from bugcurve.storage import Database

_PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8"
_UNHEALTHY = {"failing", "interrupted", "stale"}


def listening(address: str, config: Callable[[], Config]) -> AbstractContextManager[str]:
    answers = {"/metrics": lambda: _metrics(config()), "/healthz": lambda: _health(config())}
    return serving(web_app(lambda: config().output, answers), address)


def _metrics(config: Config) -> Response:
    with closing(Database(config.database, config.path.parent)) as database:
        results = [project_results(config, database, name) for name in config.names]
    return Response(metrics_text(results), media_type=_PROMETHEUS_TEXT)


def _health(config: Config) -> Response:
    with closing(Database(config.database, config.path.parent)) as database:
        states = {name: check_health(config, database, name).state for name in config.names}
    is_well = _UNHEALTHY.isdisjoint(states.values())
    return JSONResponse({"ok": is_well, "projects": states}, 200 if is_well else 503)
