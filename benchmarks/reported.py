"""How much does reading versions from bodies add to a first sync's CPU time?

    python -m benchmarks.reported [DATA_DIR]

A simulated GitHub on loopback serves issues with bodies to a sync in a process of its own. The reader is on for every
other page, so the machine's load weighs on both halves alike, and the difference is reading and storing what is kept.
First 20,000 generated forms are read, no two alike. With a data folder, so are the real bodies in its `reported/`.
"""

import argparse
import json
import random
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from bugcurve import Workspace
from bugcurve.connectors.github import payloads
from bugcurve.steps.sync import sync

BODIES = 20_000
ROUNDS = 3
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


class Alternation:
    """Takes a sync's progress, which comes after each page is stored, and switches the reader on and off."""

    def __init__(self):
        self._readers = (lambda *arguments: (), payloads.version_clues)
        self._reads, self._done, self._time = True, 0, None
        self.seconds, self.issues = [0, 0], [0, 0]  # without the reader, and with it

    def __call__(self, message, done=None, total=None):
        if not message.endswith("issues"):
            return
        if self._time is not None:  # the first page also bears the cost of starting
            self.seconds[self._reads] += time.process_time() - self._time
            self.issues[self._reads] += done - self._done
        self._reads = not self._reads
        payloads.version_clues = self._readers[self._reads]
        self._done, self._time = done, time.process_time()


def measure(config):
    alternation = Alternation()
    with Workspace.open(config) as workspace:
        sync(workspace.project("app"), False, alternation)
    print(
        json.dumps([seconds / issues for seconds, issues in zip(alternation.seconds, alternation.issues, strict=True)])
    )


def first_sync(tracker):
    """CPU seconds an issue, without the reader and with it."""
    from tests.workspaces import write_config

    with TemporaryDirectory() as folder:
        config = write_config(Path(folder), {"app": tracker.settings(token_env="", attribution="reported")})
        command = [sys.executable, "-c", f"import {__spec__.name} as it; it.measure({str(config)!r})"]
        return json.loads(subprocess.check_output(command))


def compare(name, bodies):
    from tests.fakes import FakeGitHub
    from tests.fakes.mirror import LONG_AGO

    with FakeGitHub() as tracker:
        for at, body in enumerate(bodies):
            tracker.add_issue(LONG_AGO + timedelta(minutes=at), labels=("bug",), body=body)
        rounds = sorted((first_sync(tracker) for _ in range(ROUNDS)), key=lambda pair: pair[1] / pair[0])
    without, with_reader = (1e6 * seconds for seconds in rounds[ROUNDS // 2])
    sizes = f"{len(bodies) // 2:12,}{mean(map(len, bodies)):12,.0f}"
    print(f"{name:<10}{sizes}{without:12.0f}{with_reader:9.0f}{with_reader / without - 1:7.0%}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_dir", nargs="?")
    folder = parser.parse_args().data_dir
    print(f"CPU time an issue in a first sync into SQLite; the median of {ROUNDS} rounds.\n")
    print(f"{'':<10}{'Bodies read':>12}{'Characters':>12}{'µs without':>12}{'µs with':>9}{'Added':>7}")
    rng = random.Random(0)
    compare("generated", [generated_form(rng) for _ in range(2 * BODIES)])
    if folder:
        compare("real", real_bodies(folder))


if __name__ == "__main__":
    main()
