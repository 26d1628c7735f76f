"""What an issue's type, labels, priority and resolution say about it."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache

from bugcurve.defects.rules import CountingRules
from bugcurve.defects.translations import BUG_TYPES, ENGLISH_PRIORITY
from bugcurve.records import Issue

# A word changes the meaning only next to the name: "not a bug" is none, but "non-blocking bug" is one.
_NOT = r"\b(?:not|no|non|isn t|isnt)(?: (?:a|an|our|really|real|release))* "
_BUG = re.compile(r"\b(?:bug|defect)s?\b")
_NO_BUG = re.compile(rf"{_NOT}(?:bug|defect)|\b(?:bug|defect) (?:fix|fixes|bash|bounty)$")
_BLOCKER = re.compile(
    r"\b(?:blockers?|(?:show|ship|release) ?stoppers?|stop ship|release blocking|(?:blocks|blocking) release)\b"
)
_NO_BLOCKER = re.compile(rf"{_NOT}(?:block|show)|\b(?:ad|popup|content) blocker")
_RANK = re.compile(r"^(?:p|s|sev|severity|prio|priority)? ?\d+ | (?:p|s|sev)? ?\d+$")  # as in "P1 - Blocker"
_BLOCKING_PRIORITIES = {"blocker", "blocking", "highest"}
# Urgent is Linear's highest. These show a scale that goes higher, as Redmine's and Mantis's "Normal" does.
_SCALES_BEYOND_URGENT = {"normal", "critical"}


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    return " ".join(text.replace("_", " ").replace("’", "'").casefold().split())


@lru_cache(maxsize=4096)
def _says_bug(text: str) -> bool:
    return bool(_BUG.search(_words(text))) and not _NO_BUG.search(_words(text))


@lru_cache(maxsize=4096)
def _is_bug_type(text: str) -> bool:
    return _says_bug(text) or _words(text).partition(" ")[0] in BUG_TYPES


@lru_cache(maxsize=4096)
def _says_blocker(text: str) -> bool:
    return bool(_BLOCKER.search(_words(text))) and not _NO_BLOCKER.search(_words(text))


def _without_rank(text: str) -> str:
    return _RANK.sub("", _words(text))


@lru_cache(maxsize=4096)
def is_blocking_level(text: str) -> bool:
    """Whether a priority or a severity says so by its wording."""
    name = _without_rank(text)
    return _says_blocker(text) or ENGLISH_PRIORITY.get(name, name) in _BLOCKING_PRIORITIES


def _blocks_by_default(in_use: Collection[str]) -> Callable[[str], bool]:
    goes_higher = any(is_blocking_level(text) or _without_rank(text) in _SCALES_BEYOND_URGENT for text in in_use)
    urgent = set() if goes_higher else {text for text in in_use if _without_rank(text) == "urgent"}
    return lambda text: is_blocking_level(text) or text in urgent


def _one_of(names: Iterable[str], translations: Iterable[tuple[str, str]] = ()) -> Callable[[str], bool]:
    """A config may name a value in the account's language, while the tracker is asked for English."""
    wanted = {folded(name) for name in names}
    wanted |= {folded(english) for translated, english in translations if folded(translated) in wanted}
    return lambda text: folded(text) in wanted


class Classifier:
    def __init__(
        self,
        rules: CountingRules,
        labels_declare_bugs: bool,
        translations: Sequence[tuple[str, str]] = (),
        priorities_in_use: Collection[str] = (),
    ) -> None:
        default_label = _says_bug if labels_declare_bugs else _one_of(())
        self._bug_type = _is_bug_type if rules.bug_types is None else _one_of(rules.bug_types, translations)
        self._bug_label = default_label if rules.bug_labels is None else _one_of(rules.bug_labels)
        self._blocker_priority = (
            _one_of(rules.blocker_priorities, translations)
            if "blocker_priorities" in rules.model_fields_set
            else _blocks_by_default(priorities_in_use)
        )
        self._blocker_label = _says_blocker if rules.blocker_labels is None else _one_of(rules.blocker_labels)
        self._excluded_resolution = _one_of(rules.exclude_resolutions, translations)

    def is_bug(self, issue: Issue) -> bool:
        return self._bug_type(issue.type) or any(map(self._bug_label, issue.labels))

    def is_blocker(self, issue: Issue) -> bool:
        priorities = (issue.priority, ENGLISH_PRIORITY.get(folded(issue.priority), ""))
        return any(map(self._blocker_priority, priorities)) or any(map(self._blocker_label, issue.labels))

    def has_excluded_resolution(self, issue: Issue) -> bool:
        return self._excluded_resolution(issue.resolution)
