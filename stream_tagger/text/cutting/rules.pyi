from enum import IntEnum

FIRM_RULES: frozenset[IntEnum]
