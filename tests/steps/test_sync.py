"""Full scans, retirement and re-pointing, which rest on the store and so run on both databases."""

import math
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
import sqlalchemy as sa

from bugcurve.connectors.files import FileSettings
from bugcurve.errors import InputError, RunError, TransientError
from bugcurve.storage import trackers
from tests.fakes import FakeGitHub, FakeJiraServer, Reply
from tests.fakes.fixtures import empty_database, mirror_of, naps, serve  # noqa: F401
from tests.fakes.mirror import LONG_AGO, Mirror, fill
from tests.workspaces import synced_workspace, write_config, write_export

# ruff: noqa: F811


@pytest.fixture
def mirror(serve, naps, tmp_path, database_url):
    """Of 200 issues, synced once."""
    mirror = serve(closing(Mirror(serve(FakeJiraServer()), tmp_path, database_url)))
    mirror.tracker.add_release("1.0", "2020-01-01")
    fill(mirror.tracker, 200, affects_versions=["1.0"])
    mirror.sync()
    return mirror


def rows_kept(mirror):
    with mirror.workspace.database.reading() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(trackers.issues))


def found(mirror):
    return mirror.workspace.counts("app", "1.0").found


def test_only_a_full_scan_retires_and_an_issue_that_comes_back_counts_again(mirror):
    hidden = mirror.tracker.issues[:20]
    mirror.tracker.delete(*hidden)
    assert (mirror.sync().retired, found(mirror)) == (0, 200)
    result = mirror.sync(full=True)
    assert (result.retired, result.stored, found(mirror), rows_kept(mirror)) == (20, 180, 180, 200)
    mirror.tracker.issues[:0] = hidden
    assert (mirror.sync(full=True).retired, found(mirror)) == (0, 200)


def test_an_unfinished_full_scan_changes_nothing_and_the_next_sync_completes_it(mirror):
    counted = mirror.stored()
    mirror.tracker.delete(mirror.tracker.issues[0])
    mirror.tracker.issues[0].title = "Edited"
    mirror.tracker.fail(Reply(503), times=math.inf, after=2, path="/search")
    with pytest.raises(TransientError):
        mirror.sync(full=True)
    assert mirror.stored() == counted
    mirror.tracker.recover()
    result = mirror.sync()
    assert (result.full, result.retired) == (True, 1)
    assert result.fetched < 20  # it went on from where it stopped
    assert mirror.stored() == mirror.truth()


