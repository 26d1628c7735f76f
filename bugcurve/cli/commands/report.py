from contextlib import closing

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption


def report(as_json: JsonOption = False, config: ConfigOption = None) -> None:
    """Rebuild the report and the other outputs from the database.

    Example: bugcurve report
    """
    from bugcurve.config import load_config_leniently
    from bugcurve.steps.publish import publish
    from bugcurve.storage import Database

    loaded = load_config_leniently(config)
    with terminal.progress_on_stderr() as progress, closing(Database(loaded.database, loaded.path.parent)) as database:
        result = publish(loaded, database, progress)
    loaded.require_sound(loaded.names)
    for warning in result.warnings:
        terminal.warn(warning.message)
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        terminal.say(f"Files: {result.written:,} written, {result.unchanged:,} unchanged, {result.removed:,} removed.")
        terminal.say(f"Open {result.report}")
