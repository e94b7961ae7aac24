from .word_cache import WordCache

SCORE_SCALE: int
WEIGHT_SCALE: int

class Lattice: ...

class Scorer(WordCache):
    tag_count: int
    first_direction: int
    last_direction: int
