import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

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


def test_a_terminal_without_unicode_and_a_full_disk_give_no_traceback(tmp_path):
    (tmp_path / "counts.csv").write_text("time,count\n1,9\n2,5\n3,3\n4,1\n")
    command = [sys.executable, "-m", "bugcurve", "fit", "counts.csv", "--model", "goel-okumoto"]
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "env": os.environ | {"PYTHONIOENCODING": "ascii"}}
    assert b"goel-okumoto" in subprocess.run(command, stdout=subprocess.PIPE, check=True, **options).stdout
    if (full := Path("/dev/full")).exists():
        with full.open("w") as disk:
            failed = subprocess.run(command, stdout=disk, check=False, **options)
        assert failed.returncode != 0
        assert (b"No space left" in failed.stderr, b"Traceback" in failed.stderr) == (True, False)


def test_a_typo_in_one_table_does_not_stop_the_others_syncing(cli, tmp_path):
    export = write_export(tmp_path, [{"created": "2020-01-01"}], {})
    write_config(tmp_path, {"typo": export | {"confidnce": 0.9}, "app": export})
    synced = cli("sync", "--json")
    assert (synced.code, [each["project"] for each in synced.json]) == (2, ["app"])
    assert "Did you mean 'confidence'" in synced.stderr
