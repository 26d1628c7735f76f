"""Prints each set of constants as learned from all projects, and the scores of projects that were left out.

Usage: python -m benchmarks.calibrate [DATA_DIR]
"""

from functools import partial

from benchmarks.calibrate import shipping
from benchmarks.calibrate.cases import series_cases, tracker_cases
from benchmarks.calibrate.fitting import learn_tuning
from benchmarks.calibrate.scores import count_scores, first_month_scores, series_scores, settling_scores
from benchmarks.histories import data_dir_argument, histories, published_series, show
from bugcurve.forecast.predict import constants

# A shipping decision turns on 30 days; the 90 are there to keep the far end of the fan honest.
_MOSTLY_NEAR = (1, 0.25)


def calibrate(name, cases, learn, *scorers):
    """The search starts from the constants in use, so a rerun on the same data confirms them."""
    if not cases:
        print(f"{name}: the data has no cases")
        return
    overall = learn(cases, getattr(constants, name))
    print(f"{name} = {overall}", flush=True)
    others = {family: [case for case in cases if case.family != family] for family in {case.family for case in cases}}
    if len(others) > 1:
        without = {family: learn(rest, overall) for family, rest in others.items()}
        for score in scorers:
            show("left out", score(cases, without))


def main():
    data_dir = data_dir_argument()
    projects = histories(data_dir)
    released = partial(count_scores, question="released")
    calibrate(
        "RELEASED", tracker_cases(projects, "released"), learn_tuning, released, settling_scores, first_month_scores
    )
    for name, question in (("UNRELEASED", "unreleased"), ("WINDOW", "window")):
        learn = partial(learn_tuning, emphasis=_MOSTLY_NEAR)
        calibrate(name, tracker_cases(projects, question), learn, partial(count_scores, question=question))
    # So few series cannot pin down the curves' share, so they and the recent rate get an equal say.
    learn = partial(learn_tuning, held=["curve_share"])
    calibrate("SERIES", series_cases(published_series(data_dir)), learn, series_scores)

    eves = shipping.version_eves(projects)
    calibrate("TARGET_RULE", shipping.gates(eves), shipping.learn_rule, shipping.gate_scores)
    calibrate("AFTER_SHIPPING", shipping.aftermaths(eves), shipping.learn_aftermath, shipping.aftermath_scores)


if __name__ == "__main__":
    main()
