import math
from datetime import timedelta

import pytest

from bugcurve.errors import RunError
from bugcurve.storage import runs
from tests.fakes import FakeJiraServer, Reply
from tests.operations import TONIGHT, exported, opened, run_steps, tracked
from tests.workspaces import write_config


def test_it_follows_a_project_through_failure_and_recovery(cli, tmp_path, database_url, time_machine):
    time_machine.move_to(TONIGHT)
    with FakeJiraServer() as tracker:
        config = write_config(tmp_path, {"app": tracked(tracker, timezone="Europe/Berlin")}, database=database_url)
        [new] = cli("status", "--json").json
        assert (new["health"], new["last_sync"], new["last_run"], new["last_error"]) == ("never_run", None, None, None)

        run_steps(config)
        row = " ".join(cli("status").stdout.splitlines()[2].split())
        assert row == "app ok 2024-06-03 2024-06-03 04:00 CEST 2024-06-03 04:00 CEST, succeeded"

        time_machine.shift(timedelta(4))
        assert cli("status", "--json").json[0]["health"] == "stale"

        tracker.fail(Reply(401), times=math.inf)
        refusal = cli("sync").stderr.partition("Error: app: ")[2].strip()
        [failing] = cli("status", "--json").json
        assert (failing["health"], failing["stale"], failing["last_sync"][:10]) == ("failing", True, "2024-06-03")
        assert (failing["last_error"]["step"], failing["last_error"]["message"]) == ("sync", refusal)
        assert refusal in cli("status").stdout

        tracker.recover()
        cli("sync")
        [synced] = cli("status", "--json").json
        assert (synced["health"], synced["last_error"]["resolved"]) == ("stale", True)  # as the report still is

        run_steps(config)
        [mended] = cli("status", "--json").json
        assert (mended["health"], mended["last_error"]["resolved"]) == ("ok", True)


def test_a_run_without_its_lock_was_killed(cli, tmp_path, database_url):
    config = write_config(tmp_path, {"app": exported(tmp_path)}, database=database_url)
    with opened(config)[1] as database:
        with runs.recorded_run(database, "app", "run"):
            assert cli("status", "--json").json[0]["last_run"]["outcome"] == "running"
        with database.writing() as connection:
            connection.execute(runs.runs.update().values(outcome="running", finished=None))
    [killed] = cli("status", "--json").json
    assert (killed["health"], killed["last_run"]["outcome"]) == ("interrupted", "interrupted")


def test_an_error_stays_text(cli, tmp_path):
    config = write_config(tmp_path, {"app": exported(tmp_path)})
    with opened(config)[1] as database, pytest.raises(RunError), runs.recorded_run(database, "app", "run"):
        raise RunError("\x1b[2J[bold]x[/bold]")
    assert "\\x1b[2J[bold]x[/bold]" in cli("status").stdout
