"""`forecast --check` on doubtful data, and the Markdown that goes with it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from bugcurve import Workspace
from bugcurve.common.formatting import visible
from bugcurve.reports.blocks import Line, Table, markdown
from tests.forecast.trackers import arrivals, fading, on
from tests.reports.sites import AWKWARD_NAMES, days_ago, stocked_jira
from tests.workspaces import write_config, write_export

SETTLED = ("forecast", "app", "--release", "1.0")


def export(folder, last_day, other_issues_until=500):
    """1.0 has settled by day 500, which falls on `last_day`."""
    shift = last_day - on(500)
    days = [on(day) + shift for day in arrivals(fading(150, 20, 300))]
    issues = [{"created": day, "resolved": day, "affects_versions": ["1.0"]} for day in days]
    issues += [{"created": on(day) + shift, "type": "Task"} for day in range(other_issues_until)]
    settings = write_export(folder, issues, {"1.0": on(0) + shift}) | {"observed_until": last_day}
    write_config(folder, {"app": settings})


def test_a_failed_sync_is_always_mentioned_and_fails_a_strict_gate(cli, tmp_path):
    export(tmp_path, days_ago(0))
    cli("sync")
    assert cli(*SETTLED, "--check", "--strict", "--max-age", 0).code == 0
    issues = (tmp_path / "app-issues.csv").rename(tmp_path / "elsewhere.csv")
    assert cli("sync").code != 0
    for more in ([], ["--as-of", days_ago(1)]):
        lenient, strict = cli(*SETTLED, "--check", *more), cli(*SETTLED, "--check", "--strict", *more)
        assert (lenient.code, strict.code) == (0, 3)
        assert lenient.stderr.count("The last sync failed") == 1
        assert "sync_failed" in strict.stderr
    assert cli(*SETTLED, "--json").json["warnings"][0]["code"] == "sync_failed"
    assert "The last sync failed" in cli(*SETTLED, "--markdown").stdout
    issues.rename(tmp_path / "app-issues.csv")
    cli("sync")
    assert cli(*SETTLED, "--strict").code == 0


def test_max_age_refuses_an_old_export(cli, tmp_path):
    export(tmp_path, days_ago(3000))
    cli("sync")
    assert [cli(*SETTLED, "--max-age", days).code for days in (3000, 2999, -1)] == [0, 3, 2]
    assert "3,000 days old, and --max-age allows 30" in cli(*SETTLED, "--check", "--max-age", 30).stderr


def test_a_tracker_that_has_gone_quiet_fails_only_a_strict_gate(cli, tmp_path):
    export(tmp_path, days_ago(0), other_issues_until=200)
    cli("sync")
    strict = cli(*SETTLED, "--check", "--strict")
    assert (cli(*SETTLED, "--check").code, strict.code) == (0, 3)
    assert "tracker_quiet" in strict.stderr


def test_markdown_gives_the_verdict_and_keeps_a_titles_markup_as_text(cli, tmp_path):
    with stocked_jira() as jira, Workspace.open(write_config(tmp_path, {"app": jira.settings()})) as workspace:
        workspace.sync("app")
    shown = cli("forecast", "app", "--release", "2.0", "--markdown", "--check")
    page = MarkdownIt().enable("table").render(shown.stdout)
    assert shown.code == 3
    assert "<strong>Still settling: " in page
    assert "<td>Loses &lt;b&gt;data&lt;/b&gt;</td>" in page
    assert cli("forecast", "app", "--markdown", "--json").code == 2


def rendered_texts(source):
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(source)
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} <= {"text"}
    assert {token.tag for token in tokens} <= {"", "p", "table", "thead", "tbody", "tr", "th", "td"}
    return ["".join(child.content for child in children) for children in inline]


@pytest.mark.parametrize("text", [*AWKWARD_NAMES, "1. a", "- a", "# a", "a | b", "![a](b)", "&amp;", "    a", "---"])
def test_markdown_shows_any_name_as_it_is(text):
    assert rendered_texts(markdown([Line(text), Table([text], [[text]])])) == [visible(text).strip()] * 3


@given(st.text("a1 .)\\`*_~[]()<>&|$#@!:-+=\n", min_size=1, max_size=12))
def test_markdown_shows_any_mix_of_signs_as_it_is(signs):
    if text := signs.strip(" "):
        assert rendered_texts(markdown([Line(text), Table([text], [[text]])])) == [visible(text)] * 3
