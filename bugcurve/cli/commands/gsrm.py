from typing import Annotated, Literal

import typer

from bugcurve.cli.commands import _studies as shared
from bugcurve.cli.file_options import FOR_COUNTS, FileOptions, with_file_options
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption
from bugcurve.common.days import day_or_none


@with_file_options(*FOR_COUNTS)
def gsrm(
    context: typer.Context,
    source: shared.SourceArgument,
    model: Annotated[str, typer.Option(metavar="NAME", help="The variant, gsrm-1-1 to gsrm-3-3.")] = "gsrm-1-2",
    fit_days: Annotated[
        float, typer.Option(help="How much of a period its release day is predicted from, in a file's own unit.")
    ] = 180,
    split: Annotated[
        Literal["releases", "changes", "none"] | None,
        typer.Option(help="Where periods begin. [default: at dated releases, else at changes in the counts]"),
    ] = None,
    seed: shared.SeedOption = 0,
    release_pattern: Annotated[
        str | None, typer.Option(metavar="REGEX", help="Project: the releases that begin a period. [default: x.y.0]")
    ] = None,
    as_of: AsOfOption = None,
    closed_only: shared.ClosedOnlyOption = False,
    *,
    file_options: FileOptions,
    html: shared.HtmlOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Predict each period's release day by GSRM and Goel-Okumoto.

    Example: bugcurve gsrm zookeeper --fit-days 180 --html gsrm.html
    """
    from bugcurve.reports.studies.periods import period_charts, period_notes, period_tables
    from bugcurve.studies import file_series, project_periods, series_periods

    if shared.is_file(context, source, file_options):
        series = file_series(source, **file_options.for_counts())
        study = series_periods(series, split or "changes", model, fit_days, seed)
    else:
        with shared.open_project(config, source, closed_only) as project:
            study = project_periods(project, split, model, fit_days, seed, release_pattern, day_or_none(as_of))
    shared.show(
        f"Release times of {study.series.name}",
        period_notes(study),
        period_tables(study),
        study.series.notices,
        study.to_dict() if as_json else None,
        (html, period_charts(study)) if html else None,
    )
