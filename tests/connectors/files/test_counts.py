import csv
from datetime import date
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bugcurve.connectors.files import IssueExportError, read_counts, read_packages
from bugcurve.errors import InputError


@pytest.fixture
def counts(save):
    """Rows are parted by slashes with spaces."""
    return lambda text, **options: read_counts(save(text.replace(" / ", "\n") + "\n"), **options)


@pytest.mark.parametrize(
    ("text", "times", "values", "said"),
    [
        ("time,count / 1,5 / 2,0 / 4,3", [1, 2, 4], [5, 0, 3], "'count' as counts per interval"),
        ("1,5 / 2,0 / 4,3", [1, 2, 4], [5, 0, 3], "per interval"),
        ("Bugs found in test / 1,5 / 2,0", [1, 2], [5, 0], "per interval"),
        ("Release,3.4 / Stunden;Fehler / 1,5;5 / 2,25;3", [1.5, 2.25], [5, 3], "'Fehler'"),
        ("count,time / 3,2 / 5,1", [1, 2], [5, 3], "'time' is the end"),
        ("T,FC,CFC / 1,5,5 / 2,3,8", [1, 2], [5, 3], "'FC' as counts per"),
        ("week,Cumulative bugs / 0,0 / 1,5 / 2,8", [1, 2], [5, 3], "as cumulative"),
        ("week,bugs / 1,5 / 2,8 / 3,9 / 4,11 / 5,12", [1, 2, 3, 4, 5], [5, 3, 1, 2, 1], "as cumulative"),
        ("week,bugs / 37,5 / 38,3 / Total,8", [1, 2], [5, 3], "starts with interval 37"),
        ("time,count / 0,5 / 10,3", [10, 20], [5, 3], "starts with interval 0"),
        ("Sprint,Bugs / Sprint 1,5 / Sprint 3,3", [1, 3], [5, 3], "end of each"),
        ("month,bugs / Jan,5 / Feb,3", [1, 2], [5, 3], "each row is one interval"),
        ("count / 5 / 3", [1, 2], [5, 3], "each row is one interval"),
        ('time,count / 1,"1,200" / 2,900', [1, 2], [1200, 900], "per interval"),
        ("time;count / 1;1.200 / 2;900", [1, 2], [1200, 900], "per interval"),
        ("gap / 0 / 3 / 0 / 4", [3, 7], [3, 1], "gaps between failures"),
        ("gap / 3,5 / 1 / -2", [3.5, 4.5, 6.5], [1, 1, 0], "then 2 with no failure"),
        ("FN,IF,FT / 1,3,3 / 2,4,7", [3, 7], [1, 1], "'IF' as gaps"),
        ("week bugs / 1  5 / 2 0 /  4 3", [1, 2, 4], [5, 0, 3], "'bugs' as counts per interval"),
        ("count / 1 200 / 1 100 / 1 050", [1, 2, 3], [1200, 1100, 1050], "each row is one interval"),
        ("time\tcount / 1\t1 200 / 2\t900", [1, 2], [1200, 900], "per interval"),
        ("Hours / 1 6 40 1 / 1 2 40 2 / 2 3 10 1", [40, 50], [8, 3], "per interval"),
        ("Seconds / 1 3 1 / 2 4 2", [3, 7], [1, 1], "gaps between failures"),
        ("Column1: Failure Number / Column2: Time-To-Failure / 1 3 / 2 4 / Format 2 / 1 9", [3, 7], [1, 1], "gaps"),
        ("failure time / 3 / 7", [3, 7], [1, 1], "the time of each failure"),
    ],
)
def test_counts_by_number(counts, text, times, values, said):
    series = counts(text)
    assert ([*series.times], [*series.counts], series.start) == (times, values, None)
    assert said in series.assumption


