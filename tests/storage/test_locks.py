import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from bugcurve.storage import Database
from bugcurve.storage.locks import project_lock, project_turn, publishing_lock
from tests.operations import is_project_locked

HOLD_FOR_EVER = """
import pathlib, sys
from bugcurve.storage import Database
from bugcurve.storage.runs import recorded_run
with recorded_run(Database(sys.argv[1], pathlib.Path()), "app", "run"):
    print("held", flush=True)
    sys.stdin.read()
"""


def test_a_thread_may_take_its_own_lock_again_through_another_connection(database, database_url, tmp_path):
    other = Database(database_url, tmp_path)
    with project_lock(database, "app"):
        with project_lock(other, "app"):
            pass
        assert is_project_locked(other, "app")
    assert not is_project_locked(other, "app")
    other.close()


def test_locks_of_other_projects_and_of_publishing_are_apart(database):
    with project_lock(database, "a/../b"), publishing_lock(database):
        assert [is_project_locked(database, name) for name in ("a/../b", "A/../B", "b", "publishing")] == [1, 0, 0, 0]


def test_an_error_frees_the_lock(database):
    with pytest.raises(KeyError), project_lock(database, "app"):
        raise KeyError
    assert not is_project_locked(database, "app")


def test_a_second_run_waits_its_turn_and_says_so(database):
    order, told = [], threading.Event()

    def second():
        with project_lock(database, "app", lambda message: (order.append(message), told.set())):
            order.append("second")

    with ThreadPoolExecutor() as pool, project_lock(database, "app"):
        waiting = pool.submit(second)
        assert told.wait(30)
        order.append("first")
    waiting.result()
    assert order == ["app: waiting for another run to finish", "first", "second"]


def test_a_killed_process_leaves_no_lock(database, database_url):
    command = [sys.executable, "-c", HOLD_FOR_EVER, database_url]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        assert holder.stdout.readline() == "held\n"
        assert is_project_locked(database, "app")
        holder.kill()
    deadline = time.monotonic() + 30
    while is_project_locked(database, "app"):
        assert time.monotonic() < deadline


def test_only_one_run_queues_behind_the_one_at_work(database):
    waiting = threading.Event()

    def take_a_turn():
        with project_turn(database, "app", lambda message: waiting.set()) as is_next:
            return is_next and is_project_locked(database, "app")

    with ThreadPoolExecutor() as pool, project_turn(database, "app"):
        second = pool.submit(take_a_turn)
        assert waiting.wait(30)
        assert pool.submit(take_a_turn).result() is False
    assert second.result() is True
