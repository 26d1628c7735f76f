import json
import lzma

import pytest
import sqlalchemy as sa

from bugcurve import Workspace
from bugcurve.storage.migrations import VERSION_TABLE, known_revisions, migrate
from tests.operations import stored_forecasts
from tests.storage.released import FOLDER, LAST_DAY
from tests.workspaces import write_config

RELEASED = sorted(path.name[:4] for path in FOLDER.glob("*.db.xz"))
ISSUES = {"0003": 2438, "0005": 2508}
# What a view works out from today's date.
BY_THE_CLOCK = {"age_days"}


def test_todays_format_has_its_database():
    assert RELEASED[-1:] == known_revisions()[-1:]


def restore(revision, url, folder):
    """The release's database at `url`, still in its own format."""
    file = folder / "bugcurve.db"
    file.write_bytes(lzma.decompress((FOLDER / f"{revision}.db.xz").read_bytes()))
    if url.startswith("sqlite"):
        return
    source, target = engine(f"sqlite:///{file}"), engine(url)
    with source.connect() as reading, target.begin() as writing:
        migrate(writing, revision)
        writing.exec_driver_sql("SET TIME ZONE 'UTC'")
        theirs, ours = sa.MetaData(), sa.MetaData()
        theirs.reflect(reading, only=lambda name, _: name != VERSION_TABLE)
        for table in theirs.sorted_tables:
            if rows := reading.execute(table.select()).mappings().all():
                writing.execute(sa.Table(table.name, ours, autoload_with=writing).insert(), rows)


def engine(url):
    return sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)


def read_views(url, like=None):
    with engine(url).connect() as connection:
        names = like or sa.inspect(connection).get_view_names()
        views = {name: connection.execute(sa.text(f"SELECT * FROM {name}")).mappings().all() for name in names}
    kept = {name: sorted((like or views)[name][0].keys() - BY_THE_CLOCK) for name in views}
    return {name: sorted(({c: row[c] for c in kept[name]} for row in rows), key=repr) for name, rows in views.items()}


@pytest.mark.parametrize("revision", RELEASED)
def test_a_released_database_opens_whole(revision, database_url, tmp_path):
    restore(revision, database_url, tmp_path)
    stored = read_views(database_url)
    project = {"source": "file", "issues": "long-gone.csv"}
    with Workspace.open(write_config(tmp_path, {"simulated": project}, database=database_url)) as workspace:
        counts = workspace.counts("simulated", "2.1.0")
        assert (counts.as_of, counts.issues, counts.found, counts.open) == (LAST_DAY, ISSUES[revision], 81, 27)
        assert workspace.forecast("simulated", "2.1.0").found == 81
        assert workspace.status("simulated").last_run.outcome == "succeeded"
        summary = json.loads(workspace.publish().report.with_name("summary.json").read_bytes())
    assert read_views(database_url, like=stored) == stored
    issued = {(row["release"], row["verdict"]) for row in stored["latest_forecasts"]}
    assert {(each["release"], each["readiness"]["verdict"]) for each in summary} == issued


def test_packing_the_forecasts_loses_nothing_and_keeps_grants_and_users_own_views(database_url, tmp_path):
    restore("0003", database_url, tmp_path)
    is_postgresql = database_url.startswith("postgresql")
    with engine(database_url).begin() as connection:
        before = connection.execute(sa.Table("forecasts", sa.MetaData(), autoload_with=connection).select()).all()
        connection.exec_driver_sql("CREATE VIEW theirs AS SELECT release, settings FROM forecast_history")
        if is_postgresql:
            connection.exec_driver_sql("GRANT SELECT ON sync_health TO PUBLIC")
    after = stored_forecasts(write_config(tmp_path, {}, database=database_url))
    assert len(after) == len(before) > 10
    assert {(row["release"], row["as_of"]): (row["document"], row["settings"]) for row in after} == {
        (row.release, row.as_of): (row.document, row.settings) for row in before
    }
    with engine(database_url).connect() as connection:
        assert connection.scalar(sa.text("SELECT COUNT(settings) FROM theirs")) == len(before)
        if is_postgresql:
            assert connection.scalar(sa.text("SELECT has_table_privilege('public', 'sync_health', 'SELECT')"))


def test_a_source_keeps_the_warnings_that_format_0003_stored(tmp_path):
    url, warning = f"sqlite:///{tmp_path}/bugcurve.db", {"code": "skipped_rows", "message": "Skipped 1 bad row."}
    restore("0003", url, tmp_path)
    with engine(url).begin() as connection:
        facts = json.loads(connection.scalar(sa.text("SELECT facts FROM sync_states")))
        connection.execute(
            sa.text("UPDATE sync_states SET facts = :new"), {"new": json.dumps(facts | {"notices": [warning]})}
        )
    with Workspace.open(
        write_config(tmp_path, {"simulated": {"source": "file", "issues": "long-gone.csv"}})
    ) as workspace:
        assert workspace.counts("simulated", "2.1.0").to_dict()["warnings"] == [warning]
