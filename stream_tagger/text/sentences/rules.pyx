"""Shows training the rules that say whether a sentence ends."""

FIRM_RULES = frozenset(rule for rule in EndRule if is_firm(rule))
