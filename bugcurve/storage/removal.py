"""Everything that is stored of a project, whichever table it is in."""

from typing import get_args

import sqlalchemy as sa

# Imported for their tables, which join `metadata`.
from bugcurve.storage import announcements, backtests, runs, snapshots, trackers  # noqa: F401
from bugcurve.storage.database import Database
from bugcurve.storage.schema import metadata


def delete_project(database: Database, project: str) -> None:
    with database.writing() as connection:
        for table in reversed(metadata.sorted_tables):
            connection.execute(table.delete().filter_by(project=project))
    for kind in get_args(runs.Kind):
        database.failure_files.remove(project, kind)


def stored_projects(database: Database) -> set[str]:
    with database.reading() as connection:
        return {
            *connection.scalars(sa.union(sa.select(trackers.sync_states.c.project), sa.select(runs.runs.c.project)))
        }
