"""Tables, migrations, queries and views. The only place with SQL."""

from bugcurve.storage.database import Database

__all__ = ["Database"]
