import json
import os
import socket
import uuid
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pytest
import sqlalchemy as sa
from hypothesis import HealthCheck, settings

from bugcurve.cli.app import main
from tests.missing import give_up

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_terminal_summary(terminalreporter):
    """A line for each reason to skip, where pytest's own summary has one for each test."""
    reasons = Counter(report.longrepr[-1] for report in terminalreporter.stats.get("skipped", []))
    for reason, tests in reasons.most_common():
        terminalreporter.line(f"{reason} ({tests})", yellow=True)


@pytest.fixture(autouse=True)
def no_settings_from_the_shell(monkeypatch):
    for name in ("BUGCURVE_CONFIG", "BUGCURVE_DATABASE", "GITHUB_TOKEN", "JIRA_TOKEN", "JIRA_EMAIL"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def dead_proxy():
    """A port of our own on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"


@pytest.fixture(autouse=True)
def no_other_host(monkeypatch, dead_proxy):
    """`add` looks at the tracker that it is given, so a real address in a test must lead nowhere."""
    for name, value in {
        "http_proxy": dead_proxy,
        "https_proxy": dead_proxy,
        "no_proxy": "127.0.0.1,localhost,::1",
    }.items():
        monkeypatch.setenv(name, value)
        monkeypatch.setenv(name.upper(), value)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real trackers and published series, which is not ours to ship."""
    folder = Path(os.environ.get("BUGCURVE_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not (folder / "trackers").is_dir():
        pytest.skip("no real data: set BUGCURVE_TEST_DATA to a folder with trackers/, classic/ and samples/")
    return folder


@pytest.fixture
def postgres_url():
    """A new, empty database on the test server."""
    server = os.environ.get("BUGCURVE_TEST_POSTGRES")
    if not server:
        give_up("no PostgreSQL server: set BUGCURVE_TEST_POSTGRES to a URL whose user may create databases")
    name = f"bugcurve_{uuid.uuid4().hex}"
    admin = sa.create_engine(sa.make_url(server).set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with admin.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield sa.make_url(server).set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    admin.dispose()


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    return f"sqlite:///{tmp_path}/bugcurve.db" if request.param == "sqlite" else request.getfixturevalue("postgres_url")


@dataclass(frozen=True)
class Outcome:
    code: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs `bugcurve ARGUMENTS` in this process, in the test's folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
