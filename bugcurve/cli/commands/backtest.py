from typing import TYPE_CHECKING

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption, ProjectArgument, open_workspace
from bugcurve.common.formatting import risk

if TYPE_CHECKING:
    from bugcurve.forecast.backtest.documents import Backtest, Eve

_QUESTIONS = {
    "released": "Released, next 90 days",
    "unreleased": "Unreleased, next 30 days",
    "window": "Window, next 30 days",
    "first_90_days": "First 90 days after shipping",
}
_OURS, _BASELINE, _CURVE = "bugcurve", "last 30 days continue", "best single curve"


def backtest(project: ProjectArgument, as_json: JsonOption = False, config: ConfigOption = None) -> None:
    """Show how forecasts would have fared in the project's own past.

    Example: bugcurve backtest zookeeper
    """
    with open_workspace(config) as workspace:
        result = workspace.backtest(project)
    for warning in result.warnings:
        terminal.warn(warning.message)
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        _print_backtest(result)


def _print_backtest(result: "Backtest") -> None:
    terminal.say(f"{result.project} until {result.observed_until}", "bold")
    terminal.say(result.summary)
    if result.counts:
        terminal.say()
        rows = [
            (
                _QUESTIONS[record.question],
                record.cases,
                method,
                round(accuracy.error, 3),
                None if accuracy.coverage_90 is None else f"{accuracy.coverage_90:.0%} of {record.active_cases:,}",
            )
            for record in result.counts
            for method, accuracy in (
                (_OURS, record.forecast),
                (_BASELINE, record.baseline),
                (_CURVE, record.best_curve),
            )
        ]
        terminal.print_table(("Forecast", "Cases", "Method", "Error", "90% range held"), rows)
    if settling := result.settling:
        terminal.say(f"\nHad it settled? It had in {settling.settled:,} of {settling.cases:,} cases.\n")
        methods = ((_OURS, settling.forecast), (_CURVE, settling.best_curve))
        calls = [(method, each.called_ready, each.wrongly_ready, each.recognised) for method, each in methods]
        terminal.print_table(("Method", "Called ready", "Wrongly", "Rightly"), calls)
    if shipping := result.shipping:
        terminal.say(f"\nCould it ship? {shipping.summary}\n")
        headers = ("Release", "Eve", "Verdict", "Failing", "Chance of a rough start", "Expected", "Followed", "Rough")
        terminal.print_table(headers, map(_eve_row, shipping.eves))


def _eve_row(eve: "Eve") -> tuple[object, ...]:
    verdict, failing = (text.replace("_", " ") for text in (eve.verdict, ", ".join(eve.failed)))
    chance = None if eve.rough_start_probability is None else risk(eve.rough_start_probability)
    return eve.release, eve.day, verdict, failing or None, chance, eve.expected, eve.start, eve.rough
