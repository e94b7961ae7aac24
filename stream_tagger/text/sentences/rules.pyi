from enum import IntEnum

FIRM_RULES: frozenset[IntEnum]

class Unmarked(IntEnum):
    NOWHERE = 0
    BEFORE_STARTERS = 1
    BEFORE_CAPITALS = 2
    AT_SPACES = 3
    ANYWHERE = 4
