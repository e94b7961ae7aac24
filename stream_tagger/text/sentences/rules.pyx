"""Shows training the rules that say whether a sentence ends."""

FIRM_RULES = frozenset(rule for rule in EndRule if may_be_firm(rule))
