"""Which release is next, and which version to run."""

from bugcurve.defects import current_releases
from bugcurve.forecast import forecast_releases
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.records import Release
from bugcurve.reports.highlights import highlights
from bugcurve.reports.phrases import leading_chance
from tests.forecast.trackers import arrivals, bugs, fading, on, project_data

TODAY = 600


def forecasts(issues, shipped):
    view = project_data(issues, shipped).as_of(on(TODAY), True)
    return forecast_releases("app", [(view, each) for each in current_releases(view, 730)], ReadinessSettings())


def lines(issues, shipped):
    return dict(highlights(forecasts(issues, shipped)).lines())


def settled(name, day):
    return bugs(name, arrivals(fading(200, 15, 200), first=day))


def busy(name, first=500, every=2):
    return bugs(name, range(first, TODAY, every))


def test_the_highest_settled_version_is_named_and_not_the_latest_patch_of_an_old_line():
    issues = settled("2.0.0", 0) + settled("1.9.5", 100) + settled("3.0.0-rc1", 150) + busy("3.0.0")
    shown = lines(issues, {"2.0.0": 0, "1.9.5": 100, "3.0.0-rc1": 150, "3.0.0": 500})
    assert shown["Newest that has settled"] == "2.0.0, released on 2020-01-01."
    assert shown["Newer"].startswith("3.0.0 ")


def test_a_version_whose_users_moved_to_a_busy_patch_is_not_the_one_to_run():
    issues, shipped = settled("1.0.0", 0) + settled("1.1.0", 100), {"1.0.0": 0, "1.1.0": 100, "1.1.1": 200}
    assert lines(issues + bugs("1.1.1", [210]), shipped)["Newest that has settled"].startswith("1.1.0,")
    moved = lines(issues + busy("1.1.1", 200), shipped)
    assert moved["Newest that has settled"].startswith("1.0.0,")
    assert "1.1.0 is quiet, but its later patches are not" in moved["Newer"]
    assert "1.1.1 has replaced it" in forecasts(issues, shipped)[1].readiness.reasons[-1]


def test_a_settled_version_with_a_blocker_is_blocked_rather_than_settling():
    issues = settled("1.0", 0) + bugs("1.0", [5], None, priority="Blocker")
    (forecast,) = forecasts(issues, {"1.0": 0})
    assert (forecast.headline, leading_chance(forecast).of) == ("Blocked: 1 blocker open.", "it has settled")
    assert lines(issues, {"1.0": 0}) == {
        "Newest that has settled": "None that is known, of the last 730 days.",
        "Newest": "1.0 has an open blocker.",
    }


def test_the_next_release_is_the_one_planned_soonest_or_else_the_first_of_the_busiest_line():
    issues = (
        settled("1.0.0", 0) + busy("1.0.1", every=20) + busy("1.1.0", every=5) + busy("1.2.0") + busy("Sprint 9", 590)
    )
    assert lines(issues, {"1.0.0": 0})["Next release"].startswith("1.1.0. ")
    plan = Release(name="1.0.1", released=False, day=on(TODAY + 5))
    assert lines(issues, {"1.0.0": 0, "1.0.1": plan})["Next release"].startswith("1.0.1. ")
