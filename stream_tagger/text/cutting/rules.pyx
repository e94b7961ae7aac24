"""Shows training the rules that speak about a gap."""

FIRM_RULES = frozenset(rule for rule in GapRule if may_be_firm(rule))
