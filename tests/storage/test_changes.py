from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone

from bugcurve.records import Change, Issue, Release, SourceFacts
from bugcurve.storage import changes, trackers
from bugcurve.storage.changes import SeparateChange

START = datetime(2024, 1, 1, tzinfo=UTC)


def day(number):
    return START + timedelta(days=number)


def priority(number, old, new):
    return Change("A-1", day(number), "priority", (old,), (new,))


def stored(database, issue, *separate):
    with database.writing() as connection:
        trackers.save_state(connection, "app", trackers.SyncState())
        trackers.save_issues(connection, "app", 0, [issue])
        changes.save_separate(connection, "app", separate)
        return trackers.load_issues(connection, "app")[0]


def test_history_clues_and_facts_come_back_as_they_were_saved(database):
    first = Change("A-1", day(1).astimezone(timezone(timedelta(hours=9))), "labels", (), ("a;b", "é"))
    issue = Issue(
        id="1", key="A-1", created=START, version_clues=("version: 1.2",), changes=(priority(2, "a", "b"), first)
    )
    assert stored(database, issue) == replace(issue, changes=issue.changes[::-1])
    corrected = replace(issue, changes=(priority(3, "c", "b"),))
    assert stored(database, corrected) == corrected
    moved = Change("2.0", day(1), "planned_for", ("2024-03-01",), ("2024-04-01",))
    release = Release(name="2.0", released=False, day=date(2024, 4, 1), estimated=True, changes=(moved,))
    facts = SourceFacts(
        names_versions=True,
        labels_declare_bugs=False,
        history_from=date.min,
        observed_from=date(2023, 1, 1),
        product="app",
    )
    with database.writing() as connection:
        trackers.replace_releases(connection, "app", [release])
        trackers.save_state(connection, "app", trackers.SyncState(facts=facts))
        assert trackers.load_releases(connection, "app") == [release]
        assert trackers.load_state(connection, "app").facts == facts


def test_what_syncs_saw_adds_to_the_trackers_account_and_never_doubles_it(database):
    own, event = priority(5, "b", "c"), priority(8, "c", "d")
    before, after = priority(2, "a", "b"), priority(12, "d", "c")
    issue = stored(
        database,
        Issue(id="1", key="A-1", created=START, changes=(own,)),
        SeparateChange("1", event, event=3_400_000_001),
        SeparateChange("1", before, earliest=day(1)),
        SeparateChange("1", priority(6, "b", "c"), earliest=day(2)),
        SeparateChange("1", replace(event, at=event.at - timedelta(seconds=1)), earliest=day(6)),
        SeparateChange("1", after, earliest=day(9)),
    )
    assert issue.changes == (before, own, event, after)
