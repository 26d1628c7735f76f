"""From the checks to a verdict and its reasons."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.documents import BugCount, Check, Freshness, Readiness, ReadyDate, Shipping, Verdict
from bugcurve.forecast.predict import constants
from bugcurve.forecast.predict.distribution import Distribution, named_quantiles
from bugcurve.forecast.predict.rates import MONTH, count_in_last, daily, damp_bursts
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict import timing
from bugcurve.forecast.verdict.checks import blockers_check, settled_check, shipping_checks
from bugcurve.forecast.verdict.precedent import (
    FIRST_DAYS,
    LEAST_BUGS,
    LEAST_RELEASES,
    Targets,
    after_shipping,
    precedents,
    run_up,
    usual_aftermath,
    usual_targets,
)
from bugcurve.models import laplace_trend
from bugcurve.wording import chance, counted, percent, sentence

Trend = Literal["falling", "not_falling", "rising"]

_TREND_DAYS = 120
_A_COUPLE = 2  # So few bugs show no trend.
_CLEAR_TREND = 1.64  # one-sided, at 5%


@dataclass(frozen=True)
class Judgement:
    headline: str
    readiness: Readiness
    shipping: Shipping | None


@dataclass(frozen=True)
class _Findings:
    checks: tuple[Check, ...] = ()
    probability: float | None = None
    probability_of: str | None = None
    when: timing.Timing | None = None

    @property
    def borrows_targets(self) -> bool:
        return any(check.target_source == "earlier_releases" for check in self.checks)


def trend_of(release: ReleaseView, distribution: Distribution) -> Trend:
    """Laplace's test on the last four months, allowing for bursts."""
    days = min(max(release.days, 1), _TREND_DAYS)
    counts = damp_bursts(daily(release.bugs.opened, release.end.toordinal(), days))
    statistic = laplace_trend(np.arange(1, days + 1), counts).statistic / np.sqrt(distribution.burstiness)
    return "falling" if statistic < -_CLEAR_TREND else "rising" if statistic > _CLEAR_TREND else "not_falling"


def judge(
    view: ProjectView,
    release: ReleaseView,
    distribution: Distribution,
    settings: ReadinessSettings,
    trend: Trend,
    freshness: Freshness | None = None,
) -> Judgement:
    can_ship = release.stage in ("unreleased", "current")
    findings = _Findings()
    if release.stage == "released":
        findings = _has_it_settled(view, release, distribution, settings)
    elif can_ship:
        findings = _can_it_ship(view, release, distribution, settings)
    failed = [check for check in findings.checks if check.passed is False]
    lately = count_in_last(MONTH, release.bugs.opened, release.end.toordinal())
    recent, looks_calm = _recent_bugs(release, lately, trend), lately <= _A_COUPLE or trend == "falling"

    verdict: Verdict
    if doubt := _doubt(view, release, findings, freshness):
        verdict, findings = "unknown", _Findings(findings.checks)
        headline, reasons, ready_date = f"Cannot tell: {doubt}.", [sentence(doubt), sentence(recent)], None
    elif failed:
        verdict, ready_date = "not_ready", findings.when.ready_date(view.day) if findings.when else None
        headline = f"Not ready: {'; '.join(_shortfall(check, recent, looks_calm) for check in failed)}."
        reasons = [sentence(recent), *(check.summary for check in failed)]
        if failed[0].name not in ("settled", "rate"):
            reasons = [*reasons[1:], reasons[0]]
        reasons += [_when(ready_date)] if findings.when else []
    else:
        verdict, ready_date = "ready", None
        headline = f"Ready: {_grounds(view, findings, can_ship, recent, trend)}."
        reasons = [*(check.summary for check in findings.checks), sentence(recent)]
    if verdict == "not_ready" and not view.bugs.blocker.any():
        reasons.append(findings.checks[-1].summary)

    readiness = Readiness(
        verdict=verdict,
        probability=findings.probability,
        probability_of=findings.probability_of,
        confidence=settings.confidence,
        reasons=tuple(reasons),
        ready_date=ready_date,
        checks=findings.checks,
    )
    return Judgement(headline, readiness, _shipping(view, release, distribution, findings) if can_ship else None)


def _has_it_settled(
    view: ProjectView, release: ReleaseView, distribution: Distribution, settings: ReadinessSettings
) -> _Findings:
    allowed = float(timing.allowance(release.found, settings.share_found))
    probability = _published(distribution.chance_of_at_most(allowed, settings.support_days))
    return _Findings(
        (settled_check(probability, settings), blockers_check(view, len(release.blockers), settings)),
        probability,
        f"the bugs found are at least {percent(settings.share_found)} of those plus the ones to be reported in the "
        f"next {counted(settings.support_days, 'day')}",
        timing.settling(view, release, distribution, settings),
    )


def _can_it_ship(
    view: ProjectView, release: ReleaseView, distribution: Distribution, settings: ReadinessSettings
) -> _Findings:
    rate, backlog, tested = shipping_checks(release, distribution, settings, usual_targets(precedents(view)))
    checks = (rate, backlog, tested, blockers_check(view, len(release.blockers), settings))
    if rate.target is None:
        return _Findings(checks)
    when = None
    if backlog.target is not None and tested.target is not None:
        targets = Targets(int(rate.target), backlog.target, int(tested.target))
        when = timing.passing(view, release, distribution, targets, rate.figure, settings.max_open_blockers)
    claim = f"at most {counted(int(rate.target), 'new bug')}" if rate.target else "no new bugs"
    probability = _published(distribution.chance_of_at_most(rate.target, MONTH))
    return _Findings(checks, probability, f"the next {MONTH} days bring {claim}", when)


