"""What `forecast` does when it is given a file in place of a project."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from bugcurve.cli import terminal
from bugcurve.cli.file_options import FileOptions
from bugcurve.cli.options import open_workspace
from bugcurve.common.formatting import figure
from bugcurve.connectors.files import CountSeries, IssueExportError, read_counts
from bugcurve.errors import InputError
from bugcurve.onboarding.file_forecast import export_workspace, is_file
from bugcurve.workspace import Workspace

_USUAL_HORIZON = 0.25  # of the series' length


def counts_in(source: str, config: Path | None, options: FileOptions) -> CountSeries | None:
    """None if `source` is a project or an export of issues."""
    if not is_file(source, config) or options.are_for_export:
        return None
    try:
        return read_counts(source, **options.for_counts())
    except IssueExportError:
        return None


def print_counts_forecast(
    series: CountSeries, horizon: float | None, as_json: bool, unused: Mapping[str, object]
) -> None:
    """`unused` has the values of the flags that need releases."""
    from bugcurve.forecast import forecast_counts

    if flag := next((flag for flag, value in unused.items() if value), None):
        raise InputError(f"{flag} needs a project or an export of issues, and this is a file of counts. Leave it out.")
    span = series.times[-1]
    if horizon is None:
        horizon = round(span * _USUAL_HORIZON) or span * _USUAL_HORIZON
    result = forecast_counts(series.times, series.counts, horizon)
    for warning in series.warnings:
        terminal.warn(warning.message)
    terminal.say(series.assumption, stderr=as_json)
    if as_json:
        terminal.print_json(result.to_dict())
        return
    ahead = (
        f"in the next {figure(horizon)} days"
        if series.start
        else f"from time {figure(span)} to {figure(span + horizon)}"
    )
    terminal.say(f"{figure(sum(series.counts))} bugs found so far. Give --horizon to look more or less far ahead.")
    terminal.say(f"About {result.median:,} more {ahead} (90% range: {result.low:,} to {result.high:,}).\n", "bold")
    terminal.print_table(("Growth curve", "Weight"), [(each.model, round(each.weight, 2)) for each in result.models])


@contextmanager
def open_source(
    source: str, config: Path | None, options: FileOptions, html: Path | None, as_of: str | None
) -> Iterator[tuple[Workspace, str]]:
    """The workspace that holds a project or an export, and the project's name in it."""
    if not is_file(source, config):
        options.refuse()
        if html:
            raise InputError("--html is for an export. A project's pages are written by `bugcurve run`.")
        with open_workspace(config) as workspace:
            yield workspace, source
        return
    if html and as_of:
        raise InputError("--html shows the export's last day, so it cannot go with --as-of. Leave one out.")
    with (
        terminal.progress_on_stderr() as progress,
        options.suggesting_a_column("forecast", source),
        export_workspace(source, options.for_export(), progress) as (workspace, added),
    ):
        for key in {"releases", "changes"} & added.settings.keys() - options.given.keys():
            progress(f"Took the {key} from {added.settings[key]}.")
        for finding in added.findings:
            progress(finding)
        yield workspace, added.project
    if html and html.exists():
        terminal.say(f"Wrote {html}", stderr=True)