def test_a_page_and_its_cursor_are_stored_together_or_not_at_all(mirror, monkeypatch):
    counted = mirror.stored()
    mirror.tracker.add_issue()

    def die(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(trackers, "save_state", die)
        with pytest.raises(KeyboardInterrupt):
            mirror.sync()
    assert mirror.stored() == counted
    assert mirror.sync().stored == 201


def test_an_implausible_loss_stops_every_sync_until_it_is_mended_or_confirmed(mirror):
    hidden = mirror.tracker.issues[:21]
    mirror.tracker.delete(*hidden)
    for full in (True, False):
        with pytest.raises(RunError, match=r"21 of the 200 .* `bugcurve sync app --confirm-deletions`") as raised:
            mirror.sync(full)
        assert not isinstance(raised.value, TransientError)
        assert (found(mirror), rows_kept(mirror)) == (200, 200)
    mirror.tracker.issues[:0] = hidden
    assert mirror.sync().retired == 0
    mirror.tracker.delete(*hidden)
    assert (mirror.sync(confirm_deletions=True).retired, found(mirror)) == (21, 179)


def test_a_tracker_that_suddenly_shows_nothing_is_not_a_quiet_night(mirror):
    mirror.tracker.issues.clear()
    with pytest.raises(RunError, match="200 of the 200"):
        mirror.sync()


def test_another_tracker_with_the_same_ids_is_neither_mixed_in_nor_written_over_the_old(mirror, serve):
    first, counted = mirror.tracker, mirror.stored()
    other = serve(FakeJiraServer())
    fill(other, 150, LONG_AGO + timedelta(days=400))
    other.fail(Reply(503), times=5, after=1, path="/search")
    mirror.point_at(other, max_wait_seconds=0)
    with pytest.raises(TransientError):
        mirror.sync()
    with pytest.raises(InputError, match="another source"):
        found(mirror)
    mirror.point_at(first)
    assert (mirror.stored(), mirror.sync().full) == (counted, False)
    other.recover()
    mirror.point_at(other)
    result = mirror.sync()
    assert (result.retired, [warning.code for warning in result.warnings]) == (200, ["source_changed"])
    assert (mirror.stored(), mirror.releases(), rows_kept(mirror)) == (mirror.truth(), {}, 350)


def test_two_projects_on_one_tracker_do_not_touch_each_other(mirror, database_url):
    table = mirror.tracker.settings()
    mirror.tracker.delete(*mirror.tracker.issues[:5])
    with synced_workspace(mirror.folder, {"twin": table}, database=database_url) as workspace:
        assert workspace.sync("twin", full=True).stored == 195
    assert found(mirror) == 200


def test_text_that_a_database_would_refuse_is_stored(mirror):
    mirror.tracker.add_release("2\0")
    mirror.tracker.add_issue(title="a\0b \ud83d", labels=["\0"], affects_versions=["2\0"])
    mirror.sync()
    assert (mirror.issues()[-1].title, mirror.issues()[-1].labels) == ("a\ufffdb \ufffd", ("\ufffd",))
    assert not mirror.sync().full


@pytest.mark.parametrize(
    ("days_ago", "settings", "due"), [(6, {}, False), (6.95, {}, True), (2, {"full_sync_days": 2}, True)]
)
def test_a_full_scan_runs_by_itself_when_due(mirror_of, days_ago, settings, due):
    mirror = mirror_of(FakeGitHub(), **settings)
    gone, *_ = fill(mirror.tracker, 5)
    mirror.sync()
    mirror.tracker.delete(gone)
    mirror.change_state(lambda state: replace(state, last_full_sync=state.last_full_sync - timedelta(days_ago)))
    result = mirror.sync()
    assert (result.full, result.retired) == (due, int(due))
    assert not mirror.sync().full


def test_the_same_tracker_at_a_new_address_keeps_its_issues_and_its_guard(mirror_of, serve):
    mirror = mirror_of(FakeJiraServer())
    fill(mirror.tracker, 40)
    mirror.sync()
    migrated = serve(FakeJiraServer(context_path=""))
    migrated.delete(*fill(migrated, 7))  # so that the ids differ
    issues = [migrated.add_issue(issue.created, number=issue.number) for issue in mirror.tracker.issues]
    migrated.delete(*issues[:15])
    mirror.point_at(migrated)
    with pytest.raises(RunError, match="15 of the 40"):
        mirror.sync()
    migrated.issues[:0] = issues[:15]
    result = mirror.sync()
    assert (result.stored, result.retired, result.warnings) == (40, 0, [])


def test_the_loss_of_most_releases_gets_a_warning(mirror_of):
    mirror = mirror_of(FakeJiraServer())
    for minor in range(6):
        mirror.tracker.add_release(f"1.{minor}")
    mirror.sync()
    del mirror.tracker.versions[5:]
    assert mirror.sync().warnings == []
    del mirror.tracker.versions[1:]
    assert [warning.message[:15] for warning in mirror.sync().warnings] == ["4 of 5 releases"]


def export(folder, count, **last):
    issues = [{"created": f"{LONG_AGO + timedelta(days=at)}", "affects_versions": ["1.0"]} for at in range(count)]
    return write_export(folder, [*issues[:-1], issues[-1] | last], {"1.0": "2020-01-01"})


def test_a_truncated_or_broken_export_leaves_the_counts_as_they_were(tmp_path, database_url):
    with synced_workspace(tmp_path, {"app": export(tmp_path, 60)}, database=database_url) as workspace:
        counts = workspace.counts("app", "1.0").to_dict()
        export(tmp_path, 20, type="Task")
        with pytest.raises(RunError, match=r"40 of the 60 .* export is whole"):
            workspace.sync("app")
        export(tmp_path, 70, created="never")
        with pytest.raises(InputError):
            workspace.sync("app")
        assert workspace.counts("app", "1.0").to_dict() == counts
        export(tmp_path, 60)
        assert workspace.sync("app").stored == 60


def test_an_unchanged_export_is_not_read_again(tmp_path, monkeypatch):
    with synced_workspace(tmp_path, {"app": export(tmp_path, 30)}) as workspace:
        with monkeypatch.context() as patch:
            patch.setattr(FileSettings, "connect", None)
            result = workspace.sync("app")
        assert (result.fetched, result.stored, workspace.counts("app", "1.0").found) == (0, 30, 30)
        assert workspace.sync("app", full=True).fetched == 30
        export(tmp_path, 30, type="Fix")  # the same size
        workspace.sync("app")
        assert workspace.counts("app", "1.0").found == 29


def test_the_command_goes_on_past_a_failed_project_and_confirms_only_by_name(cli, serve, tmp_path):
    tracker = serve(FakeGitHub())
    issues = fill(tracker, 30)
    write_config(tmp_path, {"app": tracker.settings(), "file": export(tmp_path, 4)})
    assert [(row["project"], row["fetched"], row["stored"]) for row in cli("sync", "--json").json] == [
        ("app", 30, 30),
        ("file", 4, 4),
    ]
    tracker.delete(*issues[:25])
    refused = cli("sync", "--full", "--json")
    assert (refused.code, [row["project"] for row in refused.json]) == (1, ["file"])
    assert "app: 25 of the 30" in refused.stderr
    assert cli("sync", "--confirm-deletions").code == 2
    assert cli("sync", "app", "--confirm-deletions").stdout.split()[-4:] == ["app", "5", "25", "5"]
