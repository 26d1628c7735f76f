"""The conditions for being ready, each with its figure, its target and where that came from."""

from typing import Literal

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.documents import Check
from bugcurve.forecast.predict.distribution import Distribution
from bugcurve.forecast.predict.rates import MONTH
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.precedent import Targets
from bugcurve.wording import chance, counted, percent, sentence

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


def blockers_check(view: ProjectView, blocking: int, settings: ReadinessSettings) -> Check:
    allowed = settings.max_open_blockers
    summary = f"{counted(blocking, 'blocker')} open" + (f"; the limit is {allowed:,}" if allowed else "")
    if not view.bugs.blocker.any():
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


def shipping_checks(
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


def _config_or_default(setting: str, settings: ReadinessSettings) -> Source:
    return "default" if getattr(settings, setting) == ReadinessSettings.model_fields[setting].default else "config"
