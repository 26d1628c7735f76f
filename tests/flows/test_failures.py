"""Nights that go wrong under a real `serve`, and where each of them shows."""

import re
import signal
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest

from tests.fakes import FakeJiraServer, Reply
from tests.operations import eventually, exported, has_ended, obeying_permissions, query, run_steps, tracked
from tests.workspaces import write_config

pytestmark = [
    pytest.mark.xdist_group("prefect"),
    pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs Linux"),
]

YEARLY = {"schedule": "0 2 1 1 *"}
EVERYWHERE = {"status", "view", "/metrics", "/healthz", "metrics.prom", "page"}


class Site:
    """A `serve` of the live project `app` and the export `other`, after a first good night."""

    def __init__(self, start, cli, api, folder, tracker):
        self.cli, self.api, self.tracker, self.reports = cli, api, tracker, folder / "reports"
        self.projects = {
            "app": tracked(tracker, datetime.now(UTC).date(), **YEARLY),
            "other": exported(folder) | YEARLY,
        }
        self.config = write_config(folder, self.projects)
        run_steps(self.config)
        self.start = lambda: start("bugcurve", "serve", "--listen", "127.0.0.1:0", prefix=obeying_permissions())
        self.serve = self.start()
        self.address = eventually(lambda: re.search(r"(?s)The report is at (\S+),.*other: scheduled", self.serve.log))[
            1
        ]

    def get(self, path):
        return httpx.get(f"{self.address}{path}", timeout=60, trust_env=False)

    def begin(self, *names):
        for name in names:
            self.api.post(f"/deployments/{self.api.deployments(self.config)[name]['id']}/create_flow_run")

    def night(self, *names):
        """The state in which each project's run ends."""
        before = len(self.api.ended_runs(self.config))
        self.begin(*names)
        eventually(lambda: len(self.api.ended_runs(self.config)) == before + len(names))
        return {run["parameters"]["project"]: run["state_type"] for run in self.api.ended_runs(self.config)[before:]}

    def wait_for_sync(self):
        """Returns the worker, which is stuck for as long as the tracker's lock is held."""
        eventually(lambda: query(self.config, "SELECT 1 FROM runs WHERE kind = 'sync' AND outcome = 'running'"))
        eventually(lambda: any(self.api.tasks(run) for run in self.api.runs(self.config, "RUNNING")))
        [worker] = self.serve.children
        return worker

    def files_failing(self, name):
        shown = {
            "metrics.prom": f'bugcurve_failing{{project="{name}"}} 1.0' in (self.reports / "metrics.prom").read_text(),
            "page": f"of {name} failed" in (self.reports / "index.html").read_text(),
        }
        return {place for place, is_shown in shown.items() if is_shown}

    def failing(self, name):
        """The places that show it. `status` comes last, since it may record what it finds."""
        shown = {
            "view": ("failing",) in query(self.config, f"SELECT health FROM sync_health WHERE project = '{name}'"),
            "/metrics": f'bugcurve_failing{{project="{name}"}} 1.0' in self.get("/metrics").text,
            "/healthz": self.get("/healthz").json()["projects"][name] != "ok",
        }
        files = self.files_failing(name)
        shown["status"] = self.cli("status", name, "--check").code == 3
        return files | {place for place, is_shown in shown.items() if is_shown}

    def error(self, name):
        return self.cli("status", name, "--json").json[0]["last_error"]["message"]


def test_every_failure_shows_and_the_other_project_still_runs(start, cli, api, tmp_path):
    """One test, since starting `serve` costs more than all the rest."""
    with FakeJiraServer() as tracker:
        site = Site(start, cli, api, tmp_path, tracker)
        assert (site.failing("app"), site.get("/healthz").status_code) == (set(), 200)
        eventually(lambda: api.deployments(site.config)["app"]["status"] == "READY")
        assert site.serve.children == []  # it uses the user's server, and has no worker until one is needed
        for fault in (a_killed_run, a_typo, a_full_disk, a_read_only_output, a_rate_limit, a_cancelled_run):
            fault(site)
            eventually(lambda: not site.failing("app") | site.failing("other"))
        serve_itself_killed(site)


def a_killed_run(site):
    with site.tracker.lock:
        site.begin("app")
        site.wait_for_sync().kill()
        eventually(lambda: site.files_failing("app") == {"page", "metrics.prom"})
        assert (site.failing("app"), site.failing("other")) == (EVERYWHERE, set())
        assert site.get("/healthz").status_code == 503
        site.begin("other")
    ended = eventually(lambda: len(ended := site.api.ended_runs(site.config)) == 3 and ended)
    assert sorted((run["parameters"]["project"], run["state_type"]) for run in ended) == [
        ("app", "COMPLETED"),
        ("app", "CRASHED"),
        ("other", "COMPLETED"),
    ]
    assert re.search(r"Error: app .* killed by signal 9.*\n.*trying again", site.serve.log)


