"""The bugs to come for a release in its tracker."""

from dataclasses import dataclass

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.predict.distribution import Distribution, distribution_from
from bugcurve.forecast.predict.inputs import kind_of, release_inputs


@dataclass(frozen=True)
class Prediction:
    distribution: Distribution
    model_weights: dict[str, float]  # heaviest first
    horizon_days: int  # the default for its stage


def predict_release(view: ProjectView, release: ReleaseView) -> Prediction:
    kind = kind_of(release)
    inputs, posterior = release_inputs(view, release)
    return Prediction(distribution_from(inputs, kind.tuning), posterior.model_weights(), kind.horizon_days)
