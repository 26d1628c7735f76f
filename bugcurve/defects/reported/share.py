"""How many bugs state a version, and whether that is enough to count by."""

from collections import Counter
from collections.abc import Sequence

from bugcurve.defects.reported.reading import Reading

ENOUGH_SHARE = 0.5  # below it, most bugs would be in no release's count


def stated_share(readings: Sequence[Reading]) -> tuple[float, str]:
    """The share of them with a version, and the heading that gave most of those, if one did."""
    stated = [reading for reading in readings if reading.versions]
    headings = Counter(reading.heading for reading in stated if reading.heading)
    heading, answers = headings.most_common(1)[0] if headings else ("", 0)
    return len(stated) / max(len(readings), 1), heading if 3 * answers >= len(stated) else ""
