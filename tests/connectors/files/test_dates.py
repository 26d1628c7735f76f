from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bugcurve.errors import InputError
from tests.connectors.files.reader import read


def created(*cells):
    return "Key\tCreated\n" + "".join(f"A-{number}\t{cell}\n" for number, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("22/Mar/14 07:59", "2014-03-22 07:59"),
        ("03/Jan/26 3:50 PM", "2026-01-03 15:50"),
        ("03/Jan/26 12:05\u202fAM", "2026-01-03 00:05"),
        ("21/abr/26 11:37 PM", "2026-04-21 23:37"),
        ("21/abr./26 12:37 p. m.", "2026-04-21 12:37"),
        ("01/juil./21 09:00", "2021-07-01 09:00"),
        ("01/Mrz/99", "1999-03-01 00:00"),
        ("2014-03-22T07:59:01.250+0130", "2014-03-22 06:29:01.250"),
        ("2014-03-22 07:59:01 -0800", "2014-03-22 15:59:01"),
        ("2014-03-22 7:59 UTC", "2014-03-22 07:59"),
        ("2014/3/2", "2014-03-02 00:00"),
        ("20140302", "2014-03-02 00:00"),
        ("18.07.2005", "2005-07-18 00:00"),
        ("7/18/2005 1:02:03 PM", "2005-07-18 13:02:03"),
        ("Sat Mar 22 10:53:30 CET 2014", "2014-03-22 09:53:30"),
        ("Tue, 9 Aug 2022 14:46:21 -0500", "2022-08-09 19:46:21"),
        ("March 3rd, 2020 at 5:00 pm", "2020-03-03 17:00"),
        ("mar., 7 de enero de 2020", "2020-01-07 00:00"),
        ("3. März 2020, 17:05 Uhr", "2020-03-03 17:05"),
        ("41720.5", "2014-03-22 12:00"),
        ("1395475140000", "2014-03-22 07:59"),
    ],
)
def test_a_date_with_one_meaning_is_read(load, written, meant):
    assert load(created(written)).each("created") == [datetime.fromisoformat(meant + "Z")]


@pytest.mark.parametrize(
    "cell", ["soon", "31/Feb/14", "2014-02-30", "March 2014", "22/Mar/14 25:00", "1/jui/14", "2014-03-22 07:59 IST"]
)
def test_what_is_not_a_date_is_a_bad_row(load, cell):
    with pytest.raises(InputError, match=r"export\.csv, line 3, column 'Created': .* is not a date"):
        load(created("2014-03-22", cell))


@pytest.mark.parametrize(("other", "meant"), [("25/7/2006", date(2006, 7, 3)), ("7/25/2006", date(2006, 3, 7))])
def test_any_date_column_settles_the_order_for_all(load, other, meant):
    found = load(f"Key,Created,Updated\nA-1,3/7/2006,\nA-2,1/1/2006,{other}\n")
    assert found.issues[0].created.date() == meant


def test_an_order_that_nothing_settles_is_asked_for(load):
    with pytest.raises(InputError, match=r"line 3.*'3/7/2006' could be 2006-07-03 or 2006-03-07.*date_format"):
        load(created("1/1/2006", "3/7/2006"))


@pytest.mark.parametrize(
    ("date_format", "meant"),
    [
        *((text, date(2006, 7, 3)) for text in ("day-first", "%d/%m/%Y %H:%M", "dd/MM/yy h:mm a", "DD/MM/YYYY")),
        *((text, date(2006, 3, 7)) for text in ("month-first", "%m/%d/%y", "M/d/yy")),
        ("year-first", date(2003, 7, 6)),
    ],
)
def test_date_format_settles_it_and_leaves_iso_alone(load, date_format, meant):
    found = load(created("03/07/06"), "name,date\n1.0,2006-01-02\n", date_format=date_format)
    assert (found.issues[0].created.date(), found.releases[0].day) == (meant, date(2006, 1, 2))


def test_a_pattern_reads_what_nothing_else_does(load):
    assert load(created("2014年03月22日"), date_format="%Y年%m月%d日").facts.observed_until == date(2014, 3, 22)


def test_a_date_against_date_format_is_never_swapped(load):
    with pytest.raises(InputError, match=r"line 3.*'7/25/2006' is not a date as date_format"):
        load(created("3/7/2006", "7/25/2006"), date_format="day-first")


def test_both_orders_in_one_file_are_refused(load):
    with pytest.raises(InputError, match=r"line 2.*day first.*line 3.*month first"):
        load(created("25/7/2006", "7/25/2006"), skip_bad_rows=True)


def test_dots_mean_day_first_and_say_so(load):
    found = load(created("03.07.2006"))
    assert (found.facts.observed_until, "date_order" in found.warnings) == (date(2006, 7, 3), True)


def test_years_that_look_like_days_are_noticed(load):
    with pytest.raises(InputError, match="year-first"):
        load(created("14/03/22", "14/04/02", "14/05/09", "14/05/17", "14/06/25"))


def test_a_short_last_export_takes_its_order_from_the_others(save):
    found = read([save(created("7/25/2006"), "a.csv"), save("Key,Created\nA-9,8/1/2006\n", "b.csv")])
    assert found.facts.observed_until == date(2006, 8, 1)
    assert found.warnings["date_order"].startswith("b.csv: dates were read month-first")


def test_dates_that_a_spreadsheet_half_swapped_are_refused(workbook):
    cells = [date(2014, 1, 3), date(2014, 2, 3), date(2014, 12, 3), "13/03/2014"]
    with pytest.raises(InputError, match=r"row 5.*swapped"):
        read(workbook(Issues=[["Created"], *([cell] for cell in cells)]))


def test_times_with_no_offset_are_in_the_projects_zone(load):
    found = load(created("22/Mar/14 23:30", "2014-03-22T23:30:00Z"), zone="Asia/Tokyo")
    assert [when.astimezone(UTC).hour for when in found.each("created")] == [14, 23]
    assert found.facts.observed_until == date(2014, 3, 23)
    assert "Asia/Tokyo" in found.warnings["times_without_offset"]


@pytest.mark.parametrize(("cell", "problem"), [("0214-03-22", "outside the years"), ("2098-01-01", "in the future")])
def test_a_slip_in_the_year_cannot_stretch_the_observation(load, cell, problem):
    with pytest.raises(InputError, match=problem):
        load(created("2014-03-22", cell))


def test_a_lone_late_issue_is_pointed_out(load):
    assert "'A-1'" in load(created("2014-03-22", "2024-03-23")).warnings["late_last_issue"]


@given(
    offsets=st.lists(st.integers(0, 400), min_size=1, max_size=5),
    pattern=st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%y", "%m-%d-%y"]),
)
def test_a_column_is_read_rightly_or_asked_about(offsets, pattern, tmp_path_factory):
    days = [date(2019, 1, 1) + timedelta(offset) for offset in offsets]
    path = tmp_path_factory.mktemp("dates") / "export.csv"
    path.write_text(created(*(day.strftime(pattern) for day in days)))
    if all(day.day <= 12 for day in days) and any(day.day != day.month for day in days):
        with pytest.raises(InputError, match="date_format"):
            read(path)
    else:
        assert [when.date() for when in read(path).each("created")] == days
