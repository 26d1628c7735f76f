import numpy as np
import pytest

from tests.defects.builders import GITHUB
from tests.forecast.trackers import bugs, forecast, project_data
from tests.forecast.verdict.shipping import LOOSE


@pytest.mark.parametrize(
    ("lately", "words"),
    [(2, "2 bugs in the last 30 days, but the next"), (3, "3 bugs in the last 30 days and not falling, and the next")],
)
def test_a_couple_of_bugs_show_no_trend(lately, words):
    project = project_data(bugs("1.0", [*range(0, 270, 10), *range(299, 270, -10)[:lately]]), {})
    headline = forecast(project, "1.0", 299, **LOOSE | {"max_new_bugs": 1}).headline
    assert headline == f"Not ready: {words} 30 may pass the limit of 1."


def test_the_failed_check_leads_the_reasons_and_the_date_follows():
    result = forecast(project_data(bugs("1.0", range(30)), {}), "1.0", 29, **LOOSE | {"min_found": 40})
    ready = result.readiness.ready_date
    assert result.headline == "Not ready: only 30 bugs found, where 40 would show it has been tested."
    assert result.readiness.reasons[:3] == (
        "30 bugs found; the target is at least 40 (min_found).",
        "30 bugs in the last 30 days and not falling.",
        f"Expected to be ready around {ready.median}, and probably between {ready.earliest} and {ready.latest}.",
    )
    assert "blocker check saw nothing" in result.readiness.reasons[3]


@pytest.mark.parametrize(("other", "day", "replaced"), [("1.0.1", 1, True), ("1.0.1", 0, False), ("1.1", 1, False)])
def test_a_settled_release_says_when_a_patch_has_replaced_it(other, day, replaced):
    readiness = forecast(project_data(bugs("1.0", range(60)), {"1.0": 0, other: day}), "1.0", 900).readiness
    assert readiness.verdict == "ready"
    assert readiness.reasons[-1].startswith(f"{other} has replaced it") is replaced


def test_a_young_window_is_compared_with_as_many_usual_days():
    tags = {f"v1.{minor}.0": 20 * minor for minor in range(6)}
    result = forecast(project_data(bugs(None, np.arange(120), fixed_after=0), tags, GITHUB), "v1.5.0", 119)
    assert result.shipping.usual_30_days == 30
    assert result.headline == "Nothing unusual: 20 bugs in the last 20 days, against a usual 20."
