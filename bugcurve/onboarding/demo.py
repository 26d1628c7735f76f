"""A seeded, simulated tracker for the demo. No figure in it describes a real project."""

import csv
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from bugcurve.errors import InputError

PROJECT = "simulated"

_SEED = 7
_TESTING_DAYS = 150
_DATABASE = "simulated.db"
_HEADING = "# Written by `bugcurve demo`. The issues and releases beside this file are simulated.\n"
_CONFIG = f"""{_HEADING}database = "sqlite:///{_DATABASE}"

[projects.{PROJECT}]
source = "file"
issues = "simulated-issues.csv"
releases = "simulated-releases.csv"
observed_until = {{last_day}}
"""
_PRIORITIES = {"Blocker": 0.04, "Critical": 0.11, "Major": 0.6, "Minor": 0.25}
_COMPONENTS = [f"module-{number:02}" for number in range(1, 61)]


@dataclass(frozen=True)
class _Version:
    name: str
    ships: int  # days from the last day simulated
    in_testing: int  # bugs expected before it ships
    in_the_field: int  # and after
    half_life: int  # days until half of those are reported


_VERSIONS = (
    _Version("1.0.0", -1750, 70, 90, 60),
    _Version("1.1.0", -1560, 55, 70, 55),
    _Version("1.2.0", -1370, 65, 85, 60),
    _Version("1.3.0", -1170, 60, 75, 50),
    _Version("1.4.0", -990, 75, 95, 60),
    _Version("1.5.0", -800, 60, 80, 55),
    _Version("2.0.0", -600, 90, 140, 55),  # has settled
    _Version("2.1.0", -75, 80, 150, 80),  # has not
    _Version("2.1.1", -12, 0, 30, 60),  # too little data
    _Version("3.0.0", 45, 110, 0, 60),  # unreleased
)
_PLANNED_ISSUES = 70  # for the unreleased version


@contextmanager
def fresh_demo(folder: Path, last_day: date) -> Iterator[Path]:
    """The demo's config, with an empty database. Simulated results are kept from the user's own database and server."""
    config = write_demo(folder, last_day)
    (folder / _DATABASE).unlink(missing_ok=True)  # an earlier demo's days were shifted to end on another date
    users_own = {name: os.environ.pop(name) for name in ("BUGCURVE_DATABASE", "PREFECT_API_URL") if name in os.environ}
    try:
        yield config
    finally:
        os.environ.update(users_own)


def write_demo(folder: Path, last_day: date) -> Path:
    """Write the tracker's exports and a config into `folder`, and return the config's path."""
    config = folder / "bugcurve.toml"
    if config.exists() and not config.read_bytes().startswith(_HEADING.encode()):
        raise InputError(f"{config} is not the demo's own config, so it was left alone. Choose another --folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        releases = [
            {"name": v.name, "release_date": last_day + timedelta(v.ships), "released": str(v.ships <= 0).lower()}
            for v in _VERSIONS
        ]
        _write_csv(folder / "simulated-releases.csv", releases)
        _write_csv(folder / "simulated-issues.csv", [*_issues(last_day)])
        config.write_bytes(_CONFIG.format(last_day=last_day).encode())
    except OSError as error:
        raise InputError(f"Cannot write the demo to {folder}: {error.strerror}. Choose another --folder.") from None
    return config


def _write_csv(path: Path, rows: list[dict[str, object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def _issues(last_day: date) -> Iterator[dict[str, object]]:
    random = np.random.default_rng(_SEED)
    first = _VERSIONS[0].ships - _TESTING_DAYS
    reports = [(day, "Bug", version.name) for version in _VERSIONS for day in _bug_days(version, random)]
    for kind, count in (("Bug", 250), ("Improvement", 500), ("Task", 300)):
        reports += [(int(day), kind, "") for day in random.integers(first, 1, count)]
    popularity = 1 / np.arange(1, len(_COMPONENTS) + 1)
    for number, (opened, kind, version) in enumerate(sorted(report for report in reports if report[0] <= 0), 1):
        priority = random.choice([*_PRIORITIES], p=[*_PRIORITIES.values()])
        urgent = priority == "Blocker"
        closed = opened + int(random.lognormal(np.log(8 if urgent else 18), 0.9))
        is_closed = closed <= 0 and (urgent or random.random() > 0.06)
        yield {
            "key": f"SIM-{number}",
            "summary": f"Simulated {kind.lower()} {number}",
            "type": kind,
            "status": "Closed" if is_closed else "Open",
            "resolution": "Fixed" if is_closed else "",
            "priority": priority,
            "created": last_day + timedelta(opened),
            "resolved": last_day + timedelta(closed) if is_closed else "",
            "affects_versions": version,
            "fix_versions": "",
            "components": random.choice(_COMPONENTS, p=popularity / popularity.sum()),
        }
    yield from _planned_work(last_day, number + 1, random)


def _planned_work(last_day: date, first_number: int, random: np.random.Generator) -> Iterator[dict[str, object]]:
    """Most was planned at the outset, and it is being done at an even pace."""
    coming = _VERSIONS[-1]
    began = coming.ships - _TESTING_DAYS
    for number in range(first_number, first_number + _PLANNED_ISSUES):
        opened = min(began + int(random.exponential(15)), 0)
        closed = int(random.integers(opened, coming.ships - 10))
        yield {
            "key": f"SIM-{number}",
            "summary": f"Simulated improvement {number}",
            "type": "Improvement",
            "status": "Closed" if closed <= 0 else "Open",
            "resolution": "Fixed" if closed <= 0 else "",
            "priority": "Major",
            "created": last_day + timedelta(opened),
            "resolved": last_day + timedelta(closed) if closed <= 0 else "",
            "fix_versions": coming.name,
        }


def _bug_days(version: _Version, random: np.random.Generator) -> list[int]:
    """Testing finds bugs in a hump that tails off towards the release; users then find them at a fading rate."""
    testing = -_TESTING_DAYS * random.beta(2.5, 2.2, random.poisson(version.in_testing))
    field = random.exponential(version.half_life / np.log(2), random.poisson(version.in_the_field))
    return [version.ships + int(np.floor(day)) for day in (*testing, *field)]