@pytest.mark.parametrize(
    ("text", "start", "times", "values"),
    [
        ("date,count / 2024-01-04,1 / 2024-01-01,5 / 2024-01-02,3", (1, 1), [1, 2, 3, 4], [5, 3, 0, 1]),
        ("date,cumulative / 2024-01-01,5 / 2024-01-02,8 / 2024-01-05,9", (1, 1), [1, 2, 5], [5, 3, 1]),
        ("date,number / 2024-01-01,5 / 2024-01-02,3", (1, 1), [1, 2], [5, 3]),
        ("week,bugs / 08/01/2024,5 / 15/01/2024,3", (1, 8), [7, 14], [5, 3]),
        ("week ending,bugs / 2024-01-14,5 / 2024-01-21,3", (1, 8), [7, 14], [5, 3]),
        ("week,bugs / 2024-W02,5 / 2024-W03,3", (1, 8), [7, 14], [5, 3]),
        ("date,bugs / 45299,5 / 45306,3", (1, 8), [7, 14], [5, 3]),
        ("month,bugs / 2024-01,5 / 2024-02,3", (1, 1), [31, 60], [5, 3]),
        ("month,bugs / Jan-24,5 / Feb-24,3 / Apr-24,1", (1, 1), [31, 60, 91, 121], [5, 3, 0, 1]),
        ("date,bugs / 2024-01-31,5 / 2024-02-29,3", (1, 1), [31, 60], [5, 3]),
        ("date,bugs / 2024-01-10,5 / 2024-01-13,3 / 2024-01-18,1", (1, 8), [3, 6, 11], [5, 3, 1]),
        ("start,end,count / 2024-01-03,2024-01-07,5 / 2024-01-08,2024-01-14,3", (1, 3), [5, 12], [5, 3]),
        ("start,end,count / 2024-01-03,2024-01-08,5 / 2024-01-08,2024-01-15,3", (1, 3), [5, 12], [5, 3]),
        ("date / 2024-01-03 / 2024-01-01 / 2024-01-03", (1, 1), [1, 2, 3], [1, 0, 2]),
    ],
)
def test_counts_by_date_are_timed_in_days(counts, text, start, times, values):
    series = counts(text)
    assert ([*series.times], [*series.counts], series.start) == (times, values, date(2024, *start))
    assert f"days from {series.start}" in series.assumption


def test_counts_that_never_fall_keep_their_documented_meaning_with_a_warning(counts):
    text = "time,count / 1,1 / 2,2 / 3,4 / 4,8 / 5,9"
    assert counts(text).counts == (1, 2, 4, 8, 9)
    assert "--kind cumulative" in counts(text).warnings[0].message
    assert (counts(text, kind="cumulative").counts, counts(text, kind="cumulative").warnings) == ((1, 1, 2, 4, 1), ())


