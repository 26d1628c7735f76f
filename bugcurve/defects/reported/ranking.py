"""How clearly a clue gives the version that was run, judged by its words and by how such clues have done before."""

import re
from collections import Counter
from collections.abc import Mapping
from enum import IntEnum

from bugcurve.defects.reported.clues import Clue
from bugcurve.defects.reported.context import Mark
from bugcurve.defects.reported.known_versions import Fit, Match
from bugcurve.defects.reported.product import Means, Product
from bugcurve.defects.reported.vocabulary import asks_if_it_worked

Origin = str | tuple[str, ...]  # a heading or a key, or the words before a number

_TRUSTED_SHARE = 0.7
_DOUBTED_SHARE = 0.3
_ANSWERS_TO_DOUBT = 5
# How many of its answers must have fitted before what is not the project's name is taken for it.
_ANSWERS_TO_TRUST = {Means.RELATED: 2, Means.UNKNOWN: 3, Means.ENVIRONMENT: 8}
_SETTING = re.compile(r"\S+[-_.]version\W*", re.IGNORECASE)


class Rank(IntEnum):
    NONE = 0
    BARE = 1  # "crashes in 1.2.3"
    NAMED = 2  # "crashes in Name 1.2.3"
    LEARNED = 3  # under a heading, or after a word, whose answers have fitted the releases
    ASKED = 4  # "Version: 1.2.3", or "name: 1.2.3" in a list of packages
    ASKED_BY_NAME = 5  # "Name version: 1.2.3"


class TrackRecord:
    """For each heading and subject, how many of its numbers so far were the project's."""

    def __init__(self) -> None:
        self._answers: Counter[Origin] = Counter()
        self._fitted: Counter[Origin] = Counter()

    def add(self, fits: Mapping[Origin, bool]) -> None:
        for origin, fit in fits.items():
            self._answers[origin] += 1
            self._fitted[origin] += fit

    def trusts(self, origin: Origin, means: Means) -> bool:
        fitted = self._fitted[origin]
        return fitted >= _ANSWERS_TO_TRUST[means] and fitted >= _TRUSTED_SHARE * self._answers[origin]

    def allows(self, origin: Origin) -> bool:
        """Whether one more answer that fits would leave it with a good share. True of one never seen."""
        return self._fitted[origin] + 1 >= _TRUSTED_SHARE * (self._answers[origin] + 1)

    def doubts(self, origin: Origin) -> bool:
        answers = self._answers[origin]
        return answers >= _ANSWERS_TO_DOUBT and self._fitted[origin] < _DOUBTED_SHARE * answers


