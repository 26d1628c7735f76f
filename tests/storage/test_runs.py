import pytest
import sqlalchemy as sa

from bugcurve.errors import RunError
from bugcurve.storage import runs
from tests.operations import is_project_locked


def last(database, kind):
    with database.reading() as connection:
        return runs.last_run(connection, "app", kind)


def test_a_run_holds_the_lock_and_is_seen_running_then_succeeded(database):
    assert last(database, "run") is None
    with runs.recorded_run(database, "app", "run"):
        with runs.recorded_run(database, "app", "sync"):
            assert is_project_locked(database, "app")
        assert (last(database, "run").outcome, last(database, "sync").outcome) == ("running", "succeeded")
    run = last(database, "run")
    assert (run.outcome, run.error) == ("succeeded", None)
    assert run.started <= run.finished


@pytest.mark.parametrize(
    ("error", "outcome", "text"),
    [
        (RunError("The token was refused."), "failed", "The token was refused."),
        (ValueError("nul\0"), "failed", "ValueError: nul\ufffd"),
        (KeyboardInterrupt(), "interrupted", None),
    ],
)
def test_an_error_is_recorded_and_passed_on(database, error, outcome, text):
    with pytest.raises(type(error)), runs.recorded_run(database, "app", "sync"):
        raise error
    assert (last(database, "sync").outcome, last(database, "sync").error) == (outcome, text)


def test_the_last_failure_outlives_a_success(database):
    with pytest.raises(RunError), runs.recorded_run(database, "app", "sync"):
        raise RunError("down")
    with runs.recorded_run(database, "app", "sync"), database.reading() as connection:
        assert runs.last_failure(connection, "app", "sync").error == "down"
        assert runs.last_failure(connection, "other", "sync") is None


def test_a_run_left_running_is_marked_by_the_next(database):
    with runs.recorded_run(database, "app", "run"):
        pass
    with database.writing() as connection:
        connection.execute(runs.runs.update().values(outcome="running", finished=None))
    with runs.recorded_run(database, "app", "run"), database.reading() as connection:
        outcomes = connection.scalars(sa.select(runs.runs.c.outcome).order_by("id")).all()
    assert outcomes == ["interrupted", "running"]