@pytest.mark.parametrize(
    ("text", "flag", "options", "times", "values"),
    [
        ("3 / 4", "--kind", {"kind": "gaps"}, (3, 7), (1, 1)),
        ("week,ui,db / 1,5,7 / 2,3,1", "--column", {"column": "DB"}, (1, 2), (7, 1)),
        ("1,5,7 / 2,3,1", "--column", {"column": "3"}, (1, 2), (7, 1)),
        ("time;count / 1,250;5 / 2,500;3", "--decimal", {"decimal": ","}, (1.25, 2.5), (5, 3)),
        ("date,bugs / 1/2/2024,5 / 1/3/2024,3", "--date-format", {"date_format": "day-first"}, (29, 60), (5, 3)),
        ("time,count / 1,5 / 2,x / 3,1", "--skip-bad-rows", {"skip_bad_rows": True}, (1, 3), (5, 1)),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(counts, text, flag, options, times, values):
    with pytest.raises(InputError, match=flag):
        counts(text)
    series = counts(text, **options)
    assert (series.times, series.counts) == (times, values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,count / 1,5 / 2,-1", "line 3, column 'count': -1 is negative"),
        ("time,count / 1,5 / 2, / 3,1", "line 3, column 'count': is empty"),
        ("time,count / 1,inf / 2,1", "line 2, column 'count': 'inf' is not a number"),
        ("time,count / 1, / 2,", "line 2, column 'count': is empty"),
        ("week,count / 51,5 / 52,3 / 1,1", "line 4, column 'week': 1 does not come after 52"),
        ("time,cumulative / 1,5 / 2,3", "line 3, column 'cumulative': .*cannot fall"),
        ("date,count / 2024-01-01,5 / 2024-01-01,3", "line 3.*also on line 2"),
        ("time / 1 / 2", "no column of counts"),
        ("date / 2024-01-01 / 2024-02-01 / 2024-03-01", "no column of counts"),
        ("time,count", "holds no numbers"),
    ],
)
def test_faults_name_their_place(counts, text, message):
    with pytest.raises(InputError, match=message):
        counts(text)


def test_weeks_yet_to_come_are_not_zeros(counts):
    series = counts("week,count / 1,5 / 2,3 / 3, / 4,")
    assert (series.times, series.warnings[0].code) == ((1, 2), "rows_ignored")


def test_a_workbook_is_read_like_text(workbook):
    rows = [["Weekly bugs"], [], ["Week", "Bugs"], [date(2024, 1, 1), 5], [date(2024, 1, 8), (1234, "#,##0")]]
    assert read_counts(workbook(Notes=[["See the next sheet"]], Data=rows)).counts == (5, 1234)


@given(
    bins=st.lists(st.tuples(st.integers(1, 99), st.integers(0, 999)), min_size=1, max_size=12),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    cumulative=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_counts_read_back_as_written(bins, style, cumulative, encoding, tmp_path_factory):
    (delimiter, decimal), (steps, values) = style, zip(*bins, strict=True)
    times = tuple(total / 4 for total in accumulate(steps))
    rows = [("time", "cumulative" if cumulative else "count")]
    rows += zip(
        (str(t).replace(".", decimal) for t in times), accumulate(values) if cumulative else values, strict=True
    )
    path = tmp_path_factory.mktemp("counts") / "counts.csv"
    path.write_text("".join(f"{time}{delimiter}{value}\n" for time, value in rows), encoding=encoding)
    series = read_counts(path)
    assert (series.times, series.counts) == (times, values)


def test_the_published_series_have_their_published_totals(shared_data):
    for row in csv.DictReader((shared_data / "classic" / "index.csv").read_text("utf-8").splitlines()):
        series = read_counts(shared_data / "classic" / f"{row['name']}.csv")
        assert (sum(series.counts), series.warnings) == (float(row["total"]), ())
        assert series.kind == ("gaps" if row["kind"] == "gaps" else "per-interval")


@pytest.mark.parametrize(
    ("text", "population"),
    [
        ("month,failures / 1,2 / 2,0 / 3,1", None),
        ("month;failures;population / 1;2;1.880 / 2;0; / 3;1;", 1880),
        ("month,failures,survivors / 1,2,8 / 2,0,8 / 3,1,7", 10),
        ("month,failures,at risk / 1,2,10 / 2,0,8 / 3,1,8", 10),
        ("month,survivors / 0,10 / 1,8 / 2,8 / 3,7", 10),
        ("month,survivors / 1,10 / 2,8 / 3,8 / 4,7", 10),
        ("month,survivors,population / 1,8,10 / 2,8,10 / 3,7,10", 10),
        ("package,failure time / a,1 / b,0.5 / c, / d,3 / a,2", 4),
        ("package,time,failed / a,1,1 / b,1,1 / c,3,0 / d,2.5,1", 4),
    ],
)
def test_packages_by_interval_or_one_by_one(save, text, population):
    found = read_packages(save(text.replace(" / ", "\n")))
    assert (found.times, found.failures, found.population) == ((1, 2, 3), (2, 0, 1), population)


@pytest.mark.parametrize("rows", ["1,10,10\n2,8,10", "0,10,10\n1,10,10\n2,8,10"])
def test_a_first_interval_with_no_failure_is_kept(save, rows):
    found = read_packages(save(f"month,survivors,population\n{rows}\n"))
    assert (found.times, found.failures) == ((1, 2), (0, 2))


def test_packages_with_dates_are_counted_by_month(save):
    found = read_packages(save("package,failure date\nlibc,15/01/2008\nzsh,\nvim,02/03/2008\n"))
    assert (found.times, found.failures, found.population) == ((31, 60, 91), (1, 0, 1), 3)
    assert found.start == date(2008, 1, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("month,survivors / 0,10 / 1,8 / 2,9", "line 4.*cannot rise"),
        ("month,failures,survivors / 1,2,8 / 2,1,3", "does not fall by the failures"),
        ("package,failure time / a,1 / b,1e9", "100,000 bins"),
    ],
)
def test_impossible_packages_are_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        read_packages(save(text.replace(" / ", "\n")))


@pytest.mark.parametrize(
    "text",
    [
        "id,created / 101,2024-01-01 / 105,2024-01-02",
        "Ref,What,Who,When / 101,slow,me,2024-01-01 10:00 / 105,crash,you,2024-01-02 11:00",
        "Title,Status,Created,Total / slow,Open,2024-01-01,4 / crash,Done,2024-01-02,9",
        '[{"key": "A-1", "fields": {}}]',
    ],
)
def test_an_export_of_issues_is_not_read_as_counts(counts, text):
    with pytest.raises(IssueExportError, match="bugcurve add"):
        counts(text)


def test_last_rows_with_the_wrong_delimiter_are_not_taken_for_the_future(counts):
    for text in ("week,bugs / 1,5 / 2,3 / 3;2", "week;bugs / 1;5 / 2;3 / ３，２;"):
        with pytest.raises(InputError, match=r"line 4.*holds two numbers"):
            counts(text)
