"""From a project's clues to the version of each bug.

Bugs are read oldest first, and each only in the light of those before it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC
from functools import cache
from typing import Literal

from bugcurve.defects.reported.candidates import Candidate, clearest, refined
from bugcurve.defects.reported.clues import parse_clue
from bugcurve.defects.reported.context import Mark
from bugcurve.defects.reported.headings import HIDDEN
from bugcurve.defects.reported.known_versions import Fit, KnownVersions
from bugcurve.defects.reported.labels import label_clue
from bugcurve.defects.reported.product import Means, Product
from bugcurve.defects.reported.ranking import Origin, Rank, Ranker, TrackRecord
from bugcurve.defects.reported.release_names import ReleaseNames
from bugcurve.records import Issue, Release

Source = Literal["field", "label", "text"]


@dataclass(frozen=True, slots=True)
class Reading:
    versions: tuple[str, ...] = ()  # named as the releases are, or as they will be
    prerelease: bool = False  # a development build, nightly or candidate that leads to the first of them
    source: Source | None = None
    heading: str = ""  # the form's question that it answers, if any


_NO_VERSION = Reading()


def read_versions(
    bugs: Sequence[Issue], releases: Iterable[Release], names: Iterable[str], version_headings: Iterable[str] = ()
) -> list[Reading]:
    """One reading for each bug, in their order. `names` are what the project is called."""
    reader = _Reader(releases, [*names], version_headings)
    readings = [_NO_VERSION] * len(bugs)
    for at in sorted(range(len(bugs)), key=lambda at: bugs[at].created):
        readings[at] = reader.read(bugs[at])
    return readings


class _Reader:
    def __init__(self, releases: Iterable[Release], names: list[str], version_headings: Iterable[str]) -> None:
        self._names = ReleaseNames(releases, names)
        self._is_partial = cache(self._names.is_partial)
        self._known = KnownVersions(self._names)
        self._product = Product([*names, *self._names.products], version_headings)
        self._record = TrackRecord()
        self._ranker = Ranker(self._product, self._record)
        self._last_id: str | None = None
        self._stated: tuple[list[Candidate], list[Candidate]] = [], []

    def read(self, bug: Issue) -> Reading:
        if bug.affects_versions:
            return Reading(bug.affects_versions, source="field")
        # A bug whose labels changed comes once for each state, and is one witness all the same.
        if bug.id != self._last_id:
            self._known.advance(bug.created.astimezone(UTC).date())
            self._last_id, self._stated = bug.id, self._read_clues(bug.version_clues)
        in_fields, in_text = self._stated
        if in_fields:
            return self._reading(in_fields, "field")
        if in_labels := self._read_labels(bug.labels, in_text):
            return self._reading(in_labels, "label")
        return self._reading(in_text, "text") if in_text else _NO_VERSION

    def _reading(self, chosen: list[Candidate], source: Source) -> Reading:
        rank, clue, match = chosen[0]
        versions = dict.fromkeys(self._names.name(each.match.numbers) for each in chosen)
        heading = (clue.key or clue.heading).partition(" (")[0] if rank >= Rank.LEARNED else ""
        return Reading(tuple(versions), match.prerelease, source, "" if heading.startswith(HIDDEN) else heading)

    def _read_clues(self, clues: Sequence[str]) -> tuple[list[Candidate], list[Candidate]]:
        """What its fields give, and what its text gives."""
        if not clues:
            return [], []
        matched = [(clue, self._known.match(clue.numbers, clue.build)) for clue in filter(None, map(parse_clue, clues))]
        candidates = [Candidate(self._ranker.rank(clue, match), clue, match) for clue, match in matched]
        fields = [each for each in candidates if Mark.FIELD in each.clue.marks and _is_found_in(each)]
        text = [each for each in candidates if Mark.FIELD not in each.clue.marks]
        in_fields, in_text = clearest(fields, self._product) if fields else [], clearest(text, self._product)
        self._learn(candidates, in_fields or in_text)
        if len(candidates) == 1 or not (in_fields or in_text):
            return in_fields, in_text
        return self._refined(in_fields, text), self._refined(in_text, text)

    def _refined(self, chosen: list[Candidate], text: list[Candidate]) -> list[Candidate]:
        return [
            refined(each, text, self._product) if not each.clue.build and self._is_partial(each.clue.numbers) else each
            for each in chosen
        ]

    def _read_labels(self, labels: Sequence[str], in_text: list[Candidate]) -> list[Candidate]:
        found = []
        for clue in filter(None, map(label_clue, labels)):
            match = self._known.match(clue.numbers, clue.build)
            subject = self._product.subject(clue.subject)
            is_own = subject in (Means.PROJECT, Means.NOTHING) or self._product.is_abbreviation(clue.subject)
            # A number that has not shipped may be where the fix is to go.
            may_be_plan = match.prerelease and not clue.build and Mark.ANSWER not in clue.marks and bool(in_text)
            # The label 1.2 says less than the text's 1.2.3 or 1.2.0-rc1.
            says_less = not clue.build and any(
                each.match.numbers[: len(clue.numbers)] == clue.numbers
                and (each.match.numbers, each.match.prerelease) != (match.numbers, match.prerelease)
                for each in in_text
            )
            if is_own and match.fit and not (may_be_plan or says_less):
                found.append(Candidate(Rank.ASKED, clue, match))
        return found

    def _learn(self, candidates: list[Candidate], chosen: list[Candidate]) -> None:
        """A number fits if it agrees with the bug's clear answer or, where there is none, is a current version."""
        clear = {each.match.numbers for each in chosen if each.rank >= Rank.ASKED}
        fits: dict[Origin, bool] = {}
        for _, clue, match in candidates:
            if not clear and match.fit is Fit.POSSIBLE:
                continue
            fit = match.numbers in clear if clear else match.fit is Fit.CURRENT
            if clue.subject:
                fits[clue.subject] = fits.get(clue.subject, False) or fit
            if Mark.ANSWER in clue.marks:
                fits.setdefault(self._ranker.question(clue)[0], fit)
        self._record.add(fits)
        answers = chosen or [each for each in candidates if each.rank is Rank.ASKED_BY_NAME]
        if answers and answers[0].rank >= Rank.LEARNED and len(answers[0].clue.numbers) > 1:
            self._known.witness(answers[0].clue.numbers, answers[0].clue.build)


def _is_found_in(field: Candidate) -> bool:
    """A field called "Release" more often says where the fix is to go."""
    rank, clue, match = field
    if not clue.heading:  # GitHub has not always sent the name
        return not match.prerelease or bool(clue.build)
    return rank >= Rank.LEARNED and clue.heading.casefold() != "release"
