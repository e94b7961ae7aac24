FIRM_RULES: frozenset[int]
