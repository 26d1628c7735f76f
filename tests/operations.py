"""A small project with a known past, and ways to compare what runs leave behind."""

import os
import shutil
import time
from contextlib import closing
from datetime import UTC, date, datetime, timedelta

import psutil
import sqlalchemy as sa

from bugcurve.config import load_config_leniently
from bugcurve.steps.nightly import run_projects
from bugcurve.storage import Database
from bugcurve.storage.locks import project_lock_if_free
from bugcurve.storage.schema import metadata
from tests.missing import give_up
from tests.workspaces import write_export

TODAY = date(2024, 6, 3)  # a Monday
TONIGHT = datetime(2024, 6, 3, 2, 0, 30, tzinfo=UTC)


def history(today=TODAY, settled="1.0"):
    """The issues and releases of a project with one release that has settled and one, 2.0, that has not."""
    releases = {settled: today - timedelta(600), "2.0": today - timedelta(60)}
    ages = {settled: [int(1.06**n) + n // 2 for n in range(80)], "2.0": [n * 2 for n in range(30)]}
    issues = [
        {"created": day, "resolved": day + timedelta(1), "affects_versions": [name]}
        for name, shipped in releases.items()
        for day in (shipped + timedelta(age) for age in ages[name])
    ]
    return issues, releases


def exported(folder, name="app", settled="1.0"):
    return write_export(folder, *history(settled=settled), name) | {"observed_until": TODAY}


def tracked(tracker, today=TODAY, settled="1.0", **settings):
    issues, releases = history(today, settled)
    for name, day in releases.items():
        tracker.add_release(name, day)
    for issue in issues:
        tracker.add_issue(issue["created"], closed=issue["resolved"], affects_versions=issue["affects_versions"])
    return tracker.settings(max_wait_seconds=0, **settings)


def opened(config_path):
    config = load_config_leniently(config_path)
    return config, closing(Database(config.database, config.path.parent))


def run_steps(config_path, **options):
    """A run of every project, without Prefect."""
    config, opening = opened(config_path)
    with opening as database:
        return run_projects(config, database, config.names, **options)


def is_project_locked(database, name):
    with project_lock_if_free(database, name) as taken:
        return not taken


def query(config_path, sql):
    with opened(config_path)[1] as database, database.reading() as connection:
        return [tuple(row) for row in connection.execute(sa.text(sql))]


def tables(config_path, *names, without=()):
    """The sorted rows of the named tables, by default all, with values read alike from either database."""
    with opened(config_path)[1] as database, database.reading() as connection:
        return {
            name: sorted(
                (
                    {column: value for column, value in row.items() if column not in without}
                    for row in connection.execute(metadata.tables[name].select()).mappings()
                ),
                key=repr,
            )
            for name in names or metadata.tables
        }


def stored_forecasts(config_path):
    held = tables(config_path, "forecasts", "forecast_settings", without=["made_at"])
    settings = {row["id"]: row["settings"] for row in held["forecast_settings"]}
    return [row | {"settings": settings[row["settings_id"]]} for row in held["forecasts"]]


def obeying_permissions():
    """What to put before a command so that read-only files are read-only to it, even as root."""
    if os.name != "posix" or (os.geteuid() == 0 and not shutil.which("setpriv")):
        give_up("setpriv is not installed")
    return ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def eventually(check, seconds=180):
    """The first true result of `check`. The limit is for a loaded machine, and no measure of speed."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, f"gave up waiting for line {check.__code__.co_firstlineno}"
        time.sleep(0.4)
    return result
