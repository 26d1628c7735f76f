from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from bugcurve.defects.estimated_dates import VersionEvents, estimated_releases
from bugcurve.records import Issue, Release

SHIPPED = datetime(2023, 6, 1, tzinfo=UTC)


def issue(opened, closed=None, **fields):
    """Days count from the release."""
    closing = None if closed is None else SHIPPED + timedelta(closed)
    return Issue(id="", key="", created=SHIPPED + timedelta(opened), closed=closing, **fields)


FIXES = [issue(day - 5, day, fix_versions=("1.0",)) for day in range(-200, 0, 4)]
REPORTS = [issue(day, affects_versions=("1.0",)) for day in range(1, 100, 3)]


def estimate(issues, last_day=300):
    (release,) = estimated_releases(issues, SHIPPED.date() + timedelta(last_day), UTC)
    return release


@pytest.mark.parametrize(
    "issues",
    [
        FIXES + REPORTS,
        FIXES,
        [issue(day - 5, day, milestone="1.0") for day in range(-200, 0, 4)],
        FIXES + REPORTS + [issue(-20, 250, fix_versions=("1.0",))] * 20,
        FIXES + [issue(200, 250, fix_versions=("1.0",), resolution="Duplicate")] * 30,
    ],
    ids=["both", "fixes alone", "a milestone", "closed in bulk later", "duplicates are no fixes"],
)
def test_a_release_falls_between_its_fixes_and_its_reports(issues):
    release = estimate(issues)
    assert (release.released, release.estimated) == (True, True)
    assert abs(release.day - date(2023, 6, 1)).days <= 14


def test_a_version_is_still_to_come_while_it_takes_fixes_or_has_open_plans():
    coming = Release(name="1.0", released=False)
    assert estimate(FIXES, last_day=10) == coming
    assert estimate(FIXES[:3] + [issue(-9, fix_versions=("1.0",))] * 9) == coming
    assert estimate(FIXES + REPORTS[:10], last_day=30).released


def test_a_name_that_is_no_release_gets_no_date():
    assert estimate([issue(0, affects_versions=("HEAD",))]) == Release(name="HEAD")


def test_each_term_of_the_evidence_counts_its_own_days():
    events = np.array([-90, -89, -45, -44, 0, 1, 45, 46])
    evidence = VersionEvents(events, events, events, open_planned=0).evidence(np.array([0]))
    # Fixes in the 45 days up to the day, later issues fixed in it, reports in 45 days after, and in 90 up to it.
    assert np.expm1(evidence[0]) == pytest.approx([2, 3, 2, 4])
