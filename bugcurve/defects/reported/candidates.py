"""Which of the numbers in one bug is its version."""

from typing import NamedTuple

from bugcurve.defects.reported.builds import Build
from bugcurve.defects.reported.clues import Clue
from bugcurve.defects.reported.context import Mark
from bugcurve.defects.reported.known_versions import Match
from bugcurve.defects.reported.product import Means, Product, thing_in
from bugcurve.defects.reported.ranking import Rank
from bugcurve.defects.reported.vocabulary import asks_if_it_worked


class Candidate(NamedTuple):
    rank: Rank
    clue: Clue
    match: Match


def clearest(candidates: list[Candidate], product: Product) -> list[Candidate]:
    """The best of them, and those that are listed with it."""
    usable = [each for each in candidates if each.rank and each.match.fit]
    if len(usable) < 2:
        return usable
    rank = max(each.rank for each in usable)
    rivals = [each for each in usable if each.rank == rank]
    # `git describe` names the last tag, which can be far behind a version given with it.
    plain = [each for each in rivals if each.clue.build not in (Build.AFTER_TAG, Build.AFTER_CANDIDATE)]
    rivals = [each for each in plain if Mark.JOINED not in each.clue.marks] or rivals
    # In a story, the older versions are mostly those that it is compared with.
    first = rivals[0] if rank >= Rank.LEARNED else max(rivals, key=lambda each: each.match.numbers)
    if rank >= Rank.LEARNED and product.is_longer_name(_thing(first.clue)):
        first = next((each for each in usable if _is_listed_beside(each, first, product)), first)
    chosen = [first]
    for each in candidates[candidates.index(first) + 1 :]:
        if Mark.JOINED not in each.clue.marks or each.rank != first.rank or not each.match.fit:
            break
        chosen.append(each)
    return chosen


def refined(answer: Candidate, others: list[Candidate], product: Product) -> Candidate:
    """An answer of 1.2 is 1.2.3 if the text gives that as the project's version, and no other of 1.2."""
    stated = answer.clue.numbers
    fuller = {
        (match.numbers, match.prerelease): match
        for rank, clue, match in others
        if len(clue.numbers) > len(stated)
        and clue.numbers[: len(stated)] == stated == match.numbers[: len(stated)]
        and match.fit
        and (rank or (product.is_its_language(clue.subject) and _is_pasted(clue, product)))
        and (_thing(clue) == _thing(answer.clue) or not product.is_longer_name(_thing(clue)))
    }
    return answer._replace(match=fuller.popitem()[1]) if len(fuller) == 1 else answer


def _thing(clue: Clue) -> tuple[str, ...]:
    return thing_in(clue.key) or clue.subject


def _is_listed_beside(own: Candidate, companion: Candidate, product: Product) -> bool:
    """Whether `own` is "Name: 1.2" in the list that has "Name CLI: 1.1"."""
    is_same_output = Mark.CODE in own.clue.marks and Mark.CODE in companion.clue.marks
    is_same_list = own.clue.heading == companion.clue.heading and (is_same_output or own.rank == companion.rank)
    return is_same_list and Mark.LISTED in own.clue.marks and product.is_name(_thing(own.clue))


def _is_pasted(clue: Clue, product: Product) -> bool:
    """Whether it starts a line, as a program's banner does, under a heading that may be read."""
    is_about_working = product.question(clue.heading) is Means.NOT_RUN or asks_if_it_worked(clue.heading)
    return Mark.LISTED in clue.marks and not (is_about_working or product.has_configured_headings)
