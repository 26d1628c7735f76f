import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

from bugcurve.flows.environment import NO_TELEMETRY, prefect_environment
from bugcurve.flows.server import lasting_server
from tests.flows.api import Api

# Prefect's own pace would have the tests wait for most of their time.
BRISK = {
    "PREFECT_SERVER_API_PORT": "0",
    "PREFECT_RUNNER_POLL_FREQUENCY": "1",
    "PREFECT_WORKER_QUERY_SECONDS": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
}


@pytest.fixture(scope="package")
def prefect_server(tmp_path_factory):
    """One real server for this folder. Mark its tests `xdist_group("prefect")`, so that only one is started."""
    folder = tmp_path_factory.mktemp("prefect")
    with ExitStack() as session:
        with pytest.MonkeyPatch.context() as patch:
            for name, value in (BRISK | {"PREFECT_HOME": str(folder), "PREFECT_SERVER_UI_ENABLED": "false"}).items():
                patch.setenv(name, value)
            with prefect_environment(folder / "bugcurve.toml") as home:
                server = session.enter_context(lasting_server(home))
        yield Api(server.url, server.password)


@pytest.fixture(autouse=True)
def no_prefect_settings_from_the_shell(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PREFECT_") and name not in NO_TELEMETRY]:
        monkeypatch.delenv(name)


@pytest.fixture
def api(prefect_server, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", prefect_server.url)
    monkeypatch.setenv("PREFECT_API_AUTH_STRING", prefect_server.password)
    return prefect_server


@dataclass(frozen=True)
class Started:
    process: subprocess.Popen
    log_path: Path

    @property
    def log(self):
        return self.log_path.read_text()

    @property
    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@pytest.fixture
def start(tmp_path):
    """Starts `python -m ARGUMENTS` in the test's folder, and ends whatever is left of it afterwards."""
    started = []

    def start_one(*arguments, prefix=(), **variables):
        log_path = tmp_path / f"process-{len(started)}.log"
        with log_path.open("w") as log:
            environment = os.environ | BRISK | variables
            command = [*prefix, sys.executable, "-m", *arguments]
            process = subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=log, stderr=subprocess.STDOUT)
        started.append(Started(process, log_path))
        return started[-1]

    yield start_one
    for each in started:
        print(each.log)
        if each.process.poll() is None:
            for process in (*each.children, each.process):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            each.process.wait()
