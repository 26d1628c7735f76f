import pytest

from tests.forecast.trackers import bugs, forecast, project_data
from tests.forecast.verdict.shipping import ISSUES, SHIPPED, check, failed, planned


def test_a_blocker_blocks_until_it_is_moved_to_the_next_version():
    def with_blocker_due_in(version):
        blocker = bugs("6.0", [1190], None, priority="Blocker", fix_versions=(version,))
        return forecast(project_data(ISSUES + blocker + planned(40, 0), SHIPPED | {"7.0": 1400}), "6.0", 1199)

    due, moved = with_blocker_due_in("6.0"), with_blocker_due_in("7.0")
    assert (failed(due), len(due.blockers), due.deferred_blockers) == (["blockers"], 1, ())
    assert (moved.readiness.verdict, moved.open_blockers, len(moved.deferred_blockers)) == ("ready", 0, 1)
    assert check(moved, "blockers").summary == "No blockers open, not counting 1 deferred to a later version."


@pytest.mark.parametrize("due", [{"fix_versions": ("6.0",)}, {"milestone": "v6.0"}])
def test_a_blocker_due_in_a_version_holds_it_up_wherever_it_was_found(due):
    held = project_data(ISSUES + bugs("5.0", [1190], fixed_after=20, priority="Blocker", **due), SHIPPED)
    result = forecast(held, "6.0", 1199)
    assert (failed(result), result.found, len(result.blockers)) == (["blockers", "planned_work"], 40, 1)
    assert forecast(held, "6.0", 1189).open_blockers == forecast(held, "6.0", 1200).open_blockers == 0
