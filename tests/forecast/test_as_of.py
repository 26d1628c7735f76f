"""A forecast depends on what was known on its day, and on nothing else."""

import os
import subprocess
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from bugcurve.defects import CountingRules, ProjectData
from bugcurve.forecast import Forecast, forecast_releases
from bugcurve.forecast.settings import ReadinessSettings
from tests.defects.builders import GITHUB, JIRA
from tests.defects.histories import RandomTracker
from tests.forecast.trackers import bugs, forecast, on, project_data, release_train

ISSUES, SHIPPED = release_train()
ISSUES += bugs("5.0", [950, 1010], 100, priority="Blocker") + bugs(None, range(0, 1500, 7), type="Task")


def until(day):
    return [
        issue if issue.closed.date() <= on(day) else replace(issue, closed=None)
        for issue in ISSUES
        if issue.created.date() <= on(day)
    ], {name: shipped for name, shipped in SHIPPED.items() if shipped <= day}


@pytest.mark.parametrize("facts", [JIRA, GITHUB], ids=["affects", "window"])
@pytest.mark.parametrize("day", [150, 799, 999, 1000, 1100])
def test_deleting_everything_after_as_of_changes_no_forecast(facts, day):
    whole, cut = project_data(ISSUES, SHIPPED, facts), project_data(*until(day), facts)
    names = whole.as_of(on(day)).names
    assert names
    assert [forecast(whole, name, day) for name in names] == [forecast(cut, name, day) for name in names]


@pytest.mark.parametrize(("seed", "facts"), [(5, JIRA), (6, GITHUB)], ids=["affects", "window"])
def test_a_past_day_is_forecast_as_it_was_on_that_day_whatever_was_edited_since(seed, facts):
    tracker = RandomTracker(seed, github=facts is GITHUB)
    facts, rules = replace(facts, history_from=date.min), CountingRules(exclude_resolutions=["Duplicate"])
    copies = {day: ProjectData(*tracker.records_on(day), facts, rules) for day in (200, 480, 548, 600)}
    final = copies.pop(600)

    def forecasts(view):
        return forecast_releases("app", [(view, view.release(name)) for name in view.names[-3:]], ReadinessSettings())

    for day, copy in copies.items():
        then = forecasts(copy.as_of(on(day), with_plans=True))
        assert any(each.found >= 10 for each in then)
        assert forecasts(final.as_of(on(day))) == then


def test_a_batch_gives_what_single_calls_give():
    project = project_data(ISSUES, SHIPPED)
    asked = [(name, day) for day in range(1090, 1200, 13) for name in ("2.0", "4.0", "5.0", "6.0")]
    pairs = [(view := project.as_of(on(day), with_plans=True), view.release(name)) for name, day in asked]
    assert forecast_releases("app", pairs, ReadinessSettings()) == [forecast(project, *each) for each in asked]


def documents():
    project = project_data(*release_train())
    return "\n".join(forecast(project, name, 1150).model_dump_json() for name in ("5.0", "6.0"))


def test_another_process_gives_the_same_document():
    script = "from tests.forecast.test_as_of import documents; print(documents())"
    environment = os.environ | {"PYTHONHASHSEED": "123", "OPENBLAS_NUM_THREADS": "2"}
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root, env=environment, text=True) == (
        documents() + "\n"
    )


def test_a_document_reads_back_as_it_was():
    result = forecast(project_data(ISSUES, SHIPPED), "5.0", 1020)
    assert Forecast.model_validate(result.to_dict()) == result
