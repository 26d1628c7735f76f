"""Does a first sync take time in proportion to the issues, and memory that does not grow with them?

    python -m benchmarks.sync [--tracker github|server|cloud]

The trackers are simulated, on loopback. Each sync runs in a process of its own, so its CPU time and peak memory
leave out the server's.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from bugcurve import Workspace

SIZES = (20_000, 200_000)


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss would start from the size of the parent, which holds the tracker
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(config):
    with Workspace.open(config) as workspace:
        import_module(f"bugcurve.connectors.{workspace.config.project('app').source.source}.connector")
        started = time.process_time()
        stored = workspace.sync("app").stored
        print(json.dumps([stored, time.process_time() - started, peak_megabytes()]))


def first_sync(tracker, size):
    from tests.fakes.mirror import LONG_AGO
    from tests.workspaces import write_config

    for at in range(size):
        # Every 2,000 issues, a bulk edit leaves 250 with one timestamp.
        minutes = at - at % 2_000 if at % 2_000 < 250 else at
        tracker.add_issue(LONG_AGO + timedelta(minutes=minutes), labels=("bug",), affects_versions=("1.0",))
    with tracker, TemporaryDirectory() as folder:
        config = write_config(Path(folder), {"app": tracker.settings(token_env="")})
        command = [sys.executable, "-c", f"import {__spec__.name} as it; it.measure({str(config)!r})"]
        stored, seconds, megabytes = json.loads(subprocess.check_output(command))
        requests = len(tracker.requests)
        with Workspace.open(config) as workspace:
            workspace.sync("app")
    if stored != size:
        raise SystemExit(f"Stored {stored:,} of {size:,} issues.")
    return seconds, megabytes, requests, len(tracker.requests) - requests


def main():
    from tests.fakes import FakeGitHub, FakeJiraCloud, FakeJiraServer

    trackers = {"github": (FakeGitHub, 100), "server": (FakeJiraServer, 1_000), "cloud": (FakeJiraCloud, 100)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_dir", nargs="?", help="not used: no real tracker at hand is this large")
    parser.add_argument("--tracker", choices=trackers, default="github", help="server and cloud are JIRA's")
    name = parser.parse_args().tracker
    kind, page_size = trackers[name]
    print(f"A simulated tracker ({name}, {page_size:,} rows a page) on loopback, into SQLite.\n")
    print(f"{'Issues':>7}{'CPU s':>8}{'Peak MB':>9}{'Requests':>10}{'Allowed':>9}{'Quiet night':>13}")
    # The short run varies with the machine's load, so it is made twice on each side of the long one.
    shorts = [first_sync(kind(page_cap=page_size), SIZES[at == 2]) for at in range(5)]
    large = shorts.pop(2)
    small = [mean(column) for column in zip(*shorts, strict=True)]
    for size, (seconds, megabytes, requests, quiet) in zip(SIZES, (small, large), strict=True):
        print(f"{size:7,}{seconds:8.1f}{megabytes:9.0f}{requests:10,}{int(1.1 * size / page_size + 10):9,}{quiet:13}")
    time_ratio, memory_ratio = large[0] / small[0], large[1] / small[1]
    print(f"\n{SIZES[1] // SIZES[0]}x the issues: {time_ratio:.1f}x the time, {memory_ratio:.2f}x the peak memory")


if __name__ == "__main__":
    main()
