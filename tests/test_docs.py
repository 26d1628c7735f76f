"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from datetime import date
from pathlib import Path

import pytest
import typer
from markdown_it import MarkdownIt

from bugcurve import Workspace
from bugcurve.cli.app import app
from bugcurve.config import load_config, parse_config
from bugcurve.onboarding.demo import write_demo
from bugcurve.steps.nightly import run_projects

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]

pytestmark = pytest.mark.xdist_group("docs")


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def examples(language):
    return [
        pytest.param(token.content, id=f"{page.stem}:{token.map[0] + 1}")
        for page in PAGES
        for token in tokens(page)
        if token.type == "fence" and token.info == language
    ]


@pytest.fixture(scope="module")
def finished_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with Workspace.open(write_demo(folder, date(2026, 12, 1))) as workspace:
        assert run_projects(workspace.config, workspace.database, ["simulated"]).errors == []
    return folder


@pytest.fixture
def in_demo(finished_demo, tmp_path, monkeypatch):
    shutil.copytree(finished_demo, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("in_demo")
@pytest.mark.parametrize("session", examples("console"))
def test_a_console_session_runs_and_prints_what_is_shown(cli, session):
    for exchange in re.split(r"^\$ bugcurve ", session, flags=re.MULTILINE)[1:]:
        command, *shown = exchange.splitlines()
        outcome = cli(*shlex.split(command, comments=True))
        assert outcome.code == 0, outcome.stderr
        printed = [line.rstrip() for line in outcome.stdout.splitlines()]
        assert printed
        assert [line for line in shown if line not in (*printed, "…")] == []


@pytest.mark.usefixtures("in_demo")
@pytest.mark.parametrize("source", examples("python"))
def test_python_runs(source, capsys):
    exec(source, {"__name__": "__main__"})
    assert bool(capsys.readouterr().out) == ("print(" in source)


@pytest.mark.parametrize("text", examples("toml"))
def test_a_config_loads(text, tmp_path):
    assert parse_config(text, tmp_path / "bugcurve.toml").projects


def test_the_example_config_loads():
    sources = {project.source.source for project in load_config(ROOT / "config").projects.values()}
    assert sources == {"github", "jira", "file"}


@pytest.mark.parametrize("script", examples("sh"))
def test_commands_that_need_a_network_at_least_parse(script):
    commands = typer.main.get_command(app).commands
    for line in re.findall(r"^(?:\S*/)?bugcurve (.*)", script, flags=re.MULTILINE):
        name, *arguments = shlex.split(line, comments=True)
        assert commands[name].make_context(name, arguments).args == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {re.sub(r"\(.*\)|[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    inline = [child for token in tokens(page) for child in token.children or ()]
    targets = [
        child.attrs.get("href") or child.attrs["src"] for child in inline if child.type in ("link_open", "image")
    ]
    for target in (target for target in targets if "://" not in target):
        path, _, anchor = target.partition("#")
        file = page.parent / path if path else page
        assert file.exists(), target
        assert not anchor or anchor in anchors(file), target


def test_the_readme_links_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []
