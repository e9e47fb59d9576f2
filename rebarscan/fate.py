"""What can become of a point. It stands apart, so that a page can name it without loading the analysis."""

from enum import IntEnum


class Fate(IntEnum):
    """What became of a point."""

    KEPT = 0
    DUPLICATE = 1
    CUT_END = 2
    STRAY = 3
    OBJECT = 4
    TRIMMED = 5
    INVENTED = 6
