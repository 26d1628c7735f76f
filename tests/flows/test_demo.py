import json
import os
import subprocess
import sys
from datetime import date

import pytest

from bugcurve import InputError
from bugcurve.onboarding.demo import write_demo


def test_the_demo_runs_the_flow_apart_from_the_users_own_setup(tmp_path):
    theirs = {"BUGCURVE_DATABASE": f"sqlite:///{tmp_path}/theirs.db"}
    command = [sys.executable, "-m", "bugcurve", "demo"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | theirs, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "simulated tracker" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "theirs.db").exists()
    reports = tmp_path / "bugcurve-demo" / "reports"
    assert done.stdout.splitlines()[-1] == f"Open {reports / 'index.html'}"
    summary = json.loads((reports / "summary.json").read_bytes())
    assert {each["release"]: (each["stage"], each["readiness"]["verdict"]) for each in summary} == {
        "2.0.0": ("released", "ready"),
        "2.1.0": ("released", "not_ready"),
        "2.1.1": ("released", "unknown"),
        "3.0.0": ("unreleased", "not_ready"),
    }


def test_the_demo_never_overwrites_a_users_config(tmp_path):
    (tmp_path / "bugcurve.toml").write_text("# mine")
    with pytest.raises(InputError, match="--folder"):
        write_demo(tmp_path, date(2026, 1, 1))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("bugcurve.toml", "# mine")]
