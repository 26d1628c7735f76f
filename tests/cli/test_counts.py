import pytest

from tests.workspaces import write_config, write_export

HOSTILE = "[red]1.0\x1b[2J"


@pytest.fixture
def config(tmp_path):
    bugs = [{"created": created, "affects_versions": ["v2.0", HOSTILE]} for created in ("2020-01-05", "2020-02-10")]
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    return write_config(folder, {"app": write_export(folder, bugs, {"v2.0": "2020-01-15", HOSTILE: "2020-01-01"})})


def test_json_with_the_config_named_before_or_after_the_command(cli, config):
    assert cli("--config", config, "sync").code == 0
    counts = cli("counts", "app", "--release", "2.0", "--bin", "month", "--json", "--config", config).json
    assert (counts["release"], counts["as_of"], counts["found"], counts["carried_in"]) == ("v2.0", "2020-02-10", 2, 1)
    assert counts["bins"] == [
        {"start": "2020-01-15", "end": "2020-01-31", "count": 0},
        {"start": "2020-02-01", "end": "2020-02-10", "count": 1},
    ]


def test_the_table_shows_a_trackers_text_as_text(cli, config):
    cli("sync", "--config", config)
    shown = cli("counts", "app", "--release", HOSTILE, "--config", config).stdout
    assert "[red]1.0\\x1b[2J (released)" in shown
    assert "\x1b" not in shown
    assert "Closed before the release" in shown


def test_nothing_is_counted_before_a_sync_or_after_the_last_day_observed(cli, config):
    unsynced = cli("counts", "app", "--release", "2.0", "--config", config)
    assert (unsynced.code, "bugcurve sync app" in unsynced.stderr) == (2, True)
    cli("sync", "--config", config)
    late = cli("counts", "app", "--release", "2.0", "--as-of", "2020-02-11", "--config", config)
    assert (late.code, late.stdout, "observed until 2020-02-10" in late.stderr) == (2, "", True)
