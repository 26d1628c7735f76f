import pytest

from bugcurve import InputError
from bugcurve.defects.versions import is_minor_final, is_version, line_of, resolve_release

NAMES = ["v3.4.5", "Release 2.0.0", "Release 1.1", "Release 1.10", "Studio 4.0", "Release 4.0", "Next", "5.0-rc1"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("3.4.5", "v3.4.5"),
        (" V3.4.5 ", "v3.4.5"),
        ("v2.0", "Release 2.0.0"),
        ("1.10", "Release 1.10"),
        ("1.1", "Release 1.1"),
        ("studio 4.0", "Studio 4.0"),
        ("next", "Next"),
    ],
)
def test_a_typed_name_finds_its_release(typed, meant):
    assert resolve_release(typed, NAMES) == meant


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("4.0", "could be 'Release 4.0' or 'Studio 4.0'"),
        ("3.4.6", "Did you mean 'v3.4.5'"),
        ("5.0", "Did you mean '5.0-rc1'"),
        (1.10, "as text"),
        ("zzz", "Some that exist"),
        ("3.4.1", "not selected. Set release_pattern"),
    ],
)
def test_an_unknown_or_ambiguous_name_is_refused_with_suggestions(typed, message):
    with pytest.raises(InputError, match=message):
        resolve_release(typed, NAMES, unselected=["v3.4.1"])


def test_minor_finals():
    finals = ["v1.2.0", "22.0", "Release 3.1.0", "5.0.0.Final", "log4j-2.1"]
    others = ["v1.2.1", "v1.2.0rc1", "2.0.0-preview-1", "v0.19.0.1", "nightly", "Sprint 2012-03"]
    assert [*filter(is_minor_final, finals + others)] == finals


def test_a_line_is_named_by_the_first_two_numbers():
    assert [*map(line_of, ["v3.4.5", "3.4", "v7", "Next"])] == ["v3.4.x", "3.4.x", "v7", "Next"]


def test_a_version_of_all_zeros_is_one_like_any_other():
    assert resolve_release("0.0", ["v0.0.0", "v0.0.1"]) == "v0.0.0"


def test_sprints_and_backlogs_are_no_versions():
    assert [*filter(is_version, ["1.2", "v7", "Backlog", "Sprint 12", "1.next"])] == ["1.2", "v7"]