def _published(probability: float) -> float:
    """Rounded down, so that it reaches a confidence only if it truly does."""
    return int(probability * 10_000) / 10_000


def _doubt(view: ProjectView, release: ReleaseView, findings: _Findings, freshness: Freshness | None) -> str | None:
    """Why there can be no verdict, and what would give one."""
    if freshness and freshness.stale:
        return f"the data is stale, as the last complete sync was {counted(freshness.age_days, 'day')} ago; sync again"
    if release.stage == "undated":
        return "it is released but has no release date; give one under release_dates in the config"
    if release.stage == "dormant":
        silence = view.day.toordinal() - int(release.named.opened[-1])
        return f"it never shipped and has had no bug for {counted(silence, 'day')}, so it looks abandoned, not ready"
    if release.stage == "superseded":
        return f"a later release superseded this window, whose last day was {release.end}"
    if release.found < LEAST_BUGS:
        return f"too little data, with {counted(release.found, 'bug')} found where a verdict needs {LEAST_BUGS}"
    if release.stage == "released" and release.days <= MONTH and all(check.passed for check in findings.checks):
        # The method is checked from day 30 on. Before that, quiet may only mean that nobody has upgraded.
        return f"too little data, with {counted(release.days, 'day')} of use where being settled needs over {MONTH}"
    unset = [check.setting for check in findings.checks if check.passed is None]
    if unset and (findings.probability is None or all(check.passed is not False for check in findings.checks)):
        return (
            f"too few earlier releases to take targets from ({LEAST_RELEASES} are needed, each with {LEAST_BUGS} bugs "
            f"before it shipped); set {', '.join(unset)} in the config"
        )
    return None


def _recent_bugs(release: ReleaseView, bugs: int, trend: Trend) -> str:
    clause = f"{counted(bugs, 'bug')} in {'its' if release.stage == 'superseded' else 'the'} last {MONTH} days"
    return f"{clause} and {trend.replace('_', ' ')}" if bugs > _A_COUPLE and release.days >= MONTH else clause


def _grounds(view: ProjectView, findings: _Findings, can_ship: bool, recent: str, trend: Trend) -> str:
    if not can_ship:
        return f"it has settled, with {recent}"
    standard = " by the standard of earlier releases" if findings.borrows_targets else ""
    passed = f"all four checks pass{standard}"
    if not view.bugs.blocker.any():
        passed = f"three checks pass{standard}, and blockers are not marked here"
    return f"{passed}, despite {recent}" if trend == "rising" else passed


def _shortfall(check: Check, recent: str, looks_calm: bool) -> str:
    recent += ", but" if looks_calm else ", and"
    match check.name:
        case "settled":
            return (
                f"{recent} the chance that it has settled is {'only ' * (check.figure >= 0.01)}{chance(check.figure)}"
            )
        case "rate":
            return f"{recent} the next {MONTH} may pass the limit of {check.target:,.0f}"
        case "backlog":
            return f"{percent(check.figure)} of its bugs still open, against a limit of {percent(check.target or 0)}"
        case "tested":
            return f"only {check.figure:,.0f} bugs found, where {check.target:,.0f} would show it has been tested"
        case "blockers":
            return f"{counted(int(check.figure), 'blocker')} open"


def _when(ready: ReadyDate | None) -> str:
    if ready is None:
        return "No ready date is in sight: nothing in its bugs so far shows when it will be ready."
    latest = f"between {ready.earliest} and {ready.latest}" if ready.latest else f"not before {ready.earliest}"
    return f"Expected to be ready around {ready.median}, and probably {latest}."


def _first_days(view: ProjectView, release: ReleaseView, distribution: Distribution) -> BugCount | None:
    if release.found < LEAST_BUGS:  # With fewer, the range proved far too narrow on real releases.
        return None
    # The next window's bugs are the project's too, so a window's own distribution covers them.
    if release.stage != "current":
        aftermath = usual_aftermath(precedents(view), run_up(release))
        if aftermath is None:
            return None
        distribution = after_shipping(*aftermath, constants.AFTER_SHIPPING)
    return BugCount(quantiles=named_quantiles(distribution.quantiles([FIRST_DAYS])[0]))


def _shipping(view: ProjectView, release: ReleaseView, distribution: Distribution, findings: _Findings) -> Shipping:
    earlier, today = precedents(view), view.day.toordinal()
    in_time = None
    if release.planned_for and findings.when:
        in_time = round(findings.when.chance_by(release.planned_for.toordinal() - today), 2)
    weeks = min(MONTH, release.days) / 7
    return Shipping(
        targets_from=tuple(each.name for each in earlier if findings.borrows_targets),
        closed_per_week=round(count_in_last(MONTH, release.bugs.closed, today) / max(weeks, 1), 1),
        opened_per_week=round(count_in_last(MONTH, release.bugs.opened, today) / max(weeks, 1), 1),
        chance_by_planned_date=in_time,
        first_90_days=_first_days(view, release, distribution),
    )
