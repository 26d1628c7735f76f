"""Work pools and Dask must give the forecasts that one process gives."""

from datetime import timedelta

import pytest

from bugcurve.steps.backfill import BackfillRequest, backfill
from bugcurve.storage.locks import project_lock
from tests.operations import TODAY, eventually, exported, opened, query, run_steps, stored_forecasts
from tests.workspaces import synced_workspace, write_config

pytestmark = pytest.mark.xdist_group("prefect")

FIRST = TODAY - timedelta(69)


@pytest.fixture
def projects(tmp_path):
    return {
        name: exported(tmp_path, name, settled) | {"schedule": "0 2 1 1 *"}
        for name, settled in (("a", "1.0"), ("b", "1.1"))
    }


@pytest.fixture
def in_one_process(projects, tmp_path):
    folder = tmp_path / "alone"
    folder.mkdir()
    with synced_workspace(folder, projects) as workspace:
        run_steps(workspace.config.path)
        backfill(workspace.project("a"), BackfillRequest(FIRST), spread=map)
    expected = stored_forecasts(workspace.config.path)
    assert len(expected) == 131 + 2
    return expected


def test_two_workers_on_postgresql(cli, api, start, tmp_path, postgres_url, projects, in_one_process):
    config = write_config(tmp_path, projects, database=postgres_url)
    assert "prefect worker start --pool nightly" in cli("serve", "--work-pool", "nightly").stdout
    options = ("worker", "start", "--pool", "nightly", "--limit", "1", "--install-policy", "never")
    # Two runs are due. While the first waits for its lock its worker is full, so the other must take the second.
    with opened(config)[1] as database, project_lock(database, "a"), project_lock(database, "b"):
        workers = [start("prefect", *options, "--name", name, PREFECT_HOME=str(tmp_path / name)) for name in "xy"]
        running = {"state": {"type": {"any_": ["RUNNING"]}}}
        eventually(lambda: len(api.post("/flow_runs/filter", flow_runs=running)) == 2)
        assert all(worker.children for worker in workers)
        assert query(config, "SELECT * FROM runs") == []
    eventually(lambda: len(api.ended_runs(config)) == 2)

    # As Prefect's form for a custom run does.
    asked = {"project": "a", "first_day": FIRST.isoformat()}
    api.post(f"/deployments/{api.deployments(config)[None]['id']}/create_flow_run", parameters=asked)
    ended = eventually(lambda: len(ended := api.ended_runs(config)) == 3 and ended)
    assert [run["state_name"] for run in ended] == ["Completed"] * 3
    assert stored_forecasts(config) == in_one_process


def test_a_local_dask_cluster(cli, api, tmp_path, projects, in_one_process):
    config = write_config(tmp_path, projects)
    run_steps(config)
    told = cli("backfill", "a", "--from", FIRST, "--dask", "local")
    assert (told.code, "Traceback" in told.stderr) == (0, False)
    assert stored_forecasts(config) == in_one_process
    [run] = api.ended_runs(config)
    eventually(lambda: sum(task["name"].startswith("fit and forecast") for task in api.tasks(run)) == 3)


def test_two_configs_on_one_server_keep_their_own_deployments(cli, api, tmp_path):
    configs = []
    for name in ("first", "second", "first"):
        (tmp_path / name).mkdir(exist_ok=True)
        configs.append(write_config(tmp_path / name, {"shared name": exported(tmp_path) | {"schedule": "0 2 1 1 *"}}))
        assert "SQLite" in cli("serve", "--work-pool", "idle", "--config", configs[-1]).stderr
    assert [[each["paused"] for each in api.deployments(config).values()] for config in configs] == [[False, False]] * 3
