import gzip
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from bugcurve.connectors.files import limits, read_counts
from bugcurve.errors import InputError
from tests.connectors.files.reader import read

HEADER = "Key,Summary,Created,Labels\n"


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("cp1252", "Größe – “café” €5"),
        ("cp1250", "Błąd przy zapisie pliku, zażółć gęślą jaźń"),
        ("cp1251", "Приложение падает при запуске"),
        ("cp932", "保存時にアプリがクラッシュする 表示の不具合"),
    ],
)
def test_a_code_page_is_guessed_and_said(load, encoding, title):
    found = load(f'{HEADER}A-1,"{title}",2020-01-01,\n'.encode(encoding))
    assert found.each("title") == [title]
    assert f"read as {encoding}" in found.warnings["encoding_guessed"]


def test_the_encoding_setting_spares_files_that_are_unicode(load):
    issues = "Created,Affects versions\n2020-01-01,při\n".encode("cp1250")
    found = load(issues, "name,date\npři,2020-01-01\n", encoding="cp1250")
    assert (found.each("affects_versions"), found.releases[0].name) == ([("při",)], "při")
    assert "encoding_guessed" not in found.warnings


def test_utf8_with_a_stray_byte_is_not_taken_for_a_code_page(load):
    with pytest.raises(InputError, match=r"line 3: this is not utf-8 text.*--encoding"):
        load(f"{HEADER}A-1,ééé,2020-01-01,\n".encode() + b"A-2,\xe9,2020-01-01,\n")


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nKey;Created\nA-1;2020-01-01\n",
        " KEY , created \n A-1 , 2020-01-01 \n",
        "```csv\nKey,Created\nA-1,2020-01-01\n```\n",
        ",Key,Created,,\n0,A-1,2020-01-01,,\n",
        "Key,Created\nA-1\u200b,\xa02020-01-01,\n",
        'Key,Created (UTC)\n"=""A-1""",2020-01-01\n\x1a',
        "Key,Created,Labels\nA-1,2020-01-01\n",
        "Key,Created\nA-1,2020-01-01\nTotal,1\nSource: the tracker,\n",
    ],
)
def test_spreadsheet_habits_change_nothing(load, text):
    assert [(issue.key, issue.created.year) for issue in load(text).issues] == [("A-1", 2020)]


def test_text_that_looks_like_a_footer_stays_an_issue(load):
    found = load("Summary,Created\nTotal,2020-01-01\nGenerated files break JIRA 9,2020-01-02\nSummary,2020-01-03\n")
    assert len(found.issues) == 3


GOOD = f'{HEADER}A-1,"two\nlines",2020-01-01,\nA-2,b,2020-01-02,\n'


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A-3,c,,\n", "line 5, column 'Created': is empty"),
        ("A-3,c,2020-01-03,ui,db\n", "line 5: has 5 cells where the header has 4"),
        ("A-3,c,2020-01-03,ui,\n", "line 5: has 5 cells"),
        ("A-3,2020-01-03,\nA-4,d,2020-01-04,\n", "line 5: has 3 cells"),
        ("A-3,c,2020-01-03", "line 5: has 3 cells.*cut off"),
        ("A-2,c,2021-05-05,\n", "line 5: 'A-2' is also the key.*line 4"),
    ],
)
def test_a_bad_row_is_refused_with_its_place_or_skipped_on_request(load, row, message):
    with pytest.raises(InputError, match=rf"export\.csv, {message}.*\n1 bad row; nothing was read.*skip_bad_rows"):
        load(GOOD + row)
    found = load(GOOD + row, skip_bad_rows=True)
    assert found.each("title")[:2] == ["two\nlines", "b"]
    assert "c" not in found.each("title")
    assert found.warnings["skipped_rows"].startswith("Skipped 1 bad row. The first: export.csv, line 5")


def test_many_bad_rows_are_counted_and_few_shown(load):
    with pytest.raises(InputError, match="900 bad rows") as refusal:
        load(HEADER + "A-1,a,\x1b[2Jnever,\n" * 900, skip_bad_rows=True)
    assert len(str(refusal.value).splitlines()) == 6
    assert "\x1b" not in str(refusal.value)


@pytest.mark.parametrize("rest", ['A-3,"open,2020-01-03,\n', 'A-3,"open,2020-01-03,\nA-4,"x",2020-01-04,\n'])
def test_a_stray_quote_never_swallows_rows(load, rest):
    with pytest.raises(InputError, match="line 5: a quote"):
        load(GOOD + rest, skip_bad_rows=True)


