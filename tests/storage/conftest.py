import pytest

from bugcurve.storage import Database


@pytest.fixture
def database(database_url, tmp_path):
    opened = Database(database_url, tmp_path)
    yield opened
    opened.close()
