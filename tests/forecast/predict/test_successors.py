import pytest

from bugcurve.forecast.predict.successors import days_overtaken, successors
from tests.forecast.trackers import bugs, on, project_data


def view_of(shipped):
    return project_data(bugs(next(iter(shipped)), [0]), shipped).as_of(on(100))


@pytest.mark.parametrize(
    ("name", "newer", "succeeds"),
    [
        ("1.0", "v1.0.1", True),
        ("1.0-rc1", "1.0-rc2", True),
        ("1.0-rc1", "1.0", True),
        ("2.0-rc1", "1.9", False),
        ("1.0-incubating", "1.1-incubating", True),
        ("1.0-incubating", "1.1-rc1", False),
        ("plugin 1.0", "Plugin 1.1", True),
        ("Sprint 1", "Sprint 2", True),
        ("1.0", "2024", False),
        ("Borealis", "Aurora", True),
        ("Aurora", "Sprint 2", False),
    ],
)
def test_which_later_release_is_a_successor(name, newer, succeeds):
    view = view_of({name: 0, newer: 10})
    assert successors(view, name) == ({newer: on(10)} if succeeds else {})
    assert days_overtaken(view) == ({name: on(10).toordinal()} if succeeds else {})


def test_a_patch_of_an_older_line_is_not_overtaken_by_what_shipped_before_it():
    view = view_of({"3.4.0": 0, "3.5.0": 10, "3.4.1": 20, "3.5.1": 30, "3.4.2": 30})
    assert days_overtaken(view) == {
        name: on(day).toordinal() for name, day in {"3.4.0": 10, "3.5.0": 30, "3.4.1": 30}.items()
    }
    assert [*successors(view, "3.4.1")] == ["3.4.2", "3.5.1"]
    assert not successors(view, "3.4.2")
