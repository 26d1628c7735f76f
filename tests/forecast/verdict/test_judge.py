import numpy as np
import pytest

from tests.defects.builders import GITHUB
from tests.forecast.trackers import bugs, forecast, project_data
from tests.forecast.verdict.shipping import LOOSE, TRAIN


def test_a_release_is_not_called_settled_before_anyone_has_used_it():
    project = project_data(bugs("1.0", np.arange(300) // 2, None), {"1.0": 250})
    assert "ready" not in {forecast(project, "1.0", day).readiness.verdict for day in range(250, 280)}
    assert forecast(project, "1.0", 279).headline.startswith("Cannot tell: too little data, with 30 days of use")
    assert forecast(project, "1.0", 280).readiness.verdict == "ready"


def test_ready_does_not_claim_a_check_that_saw_nothing_nor_hide_a_rising_rate():
    headline = forecast(TRAIN, "2.0", 399, **LOOSE).headline
    assert headline == "Ready: the checks of rate, backlog and tested pass, and blockers are not marked here."
    rising = project_data(bugs("1.0", 100 * np.sqrt(np.arange(100) / 100)) + bugs("1.0", [50], priority="Blocker"), {})
    headline = forecast(rising, "1.0", 99, **LOOSE | {"max_new_bugs": 500}).headline
    assert headline.endswith("backlog, tested and blockers pass, despite 51 bugs in the last 30 days and rising.")


@pytest.mark.parametrize(("found", "verdict"), [(9, "unknown"), (10, "ready")])
def test_a_verdict_needs_ten_bugs(found, verdict):
    assert forecast(project_data(bugs("1.0", range(found)), {}), "1.0", 20, **LOOSE).readiness.verdict == verdict


def test_with_few_bugs_a_blocker_holds_up_only_a_release_that_is_known_to_be_coming():
    blocker = bugs("1.0", [0], None, priority="Blocker")
    coming, out, window = (
        project_data(blocker, {}),
        project_data(blocker, {"1.0": 0}),
        project_data(blocker, {"1.0": 0}, GITHUB),
    )
    verdicts = [forecast(project, "1.0", 50).readiness.verdict for project in (coming, out, window)]
    assert verdicts == ["not_ready", "unknown", "unknown"]