def a_typo(site):
    write_config(site.config.parent, site.projects | {"app": site.projects["app"] | {"confidnce": 0.9}})
    eventually(lambda: site.api.runs(site.config, "FAILED"))
    assert site.night("other") == {"other": "COMPLETED"}
    assert (site.failing("app"), site.failing("other")) == (EVERYWHERE, set())
    assert "Did you mean 'confidence'" in site.error("app")
    before = len(site.api.ended_runs(site.config))
    write_config(site.config.parent, site.projects)  # which is run at once
    eventually(lambda: len(site.api.ended_runs(site.config)) > before)


def a_full_disk(site):
    """No file may grow past a size that the database's log has passed already. An open reader keeps it there."""
    file, processes = (
        site.config.with_name("bugcurve.db"),
        [psutil.Process(site.serve.process.pid), *site.serve.children],
    )
    with closing(sqlite3.connect(file)) as reader, closing(sqlite3.connect(file, isolation_level=None)) as writer:
        cursor = reader.execute("SELECT * FROM binned_counts")
        writer.execute("CREATE TABLE filler AS SELECT zeroblob(2000000)")
        for process in processes:
            process.rlimit(psutil.RLIMIT_FSIZE, (1_000_000, psutil.RLIM_INFINITY))
        assert site.night("app") == {"app": "FAILED"}
        assert site.failing("app") == EVERYWHERE - {"view"}
        assert "Check the free space" in site.error("app")
        assert site.failing("app") == EVERYWHERE  # `status` had room to record it
        cursor.close()
    for process in (processes[0], *site.serve.children):
        process.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY,) * 2)
    assert site.night("app") == {"app": "COMPLETED"}


def a_read_only_output(site):
    site.reports.chmod(0o555)
    site.night("app", "other")
    # The first may leave publishing to the second, and fails all the same.
    eventually(lambda: site.failing("app") & site.failing("other") == EVERYWHERE - {"page", "metrics.prom"})
    assert "Cannot publish" in site.error("app")
    site.reports.chmod(0o755)
    assert set(site.night("app", "other").values()) == {"COMPLETED"}


def a_rate_limit(site):
    site.tracker.fail(Reply(429, headers={"Retry-After": "3600"}))
    assert site.night("app") == {"app": "FAILED"}
    [retry] = [run for run in site.api.runs(site.config, "SCHEDULED") if not run["auto_scheduled"]]
    wait = datetime.fromisoformat(retry["expected_start_time"]) - datetime.now(UTC)
    assert (timedelta(minutes=50) < wait < timedelta(minutes=62), retry["name"].endswith(", retry 1")) == (True, True)
    assert site.night("app") == {"app": "COMPLETED"}


def a_cancelled_run(site):
    with site.tracker.lock:
        site.begin("app")
        [run] = eventually(lambda: [run for run in site.api.runs(site.config, "RUNNING") if site.api.tasks(run)])
        site.api.post(f"/flow_runs/{run['id']}/set_state", state={"type": "CANCELLING"})  # as Prefect's UI does
        eventually(lambda: site.api.runs(site.config, "CANCELLED"))
    assert site.night("app") == {"app": "COMPLETED"}


def serve_itself_killed(site):
    with site.tracker.lock:
        site.begin("app")
        eventually(lambda: query(site.config, "SELECT 1 FROM runs WHERE kind = 'sync' AND outcome = 'running'"))
        [killed] = eventually(lambda: [run for run in site.api.runs(site.config, "RUNNING") if site.api.tasks(run)])
        workers = site.serve.children
        site.serve.process.kill()
        eventually(lambda: all(map(has_ended, workers)))
    assert "Traceback" not in site.serve.log
    assert [run["id"] for run in site.api.runs(site.config, "RUNNING")] == [killed["id"]]

    serve = site.start()
    eventually(lambda: "app as of" in serve.log and not site.api.runs(site.config, "RUNNING", "PENDING"))
    assert killed["id"] in [run["id"] for run in site.api.runs(site.config, "CRASHED")]
    eventually(lambda: {task["state_type"] for task in site.api.tasks(killed)} == {"CRASHED"})
    assert site.cli("status", "--check").code == 0

    with site.tracker.lock:  # a stop in mid-sync leaves nothing running either
        site.begin("app")
        eventually(lambda: site.api.runs(site.config, "RUNNING"))
        serve.process.send_signal(signal.SIGINT)
        assert serve.process.wait(120) == 0
    assert (len(site.api.runs(site.config, "CANCELLED")), site.api.runs(site.config, "RUNNING")) == (2, [])
    assert [each["paused"] for each in site.api.deployments(site.config).values()] == [True] * 3
    assert "Traceback" not in serve.log
