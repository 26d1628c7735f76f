from pathlib import Path
from typing import Annotated, Literal

import typer

from bugcurve.cli.commands import _studies as shared
from bugcurve.cli.file_options import FOR_COUNTS, FileOptions, with_file_options
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption, open_workspace
from bugcurve.common.days import day_or_none


@with_file_options(*FOR_COUNTS)
def compare(
    context: typer.Context,
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[[GROUP=]SOURCE]...",
            help="Files, folders or projects; each is a group unless GROUP joins them. [default: all projects]",
        ),
    ] = None,
    model: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A model; repeatable. [default: the eight growth curves]")
    ] = None,
    method: Annotated[Literal["mle", "lsq"], typer.Option(help="Poisson likelihood or least squares.")] = "lsq",
    r2: Annotated[float, typer.Option(help="The least good R².")] = 0.9,
    ts: Annotated[float, typer.Option(help="A good Theil's statistic is under this.")] = 0.1,
    pre: Annotated[float, typer.Option(help="A good relative error is within this of 0.")] = 0.1,
    train: Annotated[float, typer.Option(show_default="2/3", help="The share of points to predict from.")] = 2 / 3,
    min_bugs: Annotated[int, typer.Option(help="Leave out sets with fewer bugs.")] = 10,
    days: Annotated[int | None, typer.Option(help="Project: follow each release for this long at most.")] = None,
    no_carried_in: Annotated[
        bool, typer.Option("--no-carried-in", help="Project: leave out the bugs opened before each release.")
    ] = False,
    bin: shared.BinOption = None,
    as_of: AsOfOption = None,
    closed_only: shared.ClosedOnlyOption = False,
    *,
    file_options: FileOptions,
    html: shared.HtmlOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Rank the models by fit and by prediction, over files or weekly releases.

    Example: bugcurve compare apache=zookeeper apache=hadoop series/ --html study.html
    """
    from bugcurve.models import GROWTH_CURVES, Thresholds
    from bugcurve.reports.studies.comparison import comparison_charts, comparison_notes, comparison_tables
    from bugcurve.studies import StudyData, folder_sets, project_sets

    thresholds = Thresholds(r2, ts, pre, train, min_bugs)
    if not sources:
        with open_workspace(config) as workspace:
            named = [("", name, False) for name in workspace.project_names()]
    else:
        named = [_parse(context, source) for source in dict.fromkeys(sources)]
    kinds = {is_path for _, _, is_path in named}
    shared.refuse_unused(context, file_options, files=True in kinds, projects=False in kinds)

    data = StudyData()
    for group, source, is_path in named:
        if is_path:
            data += folder_sets(Path(source), group, **file_options.for_counts())
        else:
            with shared.open_project(config, source, closed_only) as project:
                data += project_sets(project, group, bin or "week", day_or_none(as_of), days, not no_carried_in)
    study = data.compare(thresholds, model or GROWTH_CURVES, method)
    shared.show(
        "Comparative study",
        [*data.account(), *comparison_notes(study)],
        comparison_tables(study),
        data.notices,
        data.to_dict() | study.to_dict() if as_json else None,
        (html, comparison_charts(study)) if html else None,
    )


def _parse(context: typer.Context, argument: str) -> tuple[str, str, bool]:
    """The group, which may be empty, the source, and whether that is a path."""
    group, named, source = argument.partition("=")
    if not named or not source or shared.exists(argument):
        group, source = "", argument
    return group, source, shared.is_path(context, source)
