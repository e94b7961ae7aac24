PROPOSAL_KEYS: tuple[int, int]
