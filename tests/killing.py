"""A night's run and a backfill that kill their own process at a chosen point. The clock stands still."""

import os
import signal
from datetime import timedelta
from itertools import count
from pathlib import Path

import sqlalchemy as sa
import time_machine

import bugcurve.connectors.jira.connector  # noqa: F401 (imported once, before the forks)
from bugcurve.steps import backfill
from bugcurve.steps.backfill import BackfillRequest, backfill_and_publish
from bugcurve.steps.project import Project
from tests.operations import TODAY, TONIGHT, opened, run_steps


def night_and_backfill(config_path, kill):
    backfill._DAYS_A_BATCH = 2
    if kill:
        target, nth = kill
        _die_in_a_file(nth) if target == "file" else _die_before_committing(target, nth)
    with time_machine.travel(TONIGHT, tick=False):
        assert run_steps(config_path).errors == []
        config, opening = opened(config_path)
        with opening as database:
            project = Project(config.project("app"), database)
            backfill_and_publish(config, project, BackfillRequest(TODAY - timedelta(6)), spread=map)


def _die_before_committing(table, nth):
    writes = count(1)

    @sa.event.listens_for(sa.Engine, "after_cursor_execute")
    def after_each_statement(connection, cursor, statement, *rest):
        if statement.startswith(f"INSERT INTO {table} ") and next(writes) == nth:
            os.kill(os.getpid(), signal.SIGKILL)


def _die_in_a_file(nth):
    writes, write_bytes = count(1), Path.write_bytes

    def write_half(path, content):
        if next(writes) == nth:
            write_bytes(path, content[: len(content) // 2])
            os.kill(os.getpid(), signal.SIGKILL)
        return write_bytes(path, content)

    Path.write_bytes = write_half
