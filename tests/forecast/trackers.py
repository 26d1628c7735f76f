"""Seeded projects for the forecast tests. Days are counted from day 0, which is 2020-01-01."""

from datetime import date, timedelta

import numpy as np

from bugcurve.defects import CountingRules, ProjectData
from bugcurve.forecast import forecast_releases
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.records import Release
from tests.defects.builders import JIRA, bug


def on(day):
    return date(2020, 1, 1) + timedelta(int(day))


def arrivals(rates, seed=0, first=0):
    """The days of Poisson arrivals at these daily rates."""
    return first + np.repeat(np.arange(len(rates)), np.random.default_rng(seed).poisson(rates))


def fading(total, half_life, days):
    return total * -np.diff(np.exp2(-np.arange(days + 1) / half_life))


def bugs(version, days, fixed_after=5, **fields):
    affects = [version] if version else []
    return [bug(on(day), None if fixed_after is None else on(day + fixed_after), affects, **fields) for day in days]


def project_data(issues, shipped, facts=JIRA, **rules):
    """`shipped` maps a version to its day, or is a Release for any other kind."""
    releases = [day if isinstance(day, Release) else Release(name=name, day=on(day)) for name, day in shipped.items()]
    return ProjectData(issues, releases, facts, CountingRules(**rules))


def forecast(data, name, day, horizon=None, **settings):
    view = data.as_of(on(day), with_plans=True)
    return forecast_releases("app", [(view, view.release(name))], ReadinessSettings(**settings), horizon)[0]


def release_train(count=6):
    """Versions 1.0, 2.0, … ship every 200 days, after 40 bugs in testing and before about 60 in the field."""
    shipped = {f"{number}.0": 200 * number for number in range(1, count + 1)}
    issues = []
    for name, day in shipped.items():
        issues += bugs(name, range(day - 120, day, 3))
        issues += bugs(name, arrivals(fading(60, 40, 400), seed=day, first=day))
    return issues, shipped
