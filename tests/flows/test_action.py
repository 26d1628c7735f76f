"""The GitHub Action's own steps, run against the fake GitHub. The steps that it borrows from others are not run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.fakes import FakeGitHub
from tests.reports.sites import days_ago

ROOT = Path(__file__).parents[2]
ACTION = yaml.safe_load((ROOT / "action.yml").read_text(encoding="utf-8"))
STEPS = {step["name"]: step for step in ACTION["runs"]["steps"] if "run" in step}

pytestmark = pytest.mark.xdist_group("prefect")


@pytest.mark.parametrize(
    ("schema", "file"), [("github-actions", "action.yml"), ("github-workflows", "config/github-workflow.yml")]
)
def test_the_files_follow_githubs_schemas(schema, file):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", f"vendor.{schema}", ROOT / file]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_no_input_is_pasted_into_a_script():
    assert [name for name, step in STEPS.items() if "${{" in step["run"]] == []


def test_the_workflow_gives_only_inputs_that_the_action_has():
    jobs = yaml.safe_load((ROOT / "config" / "github-workflow.yml").read_text(encoding="utf-8"))["jobs"]
    ours = [step for job in jobs.values() for step in job["steps"] if step["uses"] == "OWNER/bugcurve@REF"]
    assert {name for step in ours for name in step.get("with", ())} == {"release", "check"} <= ACTION["inputs"].keys()


def test_a_night_and_a_gate(api, tmp_path):
    (tmp_path / "bugcurve-venv").symlink_to(Path(sys.executable).parents[1])
    summary, outputs = tmp_path / "summary.md", tmp_path / "outputs"

    def step(name, **given):
        inputs = {key: spec["default"] for key, spec in ACTION["inputs"].items()} | {"token": "secret"} | given
        own = {
            key: inputs[re.fullmatch(r"\$\{\{ inputs\.(\w+) }}", text)[1]] for key, text in STEPS[name]["env"].items()
        }
        runner = {
            "RUNNER_TEMP": tmp_path,
            "GITHUB_ACTION_PATH": ROOT,
            "GITHUB_API_URL": github.origin + github.prefix,
            "GITHUB_REPOSITORY": github.repo,
            "GITHUB_OUTPUT": outputs,
            "GITHUB_STEP_SUMMARY": summary,
        }
        command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", STEPS[name]["run"]]
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | runner | own, capture_output=True, text=True)
        first, *_, last = done.stdout.splitlines()
        assert (first, done.stderr) == (f"::stop-commands::{last.strip(':')}", "")
        return done

    with FakeGitHub(enterprise=True, token="secret") as github:
        for minor in range(5):
            github.add_release(f"v1.{minor}.0", days_ago(500 - 100 * minor))
        for age in range(1, 500, 3):
            github.add_issue(days_ago(age), closed=days_ago(age))
        github.add_issue(days_ago(2), labels=("blocker",), title="[x](http://x) <b> | @all")
        night = step("Sync and forecast")
    assert night.returncode == 0, night.stdout
    assert (Path(outputs.read_text().strip().removeprefix("report=")) / "index.html").is_file()
    assert {"bugcurve.db", "bugcurve.toml"} <= {path.name for path in (tmp_path / "bugcurve-state").iterdir()}

    assert step("Give the verdict", release="v1.4.0", check="true").returncode == 3
    assert "**Not ready: 1 blocker open;" in summary.read_text()
    assert r"\[x\](http\://x) \<b\> \| \@all" in summary.read_text()
    refused = step("Give the verdict", release='"; touch made; $(touch made)')
    assert (refused.returncode, (tmp_path / "made").exists()) == (2, False)
    assert "There is no release" in refused.stdout
