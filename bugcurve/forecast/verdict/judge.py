"""From the checks to a verdict, and when there can be none."""

from dataclasses import dataclass, replace

from bugcurve.common.formatting import counted
from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.documents import Check, Freshness, Readiness, Shipping, Trend, Verdict
from bugcurve.forecast.predict.distribution import Distribution
from bugcurve.forecast.predict.precedents import FIRST_DAYS, LEAST_BUGS, LEAST_RELEASES
from bugcurve.forecast.predict.rates import MONTH
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.findings import Findings, findings_for
from bugcurve.forecast.verdict.reasons import Reasons


@dataclass(frozen=True)
class Judgement:
    headline: str
    readiness: Readiness
    shipping: Shipping | None


def judge(
    view: ProjectView,
    release: ReleaseView,
    distribution: Distribution,
    settings: ReadinessSettings,
    trend: Trend,
    freshness: Freshness | None = None,
) -> Judgement:
    findings = findings_for(view, release, distribution, settings)
    words = Reasons(view, release, findings, trend)
    failed = [check for check in findings.checks if check.passed is False]
    doubt = _nothing_to_judge(release, freshness)
    if not doubt and (doubt := _too_little_data(release, findings, failed)) and (work := _unfinished(release, failed)):
        doubt, failed = None, work

    verdict: Verdict = "unknown" if doubt else "not_ready" if failed else "ready"
    ready_date = findings.when.ready_date(view.day) if findings.when and verdict == "not_ready" else None
    if doubt:
        (headline, reasons), findings = words.unknown(doubt), replace(findings, probability=None, probability_of=None)
    else:
        headline, reasons = words.not_ready(failed, ready_date) if failed else words.ready()
    readiness = Readiness(
        verdict=verdict,
        probability=findings.probability,
        probability_of=findings.probability_of,
        confidence=settings.confidence,
        reasons=tuple(reasons),
        ready_date=ready_date,
        checks=findings.checks,
    )
    shipping = findings.shipping
    if shipping and freshness and freshness.stale:
        shipping = shipping.without_chances()
    return Judgement(headline, readiness, shipping)


def _nothing_to_judge(release: ReleaseView, freshness: Freshness | None) -> str | None:
    if freshness and freshness.stale:
        return f"the data is stale, as the last complete sync was {counted(freshness.age_days, 'day')} ago; sync again"
    if release.stage == "undated":
        return f"{release.stage_reason}; give its release date under release_dates in the config"
    if release.stage == "dormant":
        return f"{release.stage_reason}, so it looks abandoned, not ready"
    if release.stage == "superseded":
        return f"a later release superseded this window, whose last day was {release.end}"
    return None


def _too_little_data(release: ReleaseView, findings: Findings, failed: list[Check]) -> str | None:
    """Why the checks cannot be trusted to decide, and what would mend that."""
    if release.found < LEAST_BUGS:
        return f"too little data, with {counted(release.found, 'bug')} found where a verdict needs {LEAST_BUGS}"
    if release.stage == "released":
        # The method is checked from day 30 on. Before that, quiet may only mean that nobody has upgraded.
        days = counted(release.days, "day")
        is_early = release.days <= MONTH and not failed
        return f"too little data, with {days} of use where being settled needs over {MONTH}" if is_early else None
    made = {check.name: check for check in findings.checks}
    targets = [made[name] for name in ("rate", "backlog", "tested")]
    unset = [check.setting for check in targets if check.passed is None and not findings.has_defaults]
    if unset and (findings.probability is None or not failed):
        needed = f"{LEAST_RELEASES} are needed, each with {LEAST_BUGS} bugs before it shipped"
        return f"too few earlier releases to take targets from ({needed}); set {', '.join(unset)} in the config"
    # A version's default targets are too loose to call it ready by themselves.
    is_blind = "start" in made and made["start"].passed is None
    if is_blind and not failed and all(check.target_source != "config" for check in targets):
        return (
            f"too few earlier releases have been out for {FIRST_DAYS} days to forecast its start ({LEAST_RELEASES} are "
            "needed); wait, or set max_new_bugs, max_open_share, min_found in the config"
        )
    return None


def _unfinished(release: ReleaseView, failed: list[Check]) -> list[Check]:
    """Work that is still open holds up a coming release, however little else is known."""
    can_hold_up = release.stage == "unreleased" or release.plan is not None
    return [check for check in failed if can_hold_up and check.name in ("planned_work", "blockers")]
