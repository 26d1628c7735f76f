from datetime import date, timedelta

import pytest

from bugcurve.reports.pages.release_details import release_details
from tests.workspaces import synced_workspace, write_export

RELEASES = {"1.0": date(2020, 1, 1), "cli 7.0": date(2020, 6, 1), "2.0": date(2021, 1, 1), "2.1": date(2021, 1, 20)}


@pytest.fixture
def view(tmp_path):
    """Each release has a bug on each of the 6 days before it shipped, fixed at once, and one every 10 days after."""
    bugs = [{"created": date(2021, 1, day), "affects_versions": ["3.0"]} for day in (29, 30, 31)]
    for name, shipped in RELEASES.items():
        before = [shipped - timedelta(days) for days in range(1, 7)]
        bugs += [{"created": day, "resolved": day, "affects_versions": [name]} for day in before]
        bugs += [{"created": shipped + timedelta(days), "affects_versions": [name]} for days in range(0, 300, 10)]
    with synced_workspace(tmp_path, {"app": write_export(tmp_path, bugs, RELEASES | {"3.0": None})}) as workspace:
        return workspace.project("app").observation().view(date(2021, 1, 31))


def test_a_shipped_release_is_set_against_its_own_products_earlier_ones_since_they_shipped(view):
    around = release_details(view, "2.0")
    (earlier,) = around.earlier
    assert (earlier.name, earlier.at(0), earlier.at(29), earlier.at(30), earlier.at(500)) == ("1.0", 1, 3, 4, None)
    assert around.shipments == [("2.1", RELEASES["2.1"])]


def test_an_unreleased_one_is_set_against_their_run_ups(view):
    running_totals = [(each.name, each.at(2), each.at(5), each.at(6)) for each in release_details(view, "3.0").earlier]
    assert running_totals == [(name, 3, 6, None) for name in ("2.1", "2.0", "1.0")]
