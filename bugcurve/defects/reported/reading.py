"""From a project's clues to the version of each bug.

Bugs are read oldest first, and each only in the light of those before it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC
from enum import IntEnum
from typing import Literal, NamedTuple

from bugcurve.defects.reported.builds import Build
from bugcurve.defects.reported.clues import Clue, parse_clue
from bugcurve.defects.reported.context import Mark
from bugcurve.defects.reported.known_versions import Fit, KnownVersions, Match
from bugcurve.defects.reported.labels import label_clue
from bugcurve.defects.reported.product import Means, Product
from bugcurve.defects.reported.release_names import ReleaseNames
from bugcurve.records import Issue, Release

Source = Literal["field", "label", "text"]

_TRUSTED_SHARE = 0.7
_DOUBTED_SHARE = 0.3
# How many answers must fit before a heading or a word that is not the project's name is taken for it.
_ANSWERS_NEEDED = {Means.RELATED: 1, Means.UNKNOWN: 3, Means.SURROUNDINGS: 8}
_ASIDE = re.compile(r" ?\(.*")


@dataclass(frozen=True, slots=True)
class Reading:
    versions: tuple[str, ...] = ()  # named as the releases are, or as they will be
    prerelease: bool = False  # a development build, nightly or candidate that leads to the first of them
    source: Source | None = None
    heading: str = ""  # the form's question that it answers, if any


class _Rank(IntEnum):
    """How clearly a number is given as the version that was run."""

    NONE = 0
    BARE = 1  # "crashes in 1.2.3"
    NAMED = 2  # "crashes in Name 1.2.3"
    LEARNED = 3  # under a heading, or after a word, whose answers have fitted the releases
    ASKED = 4  # "Version: 1.2.3"
    ASKED_BY_NAME = 5  # "Name version: 1.2.3"
    CONFIGURED = 6


class _Candidate(NamedTuple):
    rank: _Rank
    clue: Clue
    match: Match


def read_versions(
    bugs: Sequence[Issue], releases: Iterable[Release], names: Iterable[str], version_headings: Iterable[str] = ()
) -> list[Reading]:
    """One reading for each bug, in their order. `names` are what the project is called."""
    reader = _Reader(releases, [*names], version_headings)
    readings = [Reading()] * len(bugs)
    for at in sorted(range(len(bugs)), key=lambda at: bugs[at].created):
        readings[at] = reader.read(bugs[at])
    return readings


class _Reader:
    def __init__(self, releases: Iterable[Release], names: list[str], version_headings: Iterable[str]) -> None:
        self._names = ReleaseNames(releases, names)
        self._known = KnownVersions(self._names)
        self._product = Product([*names, *self._names.products], version_headings)
        # By heading or by subject: how many answers it has had, and how many of them fitted.
        self._answers: Counter[object] = Counter()
        self._fitted: Counter[object] = Counter()

    def read(self, bug: Issue) -> Reading:
        if bug.affects_versions:
            return Reading(bug.affects_versions, source="field")
        self._known.advance(bug.created.astimezone(UTC).date())
        clues = [clue for text in bug.version_clues if (clue := parse_clue(text))]
        matched = [(clue, self._known.match(clue.numbers, clue.build)) for clue in clues]
        candidates = [_Candidate(self._rank(clue, match), clue, match) for clue, match in matched]
        fields = _best([each for each in candidates if Mark.FIELD in each.clue.marks and each.rank >= _Rank.LEARNED])
        text = _best([each for each in candidates if Mark.FIELD not in each.clue.marks])
        labels = self._labels(bug, text)
        self._learn(candidates, fields or text)
        sources: dict[Source, list[_Candidate]] = {"field": fields, "label": labels, "text": text}
        for source, chosen in sources.items():
            if chosen:
                first = chosen[0]
                heading = (first.clue.key or first.clue.heading) if first.rank >= _Rank.LEARNED else ""
                versions = dict.fromkeys(self._names.name(each.match.numbers) for each in chosen)
                return Reading(tuple(versions), first.match.prerelease, source, _ASIDE.sub("", heading))
        return Reading()

    def _labels(self, bug: Issue, text: list[_Candidate]) -> list[_Candidate]:
        found = []
        for clue in filter(None, map(label_clue, bug.labels)):
            match = self._known.match(clue.numbers, clue.build)
            is_own = self._product.subject(clue.subject) in (Means.PROJECT, Means.NOTHING) or self._is_trusted(
                clue.subject, Means.UNKNOWN
            )
            # A bare number that has not shipped may be where the fix is to go.
            may_be_plan = match.prerelease and not clue.build and Mark.ANSWER not in clue.marks and bool(text)
            # The label 1.2 says less than the text's 1.2.3.
            says_less = len(clue.numbers) == 2 and any(
                each.match.numbers[:2] == clue.numbers and each.match != match for each in text
            )
            if is_own and match.fit and not (may_be_plan or says_less):
                found.append(_Candidate(_Rank.ASKED, clue, match))
        return found

    def _question(self, clue: Clue) -> tuple[str, Means | None]:
        """The key or heading that it answers. A plain "Version:" is about whatever its heading is about."""
        heading = self._product.question(clue.heading)
        key = self._product.question(clue.key) if clue.key else None
        if key is None or (key is Means.NOTHING and heading is not None) or heading is Means.NOT_RUN:
            return clue.heading, heading
        return clue.key, key

    def _rank(self, clue: Clue, match: Match) -> _Rank:
        label, question = self._question(clue)
        subject = self._product.subject(clue.subject, Mark.COMPOUND in clue.marks)
        if subject not in (Means.PROJECT, Means.NOTHING) and self._is_trusted(clue.subject, subject):
            subject, is_alias = Means.PROJECT, True
        else:
            is_alias = False
        is_answer = Mark.ANSWER in clue.marks or Mark.JOINED in clue.marks
        is_current = match.fit is Fit.CURRENT
        is_listed = Mark.LISTED in clue.marks
        may_be_own = (subject is Means.PROJECT and is_listed) or (
            is_answer and subject is not Means.SURROUNDINGS and not self._is_doubted(clue.subject)
        )
        if subject is Means.NOTHING:
            may_be_own = is_answer or is_listed or is_current
        if self._is_configured(clue, may_be_own):
            return _Rank.CONFIGURED if match.fit or (is_answer and subject is Means.NOTHING) else _Rank.NONE
        if question is Means.NOT_RUN:
            return _Rank.NONE
        if question in (Means.PROJECT, Means.NOTHING) and may_be_own:
            if subject in (Means.PROJECT, Means.NOTHING) or is_current or question is Means.PROJECT:
                by_name = question is Means.PROJECT or (subject is Means.PROJECT and not is_alias)
                if by_name or not self._is_doubted(label):
                    return _Rank.ASKED_BY_NAME if by_name else _Rank.ASKED
        elif question in _ANSWERS_NEEDED and may_be_own and subject is not Means.PROJECT:
            first_sight = is_current and question is not Means.SURROUNDINGS and self._has_always_fitted(label)
            return _Rank.LEARNED if first_sight or self._is_trusted(label, question) else _Rank.NONE
        is_specific = len(clue.numbers) > 2 or bool(clue.build) or Mark.CALLED_VERSION in clue.marks
        if subject is Means.PROJECT:
            if is_alias:
                if Mark.LISTED in clue.marks:
                    return _Rank.LEARNED
                return _Rank.NAMED if match.fit >= Fit.OLD else _Rank.NONE
            if Mark.LISTED in clue.marks and question not in _ANSWERS_NEEDED:
                return _Rank.ASKED
            return _Rank.NAMED if is_specific or match.fit >= Fit.OLD else _Rank.NONE
        if question in _ANSWERS_NEEDED or not is_current:
            return _Rank.NONE
        if subject is Means.RELATED:
            return _Rank.BARE if self._has_always_fitted(clue.subject) else _Rank.NONE
        is_prose = Mark.CODE not in clue.marks or Mark.LISTED in clue.marks
        is_specific = is_specific or (Mark.PLACE in clue.marks and not match.prerelease)
        return _Rank.BARE if subject is Means.NOTHING and is_specific and is_prose else _Rank.NONE

    def _is_configured(self, clue: Clue, may_be_own: bool) -> bool:
        if Mark.LISTED in clue.marks and clue.subject and self._product.is_configured("", clue.subject):
            return True
        under_heading = self._product.question(clue.key) in (None, Means.PROJECT, Means.NOTHING)
        return may_be_own and (
            self._product.is_configured(clue.key) or (under_heading and self._product.is_configured(clue.heading))
        )

    def _is_trusted(self, slot: object, means: Means) -> bool:
        fitted = self._fitted[slot]
        return fitted >= max(_ANSWERS_NEEDED[means], 2) and fitted >= _TRUSTED_SHARE * self._answers[slot]

    def _is_doubted(self, slot: object) -> bool:
        return self._answers[slot] >= 5 and self._fitted[slot] < _DOUBTED_SHARE * self._answers[slot]

    def _has_always_fitted(self, slot: object) -> bool:
        return self._fitted[slot] + 1 >= _TRUSTED_SHARE * (self._answers[slot] + 1)

    def _learn(self, candidates: list[_Candidate], chosen: list[_Candidate]) -> None:
        """An answer fits if it is a current version, and no clearer answer in the same bug gives another."""
        clear = {each.match.numbers for each in chosen if each.rank >= _Rank.ASKED}
        fits: dict[object, bool] = {}
        for rank, clue, match in candidates:
            if not clear and (match.fit is Fit.POSSIBLE):
                continue
            fit = match.numbers in clear if clear else match.fit is Fit.CURRENT
            if clue.subject:
                fits[clue.subject] = fits.get(clue.subject, False) or fit
            if Mark.ANSWER in clue.marks:
                fits.setdefault(self._question(clue)[0], fit)
        self._answers.update(fits.keys())
        self._fitted.update(slot for slot, fit in fits.items() if fit)
        for rank, clue, _ in candidates:
            if rank >= _Rank.LEARNED and len(clue.numbers) > 1 and (Mark.ANSWER in clue.marks or rank >= _Rank.ASKED):
                self._known.witness(clue.numbers, clue.build)
                break


def _best(candidates: list[_Candidate]) -> list[_Candidate]:
    """The clearest, and those that are listed with it."""
    usable = [each for each in candidates if each.rank and (each.match.fit or each.rank is _Rank.CONFIGURED)]
    if not usable:
        return []
    rank = max(each.rank for each in usable)
    rivals = [each for each in usable if each.rank == rank]
    # `git describe` names the last tag, which can be far behind a version given with it.
    rivals = [each for each in rivals if each.clue.build not in (Build.AFTER_TAG, Build.AFTER_CANDIDATE)] or rivals
    # In a story, the older versions are mostly those that it is compared with.
    first = rivals[0] if rank >= _Rank.LEARNED else max(rivals, key=lambda each: each.match.numbers)
    chosen = [first]
    for each in candidates[candidates.index(first) + 1 :]:
        if Mark.JOINED not in each.clue.marks or each.rank != rank or not each.match.fit:
            break
        chosen.append(each)
    return chosen
