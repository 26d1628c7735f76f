"""Adds a database of today's format."""

import lzma
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

from bugcurve import Workspace
from bugcurve.onboarding.demo import PROJECT, write_demo
from bugcurve.steps.nightly import run_projects
from bugcurve.storage.migrations import known_revisions
from tests.storage.released import FOLDER, LAST_DAY

target = FOLDER / f"{known_revisions()[-1]}.db.xz"
if target.exists():
    sys.exit(f"{target} exists already.")
with tempfile.TemporaryDirectory() as folder:
    with Workspace.open(write_demo(Path(folder), LAST_DAY)) as workspace:
        workspace.sync(PROJECT)
        workspace.backfill(PROJECT, LAST_DAY - timedelta(90), LAST_DAY - timedelta(1), every=30)
        assert run_projects(workspace.config, workspace.database, [PROJECT]).errors == []
    target.write_bytes(lzma.compress(Path(workspace.database.name).read_bytes()))
