import json

import numpy as np
import pytest

from benchmarks.ranges import NOISES, held, true_values
from bugcurve.models import fit, fit_gsrm, fit_many
from tests.models.papers import GNOME_COUNTS, GNOME_TIMES

pytestmark = pytest.mark.filterwarnings("error")

WEEKS = np.arange(1.0, 31)
DECAY = 300 * -np.diff(np.exp(-0.1 * np.arange(31)))


def width(fitted, name="total"):
    low, high = fitted.ranges[name]
    return high - low


def test_ranges_hold_the_truth_nine_times_in_ten():
    shares = {name: each.mean() for name, each in held("goel-okumoto", "mle", np.resize(NOISES, 240)).items()}
    assert shares == pytest.approx(dict.fromkeys(("a", "b", "total", "time_to_95"), 0.9), abs=0.05)


def test_a_fit_on_a_limiting_curve_leaves_room_for_the_curves_that_suit_the_counts_as_well():
    # Yamada's curve at a boundary is Goel-Okumoto's, but inside its range it can have a much longer tail.
    yamada, limiting = (fit(WEEKS, DECAY, model).ranges for model in ("yamada-exponential", "goel-okumoto"))
    assert yamada["r_alpha"] == (0, None)
    assert yamada["time_to_95"][1] > 1.15 * limiting["time_to_95"][1]


def test_a_profile_gives_a_finished_series_the_poisson_range_of_its_count():
    counts = 1e6 * np.diff(1 / (1 + 50 * np.exp(-0.5 * np.arange(31))))
    errors = (np.array(fit(WEEKS, counts, "bass-1").ranges["total"]) - counts.sum()) / np.sqrt(counts.sum())
    assert errors == pytest.approx([-1.645, 1.645], rel=0.1)


def test_a_finished_series_has_the_poisson_range_of_its_count():
    counts = 900 * -np.diff(np.exp(-0.4 * np.arange(31)))
    assert fit(WEEKS, counts).ranges["total"] == pytest.approx((900 - 1.645 * 30, 900 + 1.645 * 30), abs=8)


@pytest.mark.parametrize("method", ["mle", "lsq"])
def test_bugs_that_come_in_fours_double_the_range(method):
    random = np.random.default_rng(0)
    samples = (size * random.poisson(10 * DECAY / size, (6, 30)) for size in (1, 4))
    calm, bursty = (sum(map(width, fit_many(WEEKS, each, method=method, ranges=True))) for each in samples)
    assert bursty / calm == pytest.approx(2, rel=0.2)


def test_bursts_that_last_several_bins_widen_the_range_too():
    days, random = np.arange(1.0, 601), np.random.default_rng(0)
    expected = 3 * np.exp(-days / 200)
    swings = np.repeat(random.gamma(2, 1 / 2, 40), 15)
    calm, bursty = (fit(days, random.poisson(expected * each)) for each in (1, swings))
    assert width(bursty) / bursty.total > 2 * width(calm) / calm.total


def test_failure_times_give_the_range_that_their_counts_do():
    times = np.sort(np.random.default_rng(0).exponential(10, 300))
    times = times[times < 30]
    exact = fit([*times, 30], [*np.ones_like(times), 0], exact_times=True)
    grouped = fit(WEEKS, np.histogram(times, np.arange(31))[0])
    assert width(exact, "b") == pytest.approx(width(grouped, "b"), rel=0.25)


def test_a_side_that_the_data_do_not_bound_is_none():
    level = fit(WEEKS, [5] * 30).ranges
    assert [level[name][1] for name in ("a", "total", "time_to_95", "remaining")] == [None] * 4
    assert (level["total"][0] > 150, level["b"][0]) == (True, 0)
    assert fit(GNOME_TIMES, GNOME_COUNTS, "musa-okumoto").ranges["total"] == (None, None)
    assert fit(GNOME_TIMES, GNOME_COUNTS, "yamada-exponential").ranges["a"][1] is None
    assert {*fit([1], [4]).ranges.values()} == {(None, None)}


def test_a_batch_has_ranges_only_when_asked():
    times, counts = [WEEKS, GNOME_TIMES, WEEKS], [DECAY, GNOME_COUNTS, DECAY]
    assert fit_many(times, counts)[1].to_dict()["ranges"] is None
    asked = fit_many(times, counts, ranges=True)[1:][-2].ranges
    assert np.array([*asked.values()]) == pytest.approx(np.array([*fit(GNOME_TIMES, GNOME_COUNTS).ranges.values()]))


def test_ranges_follow_the_users_and_leave_a_given_t1_alone():
    fitted = fit(WEEKS, 1000 * true_values("bass-2", "mle")[0], "bass-2")
    assert fitted.ranges["alpha"] == pytest.approx((1.5, 1.5), rel=0.1)
    assert fitted.with_users(50).ranges["alpha"] == pytest.approx(np.array(fitted.ranges["alpha"]) / 50)
    stepped = fit_gsrm(GNOME_TIMES, GNOME_COUNTS, "gsrm-2-2", t1=8)
    ranges = stepped.to_dict()["ranges"]
    assert ranges["t1"] == pytest.approx([8, 8])
    assert ranges["sigma"][0] < stepped.sigma < ranges["sigma"][1]


@pytest.mark.parametrize("model", ["musa-okumoto", "gompertz", "generalized-goel", "yamada-exponential"])
@pytest.mark.parametrize("counts", [[50] + [0] * 7, [0] * 7 + [50], [1e15, 0, 1e14, 3, 0, 1e9, 0, 1], [1, 1, 0, 0, 1]])
def test_awkward_series_get_ordered_ranges(model, counts):
    ranges = json.loads(json.dumps(fit(range(1, len(counts) + 1), counts, model).ranges, allow_nan=False))
    assert all(low is None or high is None or low <= high for low, high in ranges.values())
