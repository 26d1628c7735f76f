import json
from datetime import UTC, date, datetime

import pytest

from bugcurve.errors import InputError
from bugcurve.records import Release
from tests.connectors.files.reader import read

ISSUE = "Created\n2020-01-01\n"
DAY = date(2020, 1, 31)


@pytest.mark.parametrize(
    "text",
    [
        "Version;Status;Release date\n1.10;RELEASED;31/Jan/20\n",
        "Release,Released\n1.10,31.01.2020\n",
        "1.10\t2020-01-31\n",
        "tag,published_at,prerelease\n1.10,2020-01-31,\n1.11-rc1,2020-02-01,true\n",
        '{"isLast": true, "values": [{"name": "1.10", "released": true, "releaseDate": "2020-01-31"}]}',
        '[{"name": 1.10, "date": "2020-01-31"}]',
    ],
)
def test_a_list_of_releases_is_read(load, text):
    assert load(ISSUE, text).releases == [Release(name="1.10", day=DAY)]


@pytest.mark.parametrize("keys", [("tag_name", "published_at", "draft"), ("tagName", "publishedAt", "isDraft")])
def test_github_releases_are_named_by_their_tags(load, keys):
    rows = [("v1.0", "2020-01-31T23:00:00Z", False), ("v2.0", None, True)]
    text = json.dumps([{"name": "Big one", **dict(zip(keys, row, strict=True))} for row in rows])
    assert load(ISSUE, text).releases == [Release(name="v1.0", moment=datetime(2020, 1, 31, 23, tzinfo=UTC))]


def test_only_a_flag_makes_an_undated_release_released(load):
    found = load(ISSUE, "name,date,released\na,,yes\nb,2020-01-31,no\nc,,\n")
    assert [(release.released, release.day) for release in found.releases] == [
        (True, None),
        (False, DAY),
        (False, None),
    ]
    assert found.warnings["undated_releases"].endswith("'c'.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,date\n1.1,2019-01-01\n1.1,2020-01-01\n", r"line 3.*also on line 2.*1\.10 becomes 1\.1"),
        ("name,date,released\n1.0,2020-01-01,maybe\n", "line 2, column 'released': 'maybe' is neither"),
        ("name,owner\n1.0,me\n", "no column for the release date"),
        ("Key,Type,Created,Version\nA-1,Bug,2020-01-01,1.0\n", "holds issues, not releases"),
        ("name,date\n1.0,3/7/2006\n", "date_format"),
    ],
)
def test_a_faulty_list_stops_the_whole_import(load, text, message):
    with pytest.raises(InputError, match=rf"releases\.csv.*{message}"):
        load(ISSUE, text)


def affecting(*cells):
    return "Created\tAffects versions\n" + "".join(f"2020-01-01\t{cell}\n" for cell in cells)


def test_versions_take_the_spelling_of_the_list(load):
    releases = "name\tdate\n" + "".join(f"{name}\t2020-01-01\n" for name in ("v1.1", "v1.10", "Beta, at last"))
    found = load(affecting("1.1", "1,10", "'1.10", "beta, at last", "1.1, 7.7", "None"), releases)
    assert found.each("affects_versions") == [
        ("v1.1",),
        ("v1.10",),
        ("v1.10",),
        ("Beta, at last",),
        ("v1.1", "7.7"),
        (),
    ]
    assert found.warnings["unlisted_versions"].endswith("'7.7'.")


def test_a_decimal_comma_in_an_unlisted_version_is_refused(load):
    with pytest.raises(InputError, match="'1,10' could be one version or two"):
        load(affecting("1,10"))


@pytest.fixture
def from_cells(workbook, save):
    def versions(cells, listed):
        book = workbook(Issues=[["Created", "Affects versions"], *(["2020-01-01", cell] for cell in cells)])
        releases = save("name,date\n" + "".join(f"{name},2020-01-01\n" for name in listed)) if listed else None
        return [version for (version,) in read(book, releases).each("affects_versions")]

    return versions


@pytest.mark.parametrize(
    ("cells", "listed", "meant"),
    [
        (["1.10", "1.1"], ["1.1", "1.10"], ["1.10", "1.1"]),
        ([(1.1, "0.00")], ["1.1", "1.10"], ["1.10"]),
        ([1.1, 2], ["1.9", "1.10", "2.0"], ["1.10", "2.0"]),
        ([1.1, 1.2, 2.25], [], ["1.1", "1.2", "2.25"]),
    ],
)
def test_a_version_stored_as_a_number_is_read_where_it_has_one_meaning(from_cells, cells, listed, meant):
    assert from_cells(cells, listed) == meant


@pytest.mark.parametrize(
    ("cells", "listed", "problem"),
    [
        ([1.1], ["1.1", "1.10"], r"could be any of '1\.1', '1\.10'"),
        ([1.1, 1.9], [], r"could be any of '1\.1', '1\.10'"),
        ([date(2005, 4, 3)], ["3.4.5"], "turned into a date"),
    ],
)
def test_a_version_that_a_spreadsheet_spoilt_is_refused(from_cells, cells, listed, problem):
    with pytest.raises(InputError, match=rf"row 2, column 'Affects versions': .*{problem}.*as text"):
        from_cells(cells, listed)
