"""The conditions for being ready, each with its figure, its target and where that came from.

To add one: write its function here, name it in `CheckName` (documents.py), call it in findings.py, and word its failure
in reasons.py. Its setting goes in settings.py. The terminal and the pages then show it.
"""

from typing import Literal

from bugcurve.common.formatting import chance, counted, percent, risk, sentence
from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.documents import BugCount, Check, RoughStart
from bugcurve.forecast.predict.distribution import Distribution
from bugcurve.forecast.predict.precedents import FIRST_DAYS, LEAST_BUGS, LEAST_RELEASES
from bugcurve.forecast.predict.rates import MONTH
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.planned_work import open_allowed
from bugcurve.forecast.verdict.targets import Targets

Source = Literal["config", "default", "earlier_releases"]


def settled_check(probability: float, settings: ReadinessSettings) -> Check:
    claim = f"at least {percent(settings.share_found)} of its bugs have been found"
    return Check(
        name="settled",
        passed=probability >= settings.confidence,
        figure=probability,
        target=settings.confidence,
        setting="confidence",
        target_source=_config_or_default("confidence", settings),
        summary=f"The chance that {claim} is {chance(probability)}; {percent(settings.confidence)} is needed.",
    )


def start_check(release: ReleaseView, rough: RoughStart | None, settings: ReadinessSettings) -> Check:
    if rough is None:
        lacking = (
            f"{LEAST_BUGS} bugs found before shipping"
            if release.found < LEAST_BUGS
            else f"{LEAST_RELEASES} earlier versions, each with {LEAST_BUGS} bugs before it shipped and "
            f"{FIRST_DAYS} days since"
        )
        return _blind("start", "confidence", f"Its start cannot be forecast: that takes {lacking}.")
    allowed = round(1 - settings.confidence, 10)
    return Check(
        name="start",
        passed=rough.probability <= allowed,
        figure=rough.probability,
        target=allowed,
        setting="confidence",
        target_source=_config_or_default("confidence", settings),
        summary=f"The chance of a rough start is {risk(rough.probability)}; the limit is {percent(allowed)}.",
    )


def start_sentences(expected: BugCount, rough: RoughStart) -> str:
    """What ready means for a version."""
    return (
        f"Expect about {expected.median:,} bug{'s' * (expected.median != 1)} in the first {FIRST_DAYS} days "
        f"(usual: {rough.usual:,.0f}). The chance of a rough start, over {int(rough.limit):,}, is "
        f"{risk(rough.probability)}."
    )


def planned_work_check(view: ProjectView, release: ReleaseView, settings: ReadinessSettings) -> Check:
    setting, plan, share = "max_open_planned_share", release.plan, settings.max_open_planned_share
    if plan is None:
        cause = "no issue has it as its fix version or milestone"
        if not view.sees_plans:
            cause = f"there is no history of what was planned on {view.day}"
        return _blind("planned_work", setting, f"Planned work cannot be seen: {cause}.")
    return Check(
        name="planned_work",
        passed=plan.open <= open_allowed(plan, share),
        figure=round(plan.open_share, 4),
        target=share,
        setting=setting,
        target_source=_config_or_default(setting, settings),
        summary=f"{plan.open:,} of {counted(len(plan), 'planned issue')} open ({plan.open_share:.0%}); "
        f"the limit is {percent(share)}.",
    )


def blockers_check(view: ProjectView, release: ReleaseView, settings: ReadinessSettings) -> Check:
    blocking, allowed = len(release.blockers), settings.max_open_blockers
    summary = f"{counted(blocking, 'blocker')} open" + (f"; the limit is {allowed:,}" if allowed else "")
    if deferred := len(release.deferred):
        summary += f", not counting {deferred:,} deferred to a later version"
    if not view.marks_blockers:
        summary = (
            "the blocker check saw nothing: no bug here has ever been marked as a blocker. "
            "Set blocker_priorities or blocker_labels to what this project uses"
        )
    return Check(
        name="blockers",
        passed=blocking <= allowed,
        figure=blocking,
        target=allowed,
        setting="max_open_blockers",
        target_source=_config_or_default("max_open_blockers", settings),
        summary=sentence(summary),
    )


def target_checks(
    release: ReleaseView, distribution: Distribution, settings: ReadinessSettings, usual: Targets | None
) -> tuple[Check, Check, Check]:
    """Rate, backlog and tested."""

    def check(name: Literal["rate", "backlog", "tested"], setting: str, figure: float, stands: str) -> Check:
        configured = getattr(settings, setting)
        target = getattr(usual, setting, None) if configured is None else configured
        source: Source | None = None
        passed, aim = None, f"there is no target until {setting} is set"
        if target is not None:
            source = "earlier_releases" if configured is None else "config"
            passed = figure >= target if name == "tested" else figure <= target
            shown = percent(target) if name == "backlog" else f"{target:,}"
            origin = "from earlier releases" if configured is None else setting
            aim = f"the target is at {'least' if name == 'tested' else 'most'} {shown} ({origin})"
        return Check(
            name=name,
            passed=passed,
            figure=round(figure, 4),
            target=target,
            setting=setting,
            target_source=source,
            summary=sentence(f"{stands}; {aim}"),
        )

    within = int(distribution.quantiles([MONTH], [settings.confidence])[0, 0])
    expected = f"up to {counted(within, 'new bug')}" if within else "no new bugs"
    share = release.open_share
    return (
        check("rate", "max_new_bugs", within, f"{expected} expected in the next {MONTH} days"),
        check("backlog", "max_open_share", share, f"{percent(share)} of its bugs still open ({release.backlog:,})"),
        check("tested", "min_found", release.found, f"{counted(release.found, 'bug')} found"),
    )


def _blind(name: Literal["start", "planned_work"], setting: str, summary: str) -> Check:
    """A check that cannot see its data, and so does not decide."""
    return Check(name=name, passed=None, figure=0, target=None, setting=setting, target_source=None, summary=summary)


def _config_or_default(setting: str, settings: ReadinessSettings) -> Source:
    return "default" if getattr(settings, setting) == ReadinessSettings.model_fields[setting].default else "config"
