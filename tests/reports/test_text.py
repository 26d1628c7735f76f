import csv
import io
import re
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bugcurve.common.formatting import visible
from bugcurve.reports.escaping import csv_text, file_name, web_link

AWKWARD = [
    "a/b",
    "a-b",
    "A-b",
    "a\\b",
    "..",
    ".",
    "../x",
    "",
    " ",
    "nul",
    "con.1",
    "index",
    "1.0.",
    "é",
    "e\u0301",
    "版本",
]


@pytest.mark.parametrize("name", ["3.4.5", "v25.0", "2.0.0-rc1", "my_project"])
def test_an_ordinary_name_is_its_own_file_name(name):
    assert file_name(name) == name


def test_awkward_names_get_files_of_their_own_even_where_case_is_ignored():
    names = [*AWKWARD, "x" * 500, "x" * 501, "assets", "summary.json", *map(file_name, ["a/b", "index"])]
    files = [file_name(name).casefold() for name in names]
    assert len(set(files)) == len(names)
    assert not {"index", "assets", "summary.json", "nul", "con.1"} & set(files)


@given(st.text() | st.sampled_from(AWKWARD))
def test_any_name_gives_one_short_path_segment_that_needs_no_quoting(name):
    assert re.fullmatch(r"[a-z0-9]([a-z0-9._~-]{0,70}[a-z0-9])?", file_name(name))
    assert ".." not in file_name(name)


def test_file_names_are_fixed_so_that_links_last():
    assert file_name("Release 7.5.0") == "release-7.5.0~be20549622"


@pytest.mark.parametrize("url", ["https://example.org/browse/A-1", "HTTP://example.org/a?b=c"])
def test_web_addresses_are_links(url):
    assert web_link(url) == url


@pytest.mark.parametrize(
    "url",
    ["", "javascript:alert(1)", " javascript://a/%0a", "data:text/html,x", "file:///x", "//a", "http://", "http://["],
)
def test_nothing_else_is_a_link(url):
    assert web_link(url) is None


def test_unseen_characters_are_spelt_out():
    assert visible("a\x1b[2J\u202eb é 版本") == r"a\x1b[2J\u202eb é 版本"


def test_a_spreadsheet_runs_no_cell_as_a_formula():
    cells = ["=1+1", "+1", "-1", "@a", " =1", "\t=1", "a;=1", '"\\', -1, 0.5, None, True, date(2024, 5, 1)]
    text = csv_text(["column"] * len(cells), [cells])
    assert [*csv.reader(io.StringIO(text))][1] == [
        *("'=1+1", "'+1", "'-1", "'@a", "' =1", "\\t=1", "a;=1", '"\\'),
        *("-1", "0.5", "", "true", "2024-05-01"),
    ]
    assert '"a;=1"' in text
