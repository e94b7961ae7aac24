"""Shows training the keys of the features which say that the rule proposes no, and yes."""

PROPOSAL_KEYS = feature_key(PROPOSAL, 0, False), feature_key(PROPOSAL, 0, True)
