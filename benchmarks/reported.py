"""How much does reading versions from bodies add to a first sync's CPU time?

    python -m benchmarks.reported [DATA_DIR]

A simulated GitHub on loopback serves 20,000 issues with bodies. Each sync runs in a process of its own, in turn with
the reader and with one that finds nothing, so the difference is the reading and the storing of what it keeps.
The bodies are generated forms, no two alike; with a data folder, the real ones in its `reported/` are timed as well.
"""

import argparse
import json
import random
import subprocess
import sys
import time
from datetime import timedelta
from importlib import import_module
from itertools import cycle, islice
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory

from bugcurve import Workspace
from bugcurve.connectors.github import payloads

BODIES = 20_000
ROUNDS = 5
WORDS = "the a window cursor file opens crashes when after with saving I it does not and then again. Expected, error"


def generated_form(rng):
    def prose(words):
        return " ".join(rng.choices(WORDS.split(), k=rng.randint(words // 2, 2 * words)))

    def version():
        return ".".join(str(rng.randrange(top)) for top in (20, 30, 10))

    frames = (
        f"  at {prose(2)} (src/file{rng.randrange(999)}.c:{rng.randrange(999)})" for _ in range(rng.randrange(15))
    )
    answers = {
        "Problem": prose(60) + f" since {version()}." * (rng.random() < 0.2),
        "Steps to reproduce": f"1. {prose(10)}\n2. {prose(10)}\n```\n" + "\n".join(frames) + "\n```",
        "Expected behavior": prose(20),
        "App version": f"v{version()}" + f"-dev-{rng.randrange(2000)}+g{rng.getrandbits(36):x}" * (rng.random() < 0.5),
        "Operating system": f"{rng.choice(['Ubuntu', 'macOS', 'Windows', 'Arch Linux'])} {version()}",
        "Terminal": f"{rng.choice(['kitty', 'xterm', 'foot'])} {version()}",
    }
    return "\n\n".join(f"### {heading}\n\n{answer}" for heading, answer in answers.items())


def real_bodies(folder):
    files = sorted(Path(folder, "reported").glob("*/issues.json"))
    return [issue["body"] or "" for file in files for issue in json.loads(file.read_text(encoding="utf-8"))]


def measure(config, reads):
    if not reads:
        payloads.version_clues = lambda *arguments: ()
    with Workspace.open(config) as workspace:
        import_module("bugcurve.connectors.github.connector")
        started = time.process_time()
        stored = workspace.sync("app").stored
        print(json.dumps([stored, time.process_time() - started]))


def first_sync(tracker, reads):
    from tests.workspaces import write_config

    with TemporaryDirectory() as folder:
        config = write_config(Path(folder), {"app": tracker.settings(token_env="", attribution="reported")})
        command = [sys.executable, "-c", f"import {__spec__.name} as it; it.measure({str(config)!r}, {reads})"]
        stored, seconds = json.loads(subprocess.check_output(command))
    if stored != BODIES:
        raise SystemExit(f"Stored {stored:,} of {BODIES:,} issues.")
    return seconds


def compare(name, bodies):
    from tests.fakes import FakeGitHub
    from tests.fakes.mirror import LONG_AGO

    with FakeGitHub() as tracker:
        for at, body in enumerate(bodies):
            tracker.add_issue(LONG_AGO + timedelta(minutes=at), labels=("bug",), body=body)
        pairs = [(first_sync(tracker, False), first_sync(tracker, True)) for _ in range(ROUNDS)]
    without, with_reader = map(median, zip(*pairs, strict=True))
    added = median(after / before - 1 for before, after in pairs)
    print(f"{name:<10}{mean(map(len, bodies)):11,.0f}{without:15.2f}{with_reader:12.2f}{added:8.0%}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_dir", nargs="?")
    folder = parser.parse_args().data_dir
    print(f"A first sync of {BODIES:,} issues into SQLite; the median of {ROUNDS} rounds.\n")
    print(f"{'Bodies':<10}{'Characters':>11}{'CPU s without':>15}{'CPU s with':>12}{'Added':>8}")
    rng = random.Random(0)
    compare("generated", [generated_form(rng) for _ in range(BODIES)])
    if folder:
        compare("real", [*islice(cycle(real_bodies(folder)), BODIES)])


if __name__ == "__main__":
    main()
