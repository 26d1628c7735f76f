from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption, open_workspace


def report(as_json: JsonOption = False, config: ConfigOption = None) -> None:
    """Rebuild the report and the other outputs from the database.

    Example: bugcurve report
    """
    from bugcurve.steps.publish import publish

    with open_workspace(config) as workspace:
        result = publish(workspace.config, workspace.database, workspace.progress)
    for warning in result.warnings:
        terminal.warn(warning.message)
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        terminal.say(f"Files: {result.written:,} written, {result.unchanged:,} unchanged, {result.removed:,} removed.")
        terminal.say(f"Open {result.report}")
