import openpyxl
import pytest

from tests.connectors.files.reader import read


@pytest.fixture
def save(tmp_path):
    def save(content, name="export.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def load(save):
    """Reads issues, and releases, from the text of their files."""

    def load(issues, releases=None, **settings):
        return read(save(issues), releases and save(releases, "releases.csv"), **settings)

    return load


@pytest.fixture
def workbook(tmp_path):
    """Saves sheets of rows. A cell given as a pair is a value and its number format."""

    def workbook(name="book.xlsx", **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for number, row in enumerate(rows, 1):
                for position, cell in enumerate(row, 1):
                    value, shown = cell if isinstance(cell, tuple) else (cell, None)
                    written = sheet.cell(number, position, value)
                    written.number_format = shown or written.number_format
        book.save(tmp_path / name)
        return tmp_path / name

    return workbook
