from typing import Annotated, Literal

import typer

from bugcurve.cli.commands import _studies as shared
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption
from bugcurve.days import day_or_none
from bugcurve.errors import InputError


def fit(
    context: typer.Context,
    source: shared.SourceArgument,
    model: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Such as goel-okumoto, bass-2 or gsrm-1-2; repeatable. [default: all but GSRM]"
        ),
    ] = None,
    method: Annotated[
        Literal["mle", "lsq"] | None,
        typer.Option(help="Poisson likelihood or least squares. [default: mle; lsq for GSRM alone]"),
    ] = None,
    users: Annotated[float | None, typer.Option(help="The potential users of a Bass model. [default: 1]")] = None,
    t1: Annotated[float | None, typer.Option(help="When the rate of gsrm-2 changes. [default: estimated]")] = None,
    seed: shared.SeedOption = 0,
    release: shared.ReleaseOption = None,
    bin: shared.BinOption = None,
    as_of: AsOfOption = None,
    closed_only: shared.ClosedOnlyOption = False,
    kind: shared.KindOption = None,
    column: shared.ColumnOption = None,
    date_format: shared.DateFormatOption = None,
    decimal: shared.DecimalOption = None,
    encoding: shared.EncodingOption = None,
    sheet: shared.SheetOption = None,
    skip_bad_rows: shared.SkipBadRowsOption = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Fit growth models to a file of counts, or to a release by week.

    Example: bugcurve fit counts.csv --model goel-okumoto --method lsq
    """
    from bugcurve.reports.studies.fits import fit_tables, trend_sentence
    from bugcurve.studies import file_series, fit_series, release_series
    from bugcurve.wording import counted

    if shared.is_file(context, source):
        series = file_series(source, **shared.reading_options(context))
    else:
        with shared.open_project(config, source, closed_only) as project:
            if release is None:
                latest = ", ".join(project.observation().view().names[-5:]) or "none yet"
                raise InputError(
                    f"Say which release of {source} to fit, with --release. It has, among others: {latest}."
                )
            series = release_series(project, release, bin or "week", day_or_none(as_of))
    result = fit_series(series, model or (), method, users=users, t1=t1, seed=seed)
    title = f"{series.name}: {counted(round(series.counts.sum()), 'bug')} in {counted(len(series.times), 'interval')}"
    notes = [series.assumption, trend_sentence(result.trend)]
    shared.show(title, notes, fit_tables(result), series.notices, result.to_dict() if as_json else None)