class Ranker:
    def __init__(self, product: Product, record: TrackRecord) -> None:
        self._product, self._record = product, record

    def question(self, clue: Clue) -> tuple[str, Means | None]:
        """The key or heading that it answers. A plain "Version:" is about whatever its heading is about."""
        heading = self._product.question(clue.heading)
        key = self._product.question(clue.key) if clue.key else None
        if key is None or (key is Means.NOTHING and heading is not None) or heading is Means.NOT_RUN:
            return clue.heading, heading
        return clue.key, key

    def rank(self, clue: Clue, match: Match) -> Rank:
        label, question = self.question(clue)
        subject = self._product.subject(clue.subject, Mark.COMPOUND in clue.marks)
        is_alias = subject in _ANSWERS_TO_TRUST and self._record.trusts(clue.subject, subject)
        subject = Means.PROJECT if is_alias else subject
        answers = self._may_answer(clue, match, subject)
        if self._product.has_configured_headings and Mark.FIELD not in clue.marks:
            return Rank.ASKED_BY_NAME if self._is_configured(clue, answers) else Rank.NONE
        if answers and self._is_configured(clue, answers):
            return Rank.ASKED_BY_NAME
        # A key of its own shows that the answer about what worked has ended.
        if question is Means.NOT_RUN or (not clue.key and asks_if_it_worked(clue.heading)):
            return Rank.NONE
        if clue.key and self._is_setting(clue):
            is_own = question in (Means.PROJECT, Means.NOTHING) and match.fit >= Fit.OLD
            return Rank.BARE if is_own and len(clue.numbers) > 2 else Rank.NONE
        if answers and (rank := self._as_answer(clue, match, label, question, subject)):
            return rank
        if subject is Means.PROJECT:
            return self._after_name(clue, match, is_alias, in_other_answer=question in _ANSWERS_TO_TRUST)
        return Rank.NONE if question in _ANSWERS_TO_TRUST else self._in_prose(clue, match, subject)

    def _is_setting(self, clue: Clue) -> bool:
        """`name-version = "1.2"` in a pasted file is as often the oldest version allowed as the one that was run."""
        is_unasked = Mark.CODE in clue.marks and self._product.question(clue.heading) is None
        return is_unasked and _SETTING.fullmatch(clue.key) is not None

    def _may_answer(self, clue: Clue, match: Match, subject: Means) -> bool:
        """Whether it could be what its heading asks for, rather than something listed beside that."""
        is_first = Mark.ANSWER in clue.marks or Mark.JOINED in clue.marks
        if subject is Means.PROJECT:
            return is_first or Mark.LISTED in clue.marks
        if subject is Means.NOTHING:
            return is_first or Mark.LISTED in clue.marks or match.fit is Fit.CURRENT
        return is_first and subject is not Means.ENVIRONMENT and not self._record.doubts(clue.subject)

    def _is_configured(self, clue: Clue, answers: bool) -> bool:
        is_configured = self._product.is_configured
        if Mark.LISTED in clue.marks and is_configured("", clue.subject):
            return True
        has_other_key = self._product.question(clue.key) not in (None, Means.PROJECT, Means.NOTHING)
        return answers and (is_configured(clue.key) or (is_configured(clue.heading) and not has_other_key))

    def _as_answer(self, clue: Clue, match: Match, label: str, question: Means | None, subject: Means) -> Rank:
        is_current = match.fit is Fit.CURRENT
        if question is Means.PROJECT or (question is Means.NOTHING and subject is Means.PROJECT):
            return Rank.ASKED_BY_NAME
        if question is Means.NOTHING:
            is_own = (subject is Means.NOTHING or is_current) and not self._record.doubts(label)
            return Rank.ASKED if is_own else Rank.NONE
        if question is None:
            stands_alone = subject is Means.NOTHING and Mark.ANSWER in clue.marks and Mark.LISTED in clue.marks
            is_trusted = stands_alone and bool(label) and self._record.trusts(label, Means.UNKNOWN)
            return Rank.LEARNED if is_trusted else Rank.NONE
        at_first_sight = is_current and question is not Means.ENVIRONMENT and self._record.allows(label)
        return Rank.LEARNED if at_first_sight or self._record.trusts(label, question) else Rank.NONE

    def _after_name(self, clue: Clue, match: Match, is_alias: bool, in_other_answer: bool) -> Rank:
        if Mark.LISTED in clue.marks and not in_other_answer:
            return Rank.LEARNED if is_alias else Rank.ASKED
        return Rank.NAMED if match.fit >= Fit.OLD or (_is_specific(clue) and not is_alias) else Rank.NONE

    def _in_prose(self, clue: Clue, match: Match, subject: Means) -> Rank:
        if match.fit is not Fit.CURRENT:
            return Rank.NONE
        if subject is Means.RELATED:
            return Rank.BARE if self._record.allows(clue.subject) else Rank.NONE
        is_version = _is_specific(clue) or (Mark.PLACE in clue.marks and not match.prerelease)
        is_in_log = Mark.CODE in clue.marks and Mark.LISTED not in clue.marks
        return Rank.BARE if subject is Means.NOTHING and is_version and not is_in_log else Rank.NONE


def _is_specific(clue: Clue) -> bool:
    """Whether it is plainly a version, which "1.5" alone is not."""
    return len(clue.numbers) > 2 or bool(clue.build) or Mark.CALLED_VERSION in clue.marks
