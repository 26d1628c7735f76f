"""The summary that each run leaves in Prefect."""

import re

from prefect.artifacts import create_markdown_artifact

from bugcurve.common.formatting import visible
from bugcurve.flows.names import slug
from bugcurve.steps import summary
from bugcurve.steps.backfill import BackfillResult
from bugcurve.steps.nightly import RunResult

# All that can open a tag, a link, an emphasis or a table cell. Escaping ":", "@" and "www." stops bare links too.
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>&|~#!:@$]|(?<=www)\.", re.IGNORECASE)


def attach_run_summary(result: RunResult) -> None:
    blocks = [f"**Error** {_text(error)}" for error in result.errors]
    for outcome in result.projects:
        blocks.append(f"### {_text(summary.outcome_sentence(outcome))}")
        blocks += map(_text, summary.first_lines(outcome))
        if outcome.forecasts:
            table = [summary.HEADERS, ["---"] * len(summary.HEADERS), *summary.verdict_rows(outcome)]
            blocks.append("\n".join(f"| {' | '.join(map(_text, row))} |" for row in table))
        blocks += [f"**Warning** {_text(warning)}" for warning in summary.warnings(outcome)]
    key = f"bugcurve-run-{slug(result.projects[0].project)}" if len(result.projects) == 1 else "bugcurve-run"
    create_markdown_artifact("\n\n".join([*blocks, *summary.legend(result)]), key=key)


def attach_backfill_summary(result: BackfillResult) -> None:
    markdown = "\n\n".join(map(_text, summary.backfill_sentences(result)))
    create_markdown_artifact(markdown, key=f"bugcurve-backfill-{slug(result.project)}")


def _text(value: object) -> str:
    return "" if value is None else _MARKDOWN_SIGNS.sub(r"\\\g<0>", visible(str(value)))
