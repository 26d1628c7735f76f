from dataclasses import replace

import numpy as np
import pytest

from bugcurve.records import Release
from tests.defects.builders import GITHUB
from tests.forecast.trackers import bugs, forecast, project_data
from tests.forecast.verdict.shipping import LOOSE, failed, planned


def test_the_current_window_is_judged_against_the_earlier_ones():
    tags = {f"v1.{minor}.0": 100 * minor for minor in range(6)}
    project = project_data(bugs(None, np.arange(0, 600, 2), labels=("bug",)), tags, GITHUB)
    young, full = forecast(project, "v1.5.0", 540), forecast(project, "v1.5.0", 599)
    assert (young.stage, failed(young)[-1], full.readiness.verdict) == ("current", "tested", "ready")
    assert full.new_bugs.median == pytest.approx(15, abs=2)
    assert full.shipping.first_90_days.median == pytest.approx(45, rel=0.25)
    assert full.shipping.first_90_days == forecast(project, "v1.5.0", 599, horizon=90).new_bugs


def test_a_blocker_left_from_an_earlier_window_holds_up_the_next_release():
    issues = bugs(None, range(0, 160, 2)) + bugs(None, [99], None, priority="Blocker")
    assert failed(forecast(project_data(issues, {"1.0": 0, "1.1": 100}, GITHUB), "1.1", 159, **LOOSE)) == ["blockers"]


def test_excluded_bugs_do_not_raise_a_windows_forecast():
    real, duplicates = bugs(None, range(0, 200, 5)), bugs(None, range(190), resolution="Duplicate")
    clean, noisy = (
        forecast(project_data(issues, {"1.0": 0}, GITHUB, exclude_resolutions=["Duplicate"]), "1.0", 199)
        for issues in (real, real + duplicates)
    )
    assert noisy.new_bugs.median == pytest.approx(clean.new_bugs.median, abs=1)


def test_a_window_is_called_ready_only_against_a_milestone_or_a_target():
    tags = {f"v1.{minor}.0": 200 * minor for minor in range(6)}
    issues = bugs(None, np.arange(0, 1200, 2), labels=("bug",))
    habit = forecast(project_data(issues, tags, GITHUB), "v1.5.0", 1199)
    assert habit.readiness.verdict == "ready"
    assert habit.headline == "Nothing unusual: 15 bugs in the last 30 days, against a usual 15."
    assert "set max_new_bugs" in habit.readiness.reasons[0]
    assert forecast(project_data(issues, tags, GITHUB), "v1.5.0", 1199, max_new_bugs=99).label == "Ready"

    def with_milestone(still_open):
        work = [replace(task, fix_versions=(), milestone="1.6") for task in planned(20, still_open)]
        return forecast(
            project_data(issues + work, tags | {"1.6": Release(name="1.6", released=False)}, GITHUB), "v1.5.0", 1199
        )

    assert (with_milestone(0).label, with_milestone(20).headline) == (
        "Ready",
        "Not ready: 20 of 40 planned issues open.",
    )
