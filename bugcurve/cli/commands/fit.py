from typing import Annotated, Literal

import typer

from bugcurve.cli.commands import _studies as shared
from bugcurve.cli.file_options import FOR_COUNTS, FileOptions, with_file_options
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption
from bugcurve.common.days import day_or_none
from bugcurve.errors import InputError


@with_file_options(*FOR_COUNTS)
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
    mission_time: Annotated[
        float | None, typer.Option(help="Give the chance of no failure in this long. [default: one interval]")
    ] = None,
    target_intensity: Annotated[
        float | None, typer.Option(help="Say when the bugs per unit of time, or per day, fall to this.")
    ] = None,
    seed: shared.SeedOption = 0,
    release: shared.ReleaseOption = None,
    bin: shared.BinOption = None,
    as_of: AsOfOption = None,
    closed_only: shared.ClosedOnlyOption = False,
    *,
    file_options: FileOptions,
    html: shared.HtmlOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Fit growth models to a file of counts, or to a release by week.

    Example: bugcurve fit counts.csv --target-intensity 0.5 --html fit.html
    """
    from bugcurve.common.formatting import counted
    from bugcurve.models import fit_gsrm
    from bugcurve.reports.studies.fit_charts import fit_charts
    from bugcurve.reports.studies.fit_tables import fit_tables, trend_sentence
    from bugcurve.studies import file_series, fit_series, release_series

    if shared.is_file(context, source, file_options):
        series = file_series(source, **file_options.for_counts())
    else:
        with shared.open_project(config, source, closed_only) as project:
            if release is None:
                latest = ", ".join(project.observation().view().names[-5:]) or "none yet"
                raise InputError(
                    f"Say which release of {source} to fit, with --release. It has, among others: {latest}."
                )
            series = release_series(project, release, bin or "week", day_or_none(as_of))
    result = fit_series(
        series,
        model or (),
        method,
        users=users,
        t1=t1,
        seed=seed,
        mission_time=mission_time,
        target_intensity=target_intensity,
    )
    title = f"{series.name}: {counted(round(series.counts.sum()), 'bug')}"
    title += " at exact times" if series.exact_times else f" in {counted(len(series.times), 'interval')}"
    notes = [series.assumption, trend_sentence(result.trend)]
    page = None
    if html:
        # The default models include no GSRM variant, so the page shows the one that its paper evaluates.
        bands = [*result.simulations.values()] if model else [fit_gsrm(series.times, series.counts, seed=seed)]
        page = html, fit_charts(result, bands)
    document = result.to_dict() if as_json else None
    shared.show(title, notes, fit_tables(result), series.notices, document, page, charts_first=True)
