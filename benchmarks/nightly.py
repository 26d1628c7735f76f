"""What a night costs under `bugcurve run` and under `bugcurve serve`, and how that grows with the number of projects.

Each night gives every project a new day to sync, forecast and publish. `serve` is measured from its start to its exit,
with its Prefect server and its workers, so it is charged for a start-up that it really pays only once.

Usage: python -m benchmarks.nightly [--projects N ...]
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path

import psutil

from bugcurve.flows.server import running_server
from bugcurve.storage.runs import runs
from tests.flows.api import Api
from tests.operations import TODAY, exported, opened, run_steps
from tests.workspaces import write_config

SIZES = (10, 30, 100)
COMMAND = [sys.executable, "-m", "bugcurve"]


def cpu_of_children():
    return os.times().children_user + os.times().children_system


def cpu_and_memory(process):
    """Of a process that is still running, with all that it has started."""
    family = [process, *process.children(recursive=True)]
    return sum(sum(each.cpu_times()[:4]) for each in family), sum(each.memory_info().rss for each in family)


def under_run(config):
    before = cpu_of_children()
    subprocess.run([*COMMAND, "run", "--config", config], check=True, capture_output=True)
    return cpu_of_children() - before


def under_serve(config, names, day):
    """CPU seconds in all; those for each project, from the first one's end to the last page; the most memory."""
    with opened(config)[1] as database, database.writing() as connection:  # so that every project is due
        connection.execute(runs.update().values(started=datetime.now(UTC) - timedelta(400)))
    before, first_done, most_memory = cpu_of_children(), None, 0
    log, summary = config.with_name("serve.log"), config.parent / "reports" / "summary.json"
    with log.open("w") as file:
        serve = psutil.Popen([*COMMAND, "serve", "--config", config], stdout=file, stderr=file)
    try:
        done = 0
        while done < len(names) or summary.read_text().count(f'"as_of":"{day}"') < 2 * len(names):
            assert serve.poll() is None, log.read_text()
            assert "Error" not in log.read_text(), log.read_text()
            time.sleep(0.2)
            done = log.read_text().count(" as of ")
            cpu, memory = cpu_and_memory(serve)
            first_done, most_memory = first_done or (done and (done, cpu)), max(most_memory, memory)
        each = (cpu_and_memory(serve)[0] - first_done[1]) / (len(names) - first_done[0])
        server = running_server(config.with_name(".bugcurve-prefect"))
        deployments = Api(server.url, server.password).deployments(config)
        assert {name: deployments[name]["name"] for name in names} == dict(zip(names, names, strict=True))
    finally:
        serve.send_signal(signal.SIGTERM)
        serve.wait()
    return cpu_of_children() - before, each, most_memory


def main(sizes):
    for name in [name for name in os.environ if name.startswith(("PREFECT_", "BUGCURVE_"))]:
        del os.environ[name]
    os.environ["PREFECT_SERVER_API_PORT"] = "0"
    sizes, costs, nights = sorted(sizes), [], count()
    print("Simulated projects of 110 bugs in two current releases, on SQLite. CPU time, the Prefect server's included.")
    print("projects  run s  serve s  serve/run  serve, ms a project  serve, MB")
    with tempfile.TemporaryDirectory() as root:
        settings = exported(Path(root)) | {"schedule": "0 2 1 1 *"}

        def next_night(size):
            day, names = TODAY + timedelta(next(nights)), [f"project-{number}" for number in range(size)]
            return write_config(Path(root), dict.fromkeys(names, settings | {"observed_until": day})), names, day

        # Prefect's very first start makes its database, and a first night also backtests. Neither is measured.
        under_run(next_night(2)[0])
        under_serve(*next_night(2))
        for size in sizes:
            run_steps(next_night(size)[0])
            run = under_run(next_night(size)[0])
            serve, each, memory = under_serve(*next_night(size))
            costs.append(each)
            print(
                f"{size:8}{run:7.1f}{serve:9.1f}{serve / run:11.2f}{1000 * each:21.0f}{memory / 2**20:11.0f}",
                flush=True,
            )
    print(f"Under serve a project among {sizes[-1]} costs {costs[-1] / costs[0]:.2f} times one among {sizes[0]}.")
    print(
        "That leaves out starting up, which would flatter the larger number. Every deployment has its project's name."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("data", nargs="?", help="not used; `make bench` passes it to every benchmark")
    parser.add_argument("--projects", nargs="+", type=int, default=SIZES)
    main(parser.parse_args().projects)
