from typing import Annotated

import typer

from bugcurve.cli.commands import _studies as shared
from bugcurve.cli.file_options import FOR_COUNTS, FileOptions, with_file_options
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption
from bugcurve.common.days import day_or_none


@with_file_options(*FOR_COUNTS)
def survival(
    context: typer.Context,
    source: shared.SourceArgument,
    population: Annotated[
        int | None, typer.Option(help="The packages at the start. [default: as the file says, or all components]")
    ] = None,
    release: shared.ReleaseOption = None,
    since: Annotated[
        str | None, typer.Option("--from", metavar="YYYY-MM-DD", help="Project: the period's first day.")
    ] = None,
    as_of: AsOfOption = None,
    bin: shared.BinOption = None,
    closed_only: shared.ClosedOnlyOption = False,
    *,
    file_options: FileOptions,
    html: shared.HtmlOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Follow how many packages or components stay free of bugs, by month.

    Example: bugcurve survival failures.csv --population 1880 --html survival.html
    """
    from bugcurve.reports.studies.survival import survival_charts, survival_notes, survival_tables
    from bugcurve.studies import component_survival, file_survival

    if shared.is_file(context, source, file_options):
        study = file_survival(source, population, **file_options.for_counts())
    else:
        first, last = day_or_none(since), day_or_none(as_of)
        with shared.open_project(config, source, closed_only) as project:
            study = component_survival(project, release, first, last, bin or "month", population)
    shared.show(
        f"Package survival in {study.series.name}",
        survival_notes(study),
        survival_tables(study),
        study.series.notices,
        study.to_dict() if as_json else None,
        (html, survival_charts(study)) if html else None,
    )
