"""What `bugcurve forecast` says, on the terminal or in Markdown."""

from collections.abc import Iterator, Sequence

from bugcurve.common.formatting import chance, counted
from bugcurve.forecast.documents import BugCount, Forecast, PapersAnswer, Shipping
from bugcurve.reports import phrases
from bugcurve.reports.blocks import Block, Line, Table
from bugcurve.reports.highlights import highlights, in_reading_order


def in_brief(forecasts: Sequence[Forecast]) -> Iterator[Block]:
    yield Line(f"{forecasts[0].project} {_dated(forecasts[0])}", "heading")
    if len(forecasts) > 1:
        yield from (Line(f"{heading}: {line}") for heading, line in highlights(forecasts).lines())
    else:
        yield Line(forecasts[0].headline, forecasts[0].readiness.verdict)
        yield from map(Line, phrases.other_reasons(forecasts[0]))
    rows = [
        (
            phrases.subject(each),
            phrases.stage(each),
            each.label.lower(),
            phrases.leading_chance(each),
            each.found,
            each.open,
            f"{_range(each.new_bugs)} in {each.horizon_days} d",
            phrases.main_reasons(each),
        )
        for each in in_reading_order(forecasts)
    ]
    yield Table(("Release", "Stage", "Verdict", "Chance", "Found", "Open", "New bugs (90%)", "Why"), rows)


def in_detail(result: Forecast) -> Iterator[Block]:
    yield Line(f"{result.project}: {phrases.subject(result)} ({phrases.stage(result)}) {_dated(result)}", "heading")
    yield Line(result.headline, result.readiness.verdict)
    yield from map(Line, phrases.other_reasons(result))
    if checks := phrases.checks(result):
        rows = [(phrases.check_name(check.name), phrases.check_result(check), check.summary) for check in checks]
        yield Table(("Check", "Result", "Where it stands"), rows)
    yield Table(("Figure", "Value (90% range)"), [*_figures(result)])
    for kind, blockers in (("Open blocker", result.blockers), ("Deferred blocker", result.deferred_blockers)):
        if blockers:
            yield Table((kind, "Opened", "Title", "Link"), [(b.key, b.opened, b.title, b.url) for b in blockers])
    models = [(each.model, round(each.weight, 2), each.r2, each.total) for each in result.models]
    yield Table(("Growth curve", "Weight", "R²", "Total"), models)
    if result.papers:
        yield Line(f"The papers' answer, for comparison only: {_papers(result.papers)}.")


def _figures(result: Forecast) -> Iterator[tuple[str, str]]:
    if leading := phrases.leading_chance(result):
        yield f"Chance {leading.of}", f"{leading.figure}; {leading.needed}"
    yield "Bugs found", f"{result.found:,}, of which {result.open:,} open"
    yield f"New bugs by {result.fan[-1].day} ({counted(result.horizon_days, 'day')})", _range(result.new_bugs)
    if result.remaining:
        yield f"Bugs remaining ({counted(result.support_days, 'day')})", _range(result.remaining)
    if result.shipping:
        yield from _shipping_figures(result, result.shipping)


def _shipping_figures(result: Forecast, shipping: Shipping) -> Iterator[tuple[str, str]]:
    if shipping.first_90_days:
        yield "Bugs in the first 90 days after shipping", _range(shipping.first_90_days)
    yield "Fix rate", f"{shipping.closed_per_week:g} closed a week, against {shipping.opened_per_week:g} opened"
    if work := shipping.planned_work:
        pace = f"{work.closed_per_week:g} closed a week, against {work.added_per_week:g} added"
        moved = f" and {work.moved_out_per_week:g} moved out" if work.moved_out_per_week else ""
        yield f"Planned work for {work.name}", f"{work.done:,} done and {work.open:,} open; {pace}{moved}"
        if empty := work.empty_date:
            yield "All done, at this pace", f"{empty.median} (80% range: {empty.earliest} to {empty.latest or 'later'})"
        elif work.open:
            yield "All done, at this pace", "not within a year"
    if shipping.chance_by_planned_date is not None:
        yield f"Chance of passing by {result.planned_for}", chance(shipping.chance_by_planned_date)
    if earlier := shipping.precedents or shipping.targets_from:
        yield "Compared with", ", ".join(earlier)


def _dated(result: Forecast) -> str:
    freshness = result.freshness
    if not freshness or freshness.age_days <= 0:
        return f"as of {result.as_of}"
    source = "the last sync" if freshness.live else "the file's data"
    return f"as of {result.as_of} ({source} is {counted(freshness.age_days, 'day')} old)"


def _range(count: BugCount) -> str:
    return f"{count.median:,} ({count.low:,} to {count.high:,})"


def _papers(answer: PapersAnswer) -> str:
    fit = f"{answer.model} fits best (R² {answer.r2:.3f})"
    if answer.total is None or answer.day_95 is None:
        return f"{fit} and has no total, so no 95% day"
    return f"{fit} and {'reached' if answer.ready else 'reaches'} 95% of {answer.total:,} bugs on {answer.day_95}"
