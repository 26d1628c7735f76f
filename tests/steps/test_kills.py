"""`kill -9` in the middle of each stage, then a rerun, must leave what an undisturbed run leaves."""

import json
import multiprocessing
import signal
from xml.etree import ElementTree

import pytest

from tests.fakes import FakeJiraServer
from tests.killing import night_and_backfill
from tests.operations import tables, tracked
from tests.workspaces import write_config

pytestmark = [
    pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL"),
    pytest.mark.xdist_group("kills"),
]

# Each dies before it commits its nth write to a table, or halfway through its nth file.
KILLS = {
    "sync": [("issues", 1), ("issues", 3), ("releases", 1)],
    "forecast": [("release_counts", 1), ("forecasts", 1), ("backtests", 1)],
    "backfill": [("forecasts", 2), ("forecasts", 3), ("forecasts", 3)],
    "publishing": [("file", 1), ("file", 9), ("file", 4), ("file", 12)],
}


@pytest.fixture(scope="module")
def in_a_process():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.killing"])

    def run(config, kill=None):
        process = context.Process(target=night_and_backfill, args=(config, kill))
        process.start()
        process.join()
        return process.exitcode

    return run


@pytest.fixture(scope="module")
def settings():
    with FakeJiraServer(page_cap=25) as tracker:
        yield tracked(tracker)


def outputs(config):
    folder = config.parent / "reports"
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def left_behind(config):
    """All but the log of runs, and the counters and stamps that tell what has changed."""
    held = tables(config, without=["revision"])
    del held["runs"]
    published = outputs(config)
    del published[".bugcurve-files"]
    return held, published


@pytest.fixture(scope="module")
def undisturbed(in_a_process, settings, tmp_path_factory):
    config = write_config(tmp_path_factory.mktemp("undisturbed"), {"app": settings})
    assert in_a_process(config) == 0
    held, published = left_behind(config)
    assert (len(held["issues"]), len(held["forecasts"])) == (110, 14)
    assert len(json.loads(published["summary.json"])) == 2
    return held, published


def assert_whole(name, content, finished):
    if name.endswith(".json"):
        json.loads(content)
    elif name.endswith(".svg"):
        ElementTree.fromstring(content)
    elif name.endswith(".html"):
        assert content.rstrip().endswith(b"</html>")
    elif name.endswith((".csv", ".prom")):
        assert content.endswith(b"\n")
    elif ".bugcurve-" not in name:
        assert content == finished[name]


@pytest.mark.parametrize("stage", KILLS)
def test_a_rerun_after_kills_leaves_the_same(stage, in_a_process, settings, undisturbed, tmp_path, database_url):
    config = write_config(tmp_path, {"app": settings}, database=database_url)
    for kill in KILLS[stage]:
        assert in_a_process(config, kill) == -signal.SIGKILL, kill
        for name, content in outputs(config).items():
            assert_whole(name, content, undisturbed[1])
    assert in_a_process(config) == 0
    assert left_behind(config) == undisturbed
