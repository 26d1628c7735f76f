from dataclasses import replace
from datetime import UTC, date, datetime

from bugcurve.records import DataWarning
from bugcurve.storage import backtests, forecasts, snapshots, views
from bugcurve.storage.revisions import load_revision
from bugcurve.storage.snapshots import ProjectSnapshot, ReleaseSnapshot, StoredBin

DAY, NOW = date(2024, 3, 1), datetime(2024, 3, 1, 2, 0, 0, 123456, UTC)
FORECAST = forecasts.StoredForecast(
    project="app",
    release="1.0",
    as_of=DAY,
    stage="released",
    verdict="ready",
    probability=0.1 + 0.7,
    found=40,
    open=3,
    open_blockers=0,
    horizon_days=90,
    **{f"new_bugs_p{level:02}": level for level in (5, 25, 50, 75, 95)},
    rough_start_probability=0.25,
    ready_earliest=DAY,
    ready_median=None,
    ready_latest=None,
    backfilled=False,
    made_at=NOW,
    version="1",
    settings={"a": [1]},
    document={"z": "'\"\\", "a": 1},
)
PROJECT = ProjectSnapshot(
    project="app",
    as_of=DAY,
    live=True,
    stale=False,
    stale_after_days=3,
    outdated_at=NOW,
    made_at=NOW,
    warnings=[DataWarning("c", "m")],
)


def save(connection, made, project="app"):
    forecasts.replace_days(connection, project, dict.fromkeys(each.as_of for each in made), made)


def snapshot(release):
    return ReleaseSnapshot(forecast=replace(FORECAST, release=release), funnel={"issues": 50})


def day_bin(release, day, count):
    return StoredBin(release, "day", DAY.replace(day=day), DAY.replace(day=day), count, count)


def test_a_forecast_comes_back_as_it_went_in(database):
    with database.writing() as connection:
        save(connection, [FORECAST])
        [row] = connection.execute(forecasts.forecasts.select()).mappings()
        [(_, settings_id, settings)] = connection.execute(forecasts.forecast_settings.select())
    assert {**row, "settings": settings} == vars(FORECAST) | {"settings_id": settings_id, "fingerprint": None}


def test_history_has_one_row_a_release_and_day_oldest_first(database):
    made = [replace(FORECAST, release=name, as_of=DAY.replace(day=day)) for name in "aB" for day in (2, 1)]
    with database.writing() as connection:
        save(connection, made)
        save(connection, made[::2])
        history = [row for name in "Ba" for row in views.release_history(connection, "app", name)]
    assert [(row.release, row.as_of.day) for row in history] == [("B", 1), ("B", 2), ("a", 1), ("a", 2)]


def test_a_release_that_is_no_longer_current_keeps_its_last_snapshot_and_counts(database):
    first_night = [day_bin("9", 1, 1), day_bin("10", 1, 1), day_bin("10", 2, 2), day_bin("10", 3, 3)]
    second_night = [day_bin("10", 2, 2), day_bin("10", 3, 4), day_bin("10", 4, 0)]
    with database.writing() as connection:
        snapshots.save_snapshot(connection, PROJECT, [snapshot("9"), snapshot("10")], first_night)
        snapshots.save_snapshot(connection, PROJECT, [snapshot("10"), snapshot("0")], second_night)
        assert snapshots.load_project_snapshot(connection, "app") == PROJECT
        releases = snapshots.load_release_snapshots(connection, "app")
        assert releases == [replace(snapshot("9"), is_current=False), snapshot("10"), snapshot("0")]
        bins = {name: [row[1:] for row in views.release_bins(connection, "app", name)] for name in ("9", "10")}
        assert bins == {"9": first_night[:1], "10": second_night}


def test_the_revision_rises_with_every_kind_of_result_and_not_without_one(database):
    backtest = backtests.StoredBacktest(project="app", as_of=DAY, made_at=NOW, version="1", settings={}, document={})
    with database.writing() as connection:
        save(connection, [], "other")
        save(connection, [FORECAST])
        snapshots.save_snapshot(connection, PROJECT, [], [])
        backtests.save_backtest(connection, backtest)
        assert backtests.load_backtest(connection, "app") == backtest
        assert (load_revision(connection, "app"), load_revision(connection, "other")) == (3, None)
