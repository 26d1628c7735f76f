import csv
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bugcurve.defects import CountingRules, ProjectData, count_release
from tests.connectors.files import forms
from tests.connectors.files.reader import read


def all_counts(paths):
    found = read(**paths)
    view = ProjectData(found.issues, found.releases, found.facts, CountingRules()).as_of(found.facts.observed_until)
    counts = {}
    for name in view.names:
        bugs = view.release(name)
        summary = count_release("app", view, name, "month").to_dict() | {"release": None, "warnings": None}
        counts[name.casefold()] = summary, bugs.daily_counts().tolist()
    return counts, view.bugs.opened.tolist(), sorted(view.bugs.closed.tolist())


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    project = forms.simulated_project(120)
    return project, all_counts(forms.delimited(tmp_path_factory.mktemp("plain"), *project))


@pytest.fixture(scope="module")
def zookeeper(shared_data):
    paths = {name: shared_data / "trackers" / "zookeeper" / f"{name}.csv" for name in ("issues", "releases")}
    return [[*csv.DictReader(path.read_text("utf-8").splitlines())] for path in paths.values()], all_counts(paths)


def test_plain_counts_are_those_of_the_rows(simulated):
    (issues, _), (counts, _, _) = simulated
    named = [i for i in issues if i["type"] == "Bug" and "1.10" in forms.values(i["affects_versions"])]
    kept = [issue for issue in named if not "" < issue["resolved"] < "2019-11-05"]
    assert counts["1.10"][0]["found"] == len(kept) > 10


@pytest.mark.parametrize("form", forms.FORMS)
@pytest.mark.parametrize("source", ["simulated", "zookeeper"])
def test_every_form_gives_the_same_counts(source, form, request, tmp_path):
    project, expected = request.getfixturevalue(source)
    assert all_counts(forms.FORMS[form](tmp_path, *project)) == expected


words = st.text("abcé XYZñ0189.,;\"'<&=#-\n\t", max_size=12).map(lambda text: f"x{text}x")
times = st.integers(0, 13_000_000).map(lambda minutes: datetime(2000, 1, 1, tzinfo=UTC) + timedelta(minutes=minutes))
versions = st.lists(st.sampled_from(["1.1", "1.10", "2.0", "Sprint 3, late", "ñ"]), unique=True, max_size=3)
rows = st.lists(st.tuples(words, times, st.none() | times, versions), min_size=1, max_size=6)


def as_project(drawn):
    issues = [
        dict.fromkeys(forms.FIELDS + forms.LISTS, "")
        | {"key": f"APP-{number}", "type": "Bug", "status": "Closed" if closed else "Open", "priority": text}
        | {"created": created.isoformat(), "resolved": closed.isoformat() if closed else ""}
        | {"affects_versions": ";".join(names)}
        for number, (text, created, closed, names) in enumerate(drawn)
    ]
    return issues, [{"name": "Sprint 3, late", "release_date": "2020-01-31", "released": "true"}]


def read_back(paths):
    return [(i.priority, i.created, i.closed, [*i.affects_versions]) for i in read(**paths).issues]


@given(
    drawn=rows,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    delimiter=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n"]),
    language=st.sampled_from([*forms.LANGUAGES.values(), (forms.SERVER, forms.ENGLISH_MONTHS, "")]),
    twelve_hours=st.booleans(),
    repeated=st.booleans(),
)
@settings(max_examples=50)
def test_a_table_reads_back_as_written(drawn, language, twelve_hours, tmp_path_factory, **style):
    headers, months, translated = language
    shape = {"headers": headers, "time": forms.jira_time(months, twelve_hours), "words": translated}
    paths = forms.delimited(tmp_path_factory.mktemp("table"), *as_project(drawn), **shape, **style)
    assert read_back(paths | {"encoding": "cp1252", "date_format": "day-first"}) == drawn


@pytest.mark.parametrize("form", ["xml", "json", "xlsx"])
@given(drawn=rows)
@settings(max_examples=10)
def test_other_formats_read_back_as_written(form, drawn, tmp_path_factory):
    assert read_back(forms.FORMS[form](tmp_path_factory.mktemp(form), *as_project(drawn))) == drawn
