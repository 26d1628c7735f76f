from datetime import UTC, datetime, timedelta

import pytest

from tests.fakes.github_releases import FakeGitHubWithMilestones

pytestmark = pytest.mark.xdist_group("prefect")

SENTENCES = ("The quokka vanished when I saved", "Zanzibar was open at the time")


def form(version):
    return (
        f"### What happened?\n\n{SENTENCES[0]} with libfoo 7.1.2.\n\n"
        f"### App version\n\n{version}. {SENTENCES[1]}.\n\n### Operating system\n\nUbuntu 22.04"
    )


def test_add_then_run_judges_each_version_and_stores_no_sentence(cli, api, tmp_path):
    now = datetime.now(UTC)
    due = (now + timedelta(30)).date()
    with FakeGitHubWithMilestones(enterprise=True) as github:
        github.add_release("v1.1.0", now - timedelta(900))
        github.add_release("v1.2.0", now - timedelta(600))
        github.add_milestone("1.3", due=due)
        for at in range(40):
            opened = now - timedelta(599 - at)
            github.add_issue(opened, closed=opened + timedelta(1), body=form("1.2.0"))
            github.add_issue(now - timedelta(2 * at + 1), body=form(f"1.3.0-dev-{at}"), milestone="1.3")
        assert cli("add", f"{github.origin}/api/v3/repos/acme/app").code == 0
        ran = cli("run")
    assert ran.code == 0, ran.stderr

    releases = {each["release"]: each for each in cli("forecast", "app", "--json").json}
    told = {name: (each["stage"], each["found"], each["readiness"]["verdict"]) for name, each in releases.items()}
    assert told == {"v1.2.0": ("released", 40, "ready"), "v1.3.0": ("unreleased", 40, "not_ready")}
    assert releases["v1.3.0"]["planned_for"] == due.isoformat()
    assert all(name in ran.stdout for name in releases)

    stored = b"".join(file.read_bytes() for file in tmp_path.glob("bugcurve.db*") if file.is_file()).lower()
    assert b"app version" in stored
    assert not [word for word in (b"quokka", b"vanished", b"zanzibar", b"libfoo") if word in stored]
