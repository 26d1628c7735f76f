from datetime import UTC, date, datetime

import pytest

from bugcurve import InputError
from bugcurve.common.days import as_day


@pytest.mark.parametrize(
    "typed",
    ["2024-03-18", " 2024/3/18 ", "20240318", "18.03.2024", "3/18/2024", "18 Mar 2024", "2024-03-18T10:00:00Z"],
)
def test_any_spelling_with_one_meaning_is_read(typed):
    assert as_day(typed) == date(2024, 3, 18)


def test_an_iso_date_is_never_ambiguous_and_a_time_is_dropped():
    assert as_day("2024-03-04") == as_day(datetime(2024, 3, 4, 5, tzinfo=UTC)) == date(2024, 3, 4)


@pytest.mark.parametrize("typed", ["03/04/2024", "March 2024", "2024", "2024-02-30", "2024-13-01", "soon", "", "5"])
def test_anything_else_is_refused(typed):
    with pytest.raises(InputError, match="YYYY-MM-DD"):
        as_day(typed)
