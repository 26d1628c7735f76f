"""The summary that each run leaves in Prefect."""

import re
from collections.abc import Iterable

from prefect.artifacts import create_markdown_artifact

from bugcurve.flows.names import slug
from bugcurve.reports.text import visible
from bugcurve.steps import summary
from bugcurve.steps.backfill import BackfillResult
from bugcurve.steps.nightly import RunResult

# All that can open a tag, a link, an emphasis or a table cell. Escaping ":", "@" and "www." stops bare links too.
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>&|~#!:@$]|(?<=www)\.", re.IGNORECASE)


def attach_run_summary(result: RunResult) -> None:
    table = [summary.HEADERS, ["---"] * len(summary.HEADERS), *summary.verdict_rows(result)]
    notes = [f"Error: {error}" for error in result.errors]
    for outcome in result.projects:
        notes += [f"Warning: {outcome.project}: {warning.message}" for warning in outcome.warnings]
    key = f"bugcurve-run-{slug(result.projects[0].project)}" if len(result.projects) == 1 else "bugcurve-run"
    rows = "\n".join(f"| {' | '.join(map(_text, row))} |" for row in table)
    create_markdown_artifact(_paragraphs([rows], [summary.legend(result) or "", *notes]), key=key)


def attach_backfill_summary(result: BackfillResult) -> None:
    markdown = _paragraphs([], summary.backfill_sentences(result))
    create_markdown_artifact(markdown, key=f"bugcurve-backfill-{slug(result.project)}")


def _paragraphs(formatted: list[str], plain: Iterable[str]) -> str:
    return "\n\n".join([*formatted, *map(_text, filter(None, plain))])


def _text(value: object) -> str:
    return "" if value is None else _MARKDOWN_SIGNS.sub(r"\\\g<0>", visible(str(value)))
