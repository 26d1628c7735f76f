"""Which checks a release gets, and the figures that go with them. A new check joins a list here."""

import math
from dataclasses import dataclass

from bugcurve.common.formatting import counted, percent
from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.documents import BugCount, Check, PlannedWork, RoughStart, Shipping
from bugcurve.forecast.predict.distribution import LEVELS, Distribution, named_quantiles
from bugcurve.forecast.predict.precedents import FIRST_DAYS, LEAST_BUGS, latest_run_ups, precedents, run_up_of
from bugcurve.forecast.predict.rates import MONTH, YEAR, count_in_last
from bugcurve.forecast.predict.start import predict_start, start_inputs, usual_start
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict import checks, timing
from bugcurve.forecast.verdict.planned_work import pace_of
from bugcurve.forecast.verdict.targets import Targets, version_targets, window_targets

_DECIMALS = 10_000


@dataclass(frozen=True)
class Findings:
    checks: tuple[Check, ...] = ()
    probability: float | None = None
    probability_of: str | None = None
    when: timing.Timing | None = None  # None where no date can be forecast
    shipping: Shipping | None = None
    has_defaults: bool = False  # there are enough earlier releases to take targets from


def findings_for(
    view: ProjectView, release: ReleaseView, distribution: Distribution, settings: ReadinessSettings
) -> Findings:
    if release.stage == "released":
        return _has_it_settled(view, release, distribution, settings)
    if release.stage in ("unreleased", "current"):
        return _can_it_ship(view, release, distribution, settings)
    return Findings()


def _has_it_settled(
    view: ProjectView, release: ReleaseView, distribution: Distribution, settings: ReadinessSettings
) -> Findings:
    allowed = float(timing.allowance(release.found, settings.share_found))
    probability = _rounded_down(distribution.chance_of_at_most(allowed, settings.support_days))
    return Findings(
        (checks.settled_check(probability, settings), checks.blockers_check(view, release, settings)),
        probability,
        f"the bugs found are at least {percent(settings.share_found)} of those plus the ones to be reported in the "
        f"next {counted(settings.support_days, 'day')}",
        timing.settling(view, release, distribution, settings),
    )


def _can_it_ship(
    view: ProjectView, release: ReleaseView, distribution: Distribution, settings: ReadinessSettings
) -> Findings:
    is_window = release.stage == "current"
    alike = () if is_window else precedents(view, release)
    earlier = {each.name: each.run_up for each in alike} or latest_run_ups(view)
    usual = (window_targets if is_window else version_targets)(earlier.values())
    first_days, rough = _start(view, release, distribution, settings)

    rate, backlog, tested = checks.target_checks(release, distribution, settings, usual)
    made = [rate, backlog, tested, checks.blockers_check(view, release, settings)]
    if not is_window:
        made.append(checks.start_check(release, rough, settings))
    if not is_window or release.plan is not None:
        made.append(checks.planned_work_check(view, release, settings))

    when = _when(view, release, distribution, settings, {check.name: check for check in made})
    today, weeks = view.day.toordinal(), max(min(MONTH, release.days) / 7, 1)
    in_time = round(when.chance_by((release.planned_for - view.day).days), 2) if when and release.planned_for else None
    shipping = Shipping(
        targets_from=tuple(earlier) if any(check.target_source == "earlier_releases" for check in made) else (),
        closed_per_week=round(count_in_last(MONTH, release.bugs.closed, today) / weeks, 1),
        opened_per_week=round(count_in_last(MONTH, release.bugs.opened, today) / weeks, 1),
        chance_by_planned_date=in_time,
        first_90_days=first_days,
        rough_start=rough,
        precedents=tuple(each.name for each in alike),
        planned_work=_planned_work(view, release),
        usual_30_days=_usual_month(view) if is_window else None,
    )
    if rate.target is None:
        return Findings(tuple(made), when=when, shipping=shipping)
    claim = f"at most {counted(int(rate.target), 'new bug')}" if rate.target else "no new bugs"
    probability = _rounded_down(distribution.chance_of_at_most(rate.target, MONTH))
    return Findings(tuple(made), probability, f"the next {MONTH} days bring {claim}", when, shipping, usual is not None)


def _start(
    view: ProjectView, release: ReleaseView, distribution: Distribution, settings: ReadinessSettings
) -> tuple[BugCount | None, RoughStart | None]:
    if release.found < LEAST_BUGS:  # With fewer, the range proved far too narrow on real releases.
        return None, None
    if release.stage == "current":  # The next window's bugs are the project's too, so its own forecast covers them.
        return BugCount(quantiles=named_quantiles(distribution.quantiles([FIRST_DAYS])[0])), None
    if not (earlier := precedents(view, release)):
        return None, None
    start, usual = predict_start(start_inputs(run_up_of(view, release), earlier)), usual_start(earlier)
    limit = round(settings.rough_factor * (usual + 1), 2)
    # Rounded up, so that it is within a limit only if it truly is.
    probability = math.ceil(start.chance_of_over(limit) * _DECIMALS) / _DECIMALS
    rough = RoughStart(probability=probability, usual=usual, limit=limit)
    return BugCount(quantiles=named_quantiles(start.quantiles(LEVELS))), rough


def _when(
    view: ProjectView,
    release: ReleaseView,
    distribution: Distribution,
    settings: ReadinessSettings,
    made: dict[str, Check],
) -> timing.Timing | None:
    if "start" in made and made["start"].passed is False:  # Waiting has not been shown to lower its chance.
        return None
    work = timing.work_done(view, release, settings)
    rate, backlog, tested = (made[name].target for name in ("rate", "backlog", "tested"))
    if rate is not None and tested is not None and release.found >= LEAST_BUGS:
        targets = Targets(int(rate), backlog, int(tested))
        return work * timing.targets_met(view, release, distribution, targets, made["rate"].figure)
    return work if work.chance_by(0) < 1 else None


def _planned_work(view: ProjectView, release: ReleaseView) -> PlannedWork | None:
    if (plan := release.plan) is None:
        return None
    pace = pace_of(plan, view.day.toordinal())
    return PlannedWork(
        name=plan.name,
        done=len(plan) - plan.open,
        open=plan.open,
        closed_per_week=pace.per_week(pace.closed),
        added_per_week=pace.per_week(pace.added),
        moved_out_per_week=pace.per_week(pace.moved_out),
        empty_date=timing.plan_finished(view, plan, 0).ready_date(view.day) if plan.open else None,
    )


def _usual_month(view: ProjectView) -> float | None:
    """The project's bugs in 30 days, over the year before the last 30."""
    opened, before = view.kept.opened, view.day.toordinal() - MONTH
    days = min(YEAR, before + 1 - int(opened.min(initial=before)))
    return round(count_in_last(days, opened, before) * MONTH / days, 1) if days >= MONTH else None


def _rounded_down(probability: float) -> float:
    """So that it reaches a confidence only if it truly does."""
    return int(probability * _DECIMALS) / _DECIMALS
