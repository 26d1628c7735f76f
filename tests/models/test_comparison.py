import numpy as np
import pytest

from bugcurve import InputError
from bugcurve.models import DataSet, Thresholds, compare_models, fit
from tests.models.papers import FORMULAS, GNOME_COUNTS, GNOME_TIMES

pytestmark = pytest.mark.filterwarnings("error")

TIMES = np.arange(1.0, 31)
GNOME = DataSet("gnome", "oss", GNOME_TIMES, GNOME_COUNTS)


def exactly(model, group, *parameters):
    return DataSet(model, group, TIMES, np.diff(FORMULAS[model](TIMES, *parameters), prepend=0))


def test_the_scores_are_the_papers_definitions():
    (score,) = compare_models([GNOME], models=["delayed-s"]).scores
    early = fit(GNOME_TIMES[:15], GNOME_COUNTS[:15], "delayed-s", "lsq")
    predicted, actual = early.mean(GNOME_TIMES), np.cumsum(GNOME_COUNTS)
    errors = predicted - actual

    assert score.r2 == pytest.approx(1 - 177.06 / (23 * actual.var()), abs=1e-5)
    assert score.train_r2 == early.r2
    assert score.ts == pytest.approx(np.linalg.norm(errors) / np.linalg.norm(actual))
    assert score.ts_held_out == pytest.approx(np.linalg.norm(errors[15:]) / np.linalg.norm(actual[15:]))
    assert score.pre == pytest.approx((predicted[-1] - 85) / predicted[-1])


def test_the_true_curve_wins_its_group_and_those_that_contain_it_tie():
    sets = [exactly("delayed-s", "s-shaped", 500, 0.2), exactly("goel-okumoto", "concave", 500, 0.1)]
    summary = compare_models(sets).summary

    for best in ("best_r2", "best_ts", "best_pre"):
        assert {(tally.group, tally.model) for tally in summary if getattr(tally, best)} == {
            ("s-shaped", "delayed-s"),
            *(
                ("concave", model)
                for model in ("goel-okumoto", "inflection-s", "generalized-goel", "yamada-exponential")
            ),
        }


def test_a_fit_with_no_growth_is_not_fitted_however_high_its_r2():
    study = compare_models([DataSet("level", "g", TIMES, np.full(30, 5))], models=["goel-okumoto"])
    (tally,), (score,) = study.summary, study.scores

    assert (score.status, score.r2, score.ts) == ("no_growth", None, None)
    assert (tally.sets, tally.fitted, tally.good_r2, tally.best_r2, tally.good_r2_and_ts) == (1, 0, 0, 0, 0)


def test_each_threshold_moves_its_own_counts():
    (score,) = compare_models([GNOME], models=["delayed-s"]).scores

    def passed(**changes):
        limits = Thresholds(**{"r2": 0.5, "ts": 1, "pre": 1, **changes})
        tally = compare_models([GNOME], limits, ["delayed-s"]).summary[0]
        return tally.good_r2, tally.good_ts, tally.good_pre, tally.good_r2_and_ts, tally.good_r2_and_pre

    assert passed() == (1, 1, 1, 1, 1)
    assert passed(r2=0.9999) == (0, 1, 1, 0, 0)
    assert passed(pre=abs(score.pre) / 2) == (1, 1, 0, 1, 0)
    assert passed(ts=score.ts / 2) == (1, 0, 1, 0, 1)
    assert score.ts_held_out < score.ts
    assert passed(ts=(score.ts + score.ts_held_out) / 2) == (1, 0, 1, 1, 1)


def test_sets_too_small_to_judge_are_listed():
    few, short = DataSet("few", "oss", TIMES, TIMES < 5), DataSet("short", "oss", [1, 2, 3], [50, 20, 5])
    study = compare_models([few, GNOME, short], models=["logistic"])

    assert [(each["name"], each["reason"]) for each in study.skipped] == [
        ("few", "under 10 bugs"),
        ("short", "too few intervals"),
    ]
    assert study.summary[0].sets == 1


@pytest.mark.parametrize("change", [{"r2": 90}, {"ts": 0}, {"pre": np.nan}, {"train": 1}, {"min_bugs": 0}])
def test_bad_thresholds_are_named(change):
    with pytest.raises(InputError, match=f"{next(iter(change))} must be"):
        Thresholds(**change)
