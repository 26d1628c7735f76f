import re
import shlex
import subprocess
import sys

import pytest
import typer

from bugcurve.cli.app import app
from tests.workspaces import write_config, write_export

COMMANDS = typer.main.get_command(app).commands


def packages_imported(folder, *arguments):
    command = [sys.executable, "-X", "importtime", "-m", "bugcurve", *arguments]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
    return set(re.findall(r"\| +(\w+)$", log, flags=re.MULTILINE))


def test_help_imports_nothing_heavy(tmp_path):
    imported = packages_imported(tmp_path, "--help")
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "scipy", "prefect", "sqlalchemy", "pydantic"}


def test_plain_commands_do_not_import_prefect(tmp_path):
    bug = {"created": "2020-02-01", "affects_versions": ["1.0"]}
    write_config(tmp_path, {"app": write_export(tmp_path, [bug], {"1.0": "2020-01-01"})})
    for arguments in (["sync"], ["forecast", "app"], ["report"]):
        imported = packages_imported(tmp_path, *arguments)
        assert "sqlalchemy" in imported
        assert "prefect" not in imported


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_that_parses_and_explains_every_option(cli, name):
    command = COMMANDS[name]
    assert f"Example: bugcurve {name}" in cli(name, "--help").stdout
    for example in re.findall(rf"bugcurve {name}(.*)", command.help.partition("Example:")[2]):
        assert command.make_context(name, shlex.split(example)).args == []
    assert [parameter.name for parameter in command.params if not parameter.help] == []


@pytest.mark.parametrize("arguments", [["sync"], ["run"], ["serve"], ["status"], ["report"], ["forecast", "app"]])
def test_without_a_config_a_command_says_how_to_start_one(cli, arguments):
    outcome = cli(*arguments)
    assert (outcome.code, outcome.stdout) == (2, "")
    assert "bugcurve add" in outcome.stderr
