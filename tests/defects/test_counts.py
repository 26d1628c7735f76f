from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bugcurve.defects import count_release
from bugcurve.defects.release_view import first_day_of_activity
from tests.defects.builders import GITHUB, JIRA, bug, day, moment, shipped, view
from tests.workspaces import real_project, synced_workspace

RELEASE = [shipped("1.0", "2020-01-29")]


def counted(issues, as_of="2020-03-03", size="month", releases=RELEASE, **rules):
    return count_release("app", view(issues, releases, as_of, **rules), "1.0", size)


def test_the_funnel_accounts_for_every_issue():
    issues = [
        bug("2020-02-01", type="Task", affects=["1.0"]),
        bug("2020-02-01"),
        bug("2020-02-01", affects=["2.0"]),
        bug("2020-01-01", "2020-01-28T23:59", ["1.0"]),
        bug("2020-01-01", "2020-01-29T00:00", ["1.0"]),
        bug("2020-02-01", "2020-02-02", ["1.0"], resolution="Duplicate"),
        bug("2020-02-01", "2020-03-04", ["1.0"], resolution="Duplicate"),
        bug("2020-03-04", affects=["1.0"]),
    ]
    counts = counted(issues, exclude_resolutions=["duplicate"])
    dropped = {"not_a_bug": 1, "no_version": 1, "other_release": 1, "closed_before_release": 1, "resolution": 1}
    assert counts.excluded == {**dropped, "still_open": 0}
    assert (counts.issues, counts.found, counts.carried_in, counts.open) == (7, 2, 1, 1)
    closed = counted(issues, exclude_resolutions=["duplicate"], closed_only=True)
    assert (closed.found, closed.open, closed.excluded["still_open"]) == (1, 0, 1)


def test_months_have_their_true_lengths():
    bins = counted([bug("2020-01-29", affects=["1.0"]), bug("2020-03-03T23:59", affects=["1.0"])]).bins
    assert [(each.start, each.days, each.count) for each in bins] == [
        (day("2020-01-29"), 3, 1),
        (day("2020-02-01"), 29, 0),
        (day("2020-03-01"), 3, 1),
    ]


def test_weeks_start_on_monday():
    bins = counted([bug("2020-02-02", affects=["1.0"]), bug("2020-02-03", affects=["1.0"])], "2020-02-11", "week").bins
    assert [(each.days, each.count) for each in bins] == [(5, 1), (7, 1), (2, 0)]


@pytest.mark.parametrize("stragglers", [["2015-03-01"], ["2019-02-01", "2019-05-01", "2019-08-01", "2019-09-15"]])
def test_stragglers_do_not_set_the_clock_of_an_unreleased_version(stragglers):
    opened = [*stragglers, *(date(2020, 1, 1) + timedelta(offset) for offset in range(0, 60, 3))]
    counts = counted([bug(when, affects=["1.0"]) for when in opened], releases=[])
    assert (counts.bins[0].start, counts.carried_in, counts.found) == (day("2020-01-01"), len(stragglers), len(opened))


DAYS = st.dates(date(2020, 1, 1), date(2021, 6, 1))
NAMES = ["1.0.0", "1.0.1", "1.1.0"]
ISSUES = st.builds(
    lambda opened, lasted, **fields: bug(opened, (lasted is not None and opened + timedelta(lasted)) or None, **fields),
    DAYS,
    st.none() | st.integers(0, 200),
    affects=st.lists(st.sampled_from(NAMES), unique=True),
    type=st.sampled_from(["Bug", "Bug", "Task"]),
    resolution=st.sampled_from(["Fixed", "Duplicate"]),
)


@given(
    st.lists(ISSUES, max_size=30),
    st.tuples(DAYS, DAYS, DAYS),
    DAYS,
    st.sampled_from([JIRA, GITHUB]),
    st.sampled_from(["day", "week", "month"]),
    st.fixed_dictionaries({"closed_only": st.booleans(), "group_patches": st.booleans()}),
)
def test_counts_add_up_and_ignore_the_future(issues, release_days, as_of, facts, size, rules):
    releases = [*map(shipped, NAMES, release_days)]
    cut = moment(as_of)
    past_issues = [
        issue if issue.closed and issue.closed <= cut else replace(issue, closed=None, resolution="")
        for issue in issues
        if issue.created <= cut
    ]
    past_releases = [release for release in releases if release.day <= as_of]
    whole, past = (
        view(*data, as_of, facts, exclude_resolutions=["Duplicate"], **rules)
        for data in ((issues, releases), (past_issues, past_releases))
    )
    assert whole.names == past.names
    for name in whole.names:
        counts = count_release("app", whole, name, size)
        assert counts == count_release("app", past, name, size)
        assert counts.issues - sum(counts.excluded.values()) == counts.found
        assert counts.carried_in + sum(each.count for each in counts.bins) == counts.found


@pytest.mark.parametrize(
    ("project", "release", "as_of", "expected", "first_bins"),
    [
        ("zookeeper", "3.4.5", "2013-11-18", (72, 7, 33, 0, 39), [0, 5, 2, 7, 9]),
        ("amq", "5.10.0", "2015-06-10", (195, 10, 87, 3, 108), [13, 25, 20, 13]),
        ("timob", "Release 3.1.1", "2013-12-31", (294, 65, 98, 45, 196), [91, 86, 38, 12]),
    ],
)
def test_real_versions_match_independent_counts(shared_data, tmp_path, project, release, as_of, expected, first_bins):
    with synced_workspace(tmp_path, {project: real_project(shared_data, project)}) as workspace:
        counts = workspace.counts(project, release, bin="month", as_of=as_of)
        closed = workspace.counts(project, release, as_of=as_of, closed_only=True)
    dropped = counts.excluded["closed_before_release"]
    assert (counts.found, counts.carried_in, counts.open, dropped, closed.found) == expected
    assert [each.count for each in counts.bins[: len(first_bins)]] == first_bins


def test_a_real_window_matches_an_independent_count(shared_data, tmp_path):
    with synced_workspace(tmp_path, {"bitcoin": real_project(shared_data, "bitcoin")}) as workspace:
        counts = workspace.counts("bitcoin", "v0.20.0")
    assert (counts.found, counts.bins[0].start, counts.bins[-1].end) == (165, day("2020-06-03"), day("2021-01-13"))


@pytest.mark.parametrize(
    ("opened", "first"),
    [
        ([0, 120, 150, 200, 250], 0),
        ([0, 121, 150, 200, 250], 121),
        ([0, 1, 2, 200, 201], 0),
        ([10, *[100] * 9], 10),
        ([9, *[100] * 9], 100),
        # The quartiles are 340 and 440, so the fence is at 340 - 3 * 100.
        ([40, 130, 220, *range(320, 490, 10)], 40),
        ([39, 130, 220, *range(320, 490, 10)], 130),
    ],
)
def test_a_straggler_is_over_120_days_before_the_next_bug_or_far_ahead_of_the_bulk(opened, first):
    assert first_day_of_activity(np.array(opened)) == first
