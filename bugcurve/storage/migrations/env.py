"""Run by Alembic, on the connection that `migrate` hands it."""

from alembic import context

from bugcurve.storage.migrations import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
