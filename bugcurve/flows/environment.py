"""The environment in which Prefect is imported. Whatever the user has set is left as it is."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.request import getproxies_environment

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}

_PRIVATE_HOME = ".bugcurve-prefect"
_QUIET = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL", "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL"}


def switch_off_telemetry() -> None:
    for name, value in NO_TELEMETRY.items():
        os.environ.setdefault(name, value)


def wants_prefects_log() -> bool:
    return "PREFECT_LOGGING_LEVEL" in os.environ or "PREFECT_DEBUG_MODE" in os.environ


def prefect_home(config_path: Path) -> Path:
    return Path(os.environ.get("PREFECT_HOME") or config_path.parent / _PRIVATE_HOME).expanduser().absolute()


@contextmanager
def prefect_environment(config_path: Path) -> Iterator[Path]:
    """Yields Prefect's home: a temporary one if the config's folder is read-only."""
    home = prefect_home(config_path)
    with ExitStack() as stack:
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError:
            home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bugcurve-prefect-")))
        changes = {"PREFECT_HOME": str(home)} | ({} if wants_prefects_log() else _QUIET)
        if (proxies := getproxies_environment()) and proxies.get("no") != "*":
            # A proxy that is there for the trackers cannot reach a server on loopback.
            changes["no_proxy"] = f"{proxies.get('no', '')},127.0.0.1".lstrip(",")
        with _changed(changes):
            yield home


@contextmanager
def _changed(changes: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
