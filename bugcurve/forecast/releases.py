"""Whole forecasts of releases, one or many at a time."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from numbers import Integral

import numpy as np

from bugcurve.defects import BugDays, ProjectView, ReleaseView, project_warnings
from bugcurve.errors import InputError
from bugcurve.forecast.documents import SCHEMA_VERSION, Blocker, BugCount, FanPoint, Forecast, Freshness, ModelWeight
from bugcurve.forecast.predict.distribution import Distribution, named_quantiles
from bugcurve.forecast.predict.papers import fit_curves, papers_answer, total_of
from bugcurve.forecast.predict.rates import MONTH, count_in_last
from bugcurve.forecast.predict.release import predict_release
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.judge import judge
from bugcurve.forecast.verdict.trend import trend_of
from bugcurve.forecast.verdict.warnings import data_warnings
from bugcurve.models import Fit
from bugcurve.records import DataWarning

_LONGEST_HORIZON = 36500
_FAN_STEPS = np.array([1, 2, 4, 6, 9, 12]) / 12
_MOST_BLOCKERS = 20


def forecast_releases(
    project: str,
    asked: Sequence[tuple[ProjectView, ReleaseView]],
    settings: ReadinessSettings,
    horizon_days: int | None = None,
    freshness: Freshness | None = None,
    warnings: Sequence[DataWarning] = (),
) -> list[Forecast]:
    """A forecast for each pair of a view and a release in it. Company makes it cheaper, and never changes it."""
    if horizon_days is not None and not (isinstance(horizon_days, Integral) and 1 <= horizon_days <= _LONGEST_HORIZON):
        raise InputError(
            f"The horizon must be a whole number of days from 1 to {_LONGEST_HORIZON}, not {horizon_days}."
        )
    return [
        _forecast(project, view, release, fits, settings, horizon_days, freshness, warnings)
        for (view, release), fits in zip(asked, fit_curves([release for _, release in asked]), strict=True)
    ]


def _forecast(
    project: str,
    view: ProjectView,
    release: ReleaseView,
    fits: dict[str, Fit],
    settings: ReadinessSettings,
    horizon_days: int | None,
    freshness: Freshness | None,
    warnings: Sequence[DataWarning],
) -> Forecast:
    prediction = predict_release(view, release)
    distribution, horizon = prediction.distribution, int(horizon_days or prediction.horizon_days)
    trend = trend_of(release, distribution)
    judgement = judge(view, release, distribution, settings, trend, freshness)
    fan = _fan(release, distribution, horizon)
    remaining = None
    if release.stage == "released":
        remaining = BugCount(quantiles=named_quantiles(distribution.quantiles([settings.support_days])[0]))
    return Forecast(
        schema_version=SCHEMA_VERSION,
        project=project,
        release=release.name,
        stage=release.stage,
        as_of=view.day,
        headline=judgement.headline,
        released_on=release.released_on,
        planned_for=release.planned_for,
        found=release.found,
        open=release.open,
        last_30_days=count_in_last(MONTH, release.bugs.opened, release.end.toordinal()),
        trend=trend,
        horizon_days=horizon,
        new_bugs=BugCount(quantiles=fan[-1].quantiles),
        fan=fan,
        remaining=remaining,
        support_days=settings.support_days,
        readiness=judgement.readiness,
        shipping=judgement.shipping,
        open_blockers=len(release.blockers),
        blockers=_blockers(view, release.blockers),
        models=_models(prediction.model_weights, fits, release),
        papers=papers_answer(release, fits, horizon),
        warnings=(*warnings, *project_warnings(view, release), *data_warnings(view, release, freshness)),
        freshness=freshness,
        deferred_blockers=_blockers(view, release.deferred),
        date_is_estimate=release.date_is_estimate,
    )


def _fan(release: ReleaseView, distribution: Distribution, horizon: int) -> tuple[FanPoint, ...]:
    days = np.unique(np.ceil(horizon * _FAN_STEPS - 1e-9))
    counts = np.vstack([np.zeros(5), distribution.quantiles(days)])
    return tuple(
        FanPoint(day=release.end + timedelta(ahead), quantiles=named_quantiles(row))
        for ahead, row in zip([0, *days], counts, strict=True)
    )


def _blockers(view: ProjectView, blockers: BugDays) -> tuple[Blocker, ...]:
    return tuple(
        Blocker(
            key=issue.key, title=issue.title, url=issue.url, opened=issue.created.astimezone(view.rules.zone).date()
        )
        for issue in view.issues(blockers[:_MOST_BLOCKERS])
    )


def _models(weights: Mapping[str, float], fits: Mapping[str, Fit], release: ReleaseView) -> tuple[ModelWeight, ...]:
    return tuple(
        ModelWeight(model=model, weight=weight, r2=round(fits[model].r2, 4), total=total_of(fits[model], release))
        if model in fits
        else ModelWeight(model=model, weight=weight)
        for model, weight in weights.items()
    )
