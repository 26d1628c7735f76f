"""A verdict in words: its headline, and its reasons with the main one first."""

from collections.abc import Sequence
from itertools import takewhile

from bugcurve.common.formatting import chance, counted, percent, risk, sentence
from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.defects.versions import line_of
from bugcurve.forecast.documents import Check, ReadyDate, Trend, in_check_order, verdict_label
from bugcurve.forecast.predict.rates import MONTH, count_in_last
from bugcurve.forecast.verdict.checks import start_sentences
from bugcurve.forecast.verdict.findings import Findings

_A_COUPLE = 2  # So few bugs show no trend.
_MAKE_IT_A_GATE = (
    "This compares it with the project's own habits, and does not show that it is fit to ship. To make it a gate, "
    "give the next release a milestone, or set max_new_bugs, max_open_share and min_found."
)

Words = tuple[str, list[str]]


class Reasons:
    def __init__(self, view: ProjectView, release: ReleaseView, findings: Findings, trend: Trend) -> None:
        self._view, self._release, self._findings, self._trend = view, release, findings, trend
        self._checks = {check.name: check for check in in_check_order(findings.checks)}
        self._marks_blockers = view.marks_blockers
        self._lately = count_in_last(MONTH, release.bugs.opened, release.end.toordinal())
        self._recent = f"{counted(self._lately, 'bug')} in {'its' if release.stage == 'superseded' else 'the'} last "
        self._recent += f"{MONTH} days"
        if self._lately > _A_COUPLE and release.days >= MONTH:
            self._recent += f" and {trend.replace('_', ' ')}"
        shipping = findings.shipping
        first_days, rough = (shipping.first_90_days, shipping.rough_start) if shipping else (None, None)
        self._start = [start_sentences(first_days, rough)] if first_days and rough else []

    def unknown(self, doubt: str) -> Words:
        return f"{verdict_label('unknown', self._release.stage)}: {doubt}.", [sentence(doubt), sentence(self._recent)]

    def ready(self) -> Words:
        label = verdict_label("ready", self._release.stage, self._findings.checks)
        reasons = [*self._start, *(check.summary for check in self._checks.values()), sentence(self._recent)]
        if self._release.stage == "released":
            if patch := _latest_patch(self._view, self._release.name):
                reasons.append(f"{patch} has replaced it, so it may be quiet only because its users have moved on.")
            return f"{label}: it has settled, with {self._recent}.", reasons
        if "planned_work" in self._checks and self._checks["planned_work"].passed is None:
            reasons.append("With no planned work in sight, this does not say that it is finished.")
        if self._start:
            return f"{label}: {self._start[0][0].lower()}{self._start[0][1:]}", reasons
        if label != verdict_label("ready", "unreleased"):
            return f"{label}: {self._against_usual()}.", [_MAKE_IT_A_GATE, *reasons]
        return f"{label}: {self._what_passed()}.", reasons

    def not_ready(self, failed: Sequence[Check], ready_date: ReadyDate | None) -> Words:
        failed = in_check_order(failed)
        reasons = [*(check.summary for check in failed), *self._start]
        reasons.insert(0 if failed[0].name in ("settled", "rate") else len(reasons), sentence(self._recent))
        if self._findings.when:
            reasons.append(_when(ready_date))
        elif any(check.name == "start" for check in failed):
            reasons.append("No ready date is given: waiting has not been shown to make a rough start less likely.")
        if not self._marks_blockers:
            reasons.append(self._checks["blockers"].summary)
        label = verdict_label("not_ready", self._release.stage, self._findings.checks)
        return f"{label}: {'; '.join(map(self._shortfall, failed))}.", reasons

    def _against_usual(self) -> str:
        usual = self._findings.shipping.usual_30_days if self._findings.shipping else None
        if usual is None:
            return self._recent
        days = min(self._release.days, MONTH)
        rising = ", and rising" * (self._trend == "rising")
        lately = f"{counted(self._lately, 'bug')} in the last {counted(days, 'day')}"
        return f"{lately}, against a usual {usual * days / MONTH:,.0f}{rising}"

    def _what_passed(self) -> str:
        seen = [name for name, check in self._checks.items() if check.passed and name != "blockers"]
        names = [name.replace("_", " ") for name in (*seen, *["blockers"] * self._marks_blockers)]
        passed = f"the checks of {', '.join(names[:-1])} and {names[-1]} pass"
        if not self._marks_blockers:
            passed += ", and blockers are not marked here"
        return f"{passed}, despite {self._recent}" if self._trend == "rising" else passed

    def _shortfall(self, check: Check) -> str:
        recent = self._recent + (", but" if self._lately <= _A_COUPLE or self._trend == "falling" else ", and")
        figure, target, plan = check.figure, check.target or 0, self._release.plan
        match check.name:
            case "settled":
                return f"{recent} the chance that it has settled is {'only ' * (figure >= 0.01)}{chance(figure)}"
            case "start":
                return f"the chance of a rough start is {risk(figure)}, against a limit of {percent(target)}"
            case "planned_work":
                return f"{plan.open:,} of {counted(len(plan), 'planned issue')} open" if plan else check.summary
            case "blockers":
                return f"{counted(int(figure), 'blocker')} open"
            case "rate":
                return f"{recent} the next {MONTH} may pass the limit of {target:,.0f}"
            case "backlog":
                return f"{percent(figure)} of its bugs still open, against a limit of {percent(target)}"
            case "tested":
                return f"only {figure:,.0f} bugs found, where {target:,.0f} would show it has been tested"


def _latest_patch(view: ProjectView, name: str) -> str | None:
    line, shipped = line_of(name), view.shipped[name]
    later = takewhile(lambda other: view.shipped[other] > shipped, reversed(view.shipped))
    return next((other for other in later if line_of(other) == line), None)


def _when(ready: ReadyDate | None) -> str:
    if ready is None:
        return "No ready date is in sight: nothing so far shows when it will be ready."
    latest = f"between {ready.earliest} and {ready.latest}" if ready.latest else f"not before {ready.earliest}"
    return f"Expected to be ready around {ready.median}, and probably {latest}."