def test_two_columns_with_one_header_must_agree(load):
    with pytest.raises(InputError, match="line 3, column 'Status': two columns"):
        load("Created,Status,Status\n2020-01-01,Open,Open\n2020-01-01,Open,Closed\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (HEADER, "no issues in"),
        ("Sleutel,Gemaakt\nA-1,gisteren\n", "no column for created. Its columns are 'Sleutel', 'Gemaakt'.*columns ="),
        (gzip.compress(HEADER.encode(), mtime=0), "compressed"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or password-protected"),
        (b"\x7fELF\x02\x01\x01" + bytes(9) + b"abcdefghijklmnopqrstuvwxyz", "not a text file"),
        (b"PK\x03\x04 cut off", "damaged"),
        ("<!DOCTYPE html><html><body>Log in", "web page"),
    ],
)
def test_a_file_of_no_use_says_why(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_missing_file_suggests_its_neighbour(save, tmp_path):
    save(GOOD)
    with pytest.raises(InputError, match=r"Did you mean 'export\.csv'"):
        read(tmp_path / "exprot.csv")
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)


def test_a_later_and_fuller_header_does_not_hide_the_rows_above_it(load):
    found = load("Key,Created\nA-1,2020-01-01\nKey,Labels,Created\nA-2,ui,2020-01-02\n")
    assert found.each("labels") == [(), ("ui",)]


def test_a_cell_merged_over_rows_is_not_taken_for_empty(workbook):
    path = workbook(Issues=[["Created", "Version"], ["2020-01-01", "1.0"], ["2020-01-02"], ["2020-01-03"]])
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("B2:B3")
    book.save(path)
    with pytest.raises(InputError, match=r"row 3, column 'Version': is merged.*\n1 bad row"):
        read(path)


def test_the_sheet_with_issues_is_found_and_two_are_asked_about(workbook):
    notes, old, new = [["Read me first"]], *([["Key", "Created"], [key, "2020-01-01"]] for key in ("A-1", "A-2"))
    assert read(workbook(Notes=notes, Old=old)).each("key") == ["A-1"]
    both = workbook(Old=old, New=new)
    with pytest.raises(InputError, match=r"'Old', 'New'\. Set sheet"):
        read(both)
    assert read(both, sheet="new").each("key") == ["A-2"]
    with pytest.raises(InputError, match="no sheet 'Newer'"):
        read(both, sheet="Newer")


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_BYTES", GOOD * 2),
        ("MAX_ROWS", "Created\n" + "2020-01-01\n" * 101),
        ("MAX_ROWS", "[" + ",".join(['{"created": "2020-01-01"}'] * 101) + "]"),
        ("MAX_ROWS", "<rss><channel>" + "<item/>" * 101),
        ("MAX_CELLS", "Created" + ",Labels" * 50 + "\n2020-01-01" * 2),
        ("MAX_COLUMNS", "Created" + ",x" * 100),
        ("MAX_CELL_LENGTH", f"Created,Summary\n2020-01-01,{'x' * 101}\n"),
        ("MAX_NESTING", '{"a":' * 101 + "1" + "}" * 101),
        ("MAX_NESTING", "[" * 100_000),
        ("MAX_NESTING", "<rss>" + "<a>" * 100),
    ],
    ids=lambda value: value[:15],
)
def test_past_a_limit_a_file_is_refused(load, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match="past the limit of 100 "):
        load(content)


def test_a_cell_of_many_lines_has_the_same_limit(load):
    with pytest.raises(InputError, match="line 2 is past the limit of 10,000,000 characters"):
        load('Created,Summary\n2020-01-01,"' + ("x" * 99_999 + "\n") * 101 + '"\n')


def test_too_many_bins_are_refused(save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BINS", 100)
    with pytest.raises(InputError, match="limit of 100 bins"):
        read_counts(save("gap\n" + "1\n" * 101))


def test_a_workbook_is_measured_before_it_is_unpacked(workbook, monkeypatch):
    path = workbook(Issues=[["Created"], ["2020-01-01"]])
    monkeypatch.setattr(limits, "MAX_CELLS", 1)
    with pytest.raises(InputError, match="limit of 1 cells"):
        read(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 200_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with pytest.raises(InputError, match="once unpacked"):
        read(path)


def test_the_manual_states_every_limit():
    manual = (Path(__file__).parents[3] / "docs" / "files.md").read_text("utf-8").partition("## Limits")[2]
    stated = {int(figure.replace(",", "")) for figure in re.findall(r"\d[\d,]*", manual)}
    assert stated == {value for name, value in vars(limits).items() if name.startswith("MAX_") or "YEAR" in name}
