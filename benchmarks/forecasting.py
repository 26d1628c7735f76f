"""The CPU time of a whole forecast, beside surpyval fitting its six models to the same weekly series.

Usage: python -m benchmarks.forecasting [DATA_DIR]
"""

import time
from datetime import timedelta

import numpy as np

from benchmarks.histories import data_dir_argument, histories
from benchmarks.peer import fit_peer_models
from bugcurve.defects import binned
from bugcurve.forecast import forecast_releases
from bugcurve.forecast.backtest.cases import past_cases
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.steps.forecast import forecast_days

_CASES_A_PROJECT = 6
_BATCHED_DAYS = 30


def milliseconds(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return 1000 * (time.process_time() - start), result


def one_forecast(data, name, day):
    """From the project's bugs to the JSON document: counting is included."""
    view = data.as_of(day)
    return forecast_releases("", [(view, view.release(name))], ReadinessSettings())[0].to_dict()


def many_forecasts(observation, last):
    days = [last - timedelta(back) for back in range(_BATCHED_DAYS)]
    return [each.to_dict() for each in forecast_days(observation, ReadinessSettings(), days)]


def main():
    ours, theirs, batched, refused = [], [], [], 0
    for history in histories(data_dir_argument()):
        possible = past_cases(history.view)
        chosen = possible[:: max(len(possible) // _CASES_A_PROJECT, 1)]
        for case in chosen:
            weeks = binned(case.release, "week")
            series = np.cumsum([float(week.days) for week in weeks]), [week.count for week in weeks]
            # The day after, for which no view is cached.
            day = min(case.view.day + timedelta(1), history.view.day)
            peer_time, peer_fits = milliseconds(fit_peer_models, *series)
            if not peer_fits:
                refused += 1
                continue
            ours.append(milliseconds(one_forecast, history.observation.data, case.release.name, day)[0])
            theirs.append(peer_time)
        if chosen:
            spent, made = milliseconds(many_forecasts, history.observation, chosen[len(chosen) // 2].view.day)
            batched.append((spent, len(made)))
    # The first of each pays for imports.
    ours, theirs = np.array(ours[1:]), np.array(theirs[1:])
    spent, made = np.sum(batched, axis=0)
    print(f"{len(ours)} releases, not counting {refused} for which surpyval fits nothing; CPU time in ms")
    print(f"surpyval, six fits   median {np.median(theirs):6.1f}  mean {theirs.mean():6.1f}")
    print(f"one whole forecast   median {np.median(ours):6.1f}  mean {ours.mean():6.1f}")
    print(f"  over surpyval's    median {np.median(ours / theirs):6.2f}  worst {(ours / theirs).max():5.2f}")
    print(f"in batches of {_BATCHED_DAYS} days, a forecast ({made:.0f} made)  mean {spent / made:6.1f}")
    print(f"  over surpyval's mean {spent / made / theirs.mean():6.3f}")


if __name__ == "__main__":
    main()
