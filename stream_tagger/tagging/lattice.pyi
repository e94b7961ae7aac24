from .word_cache import Profiler

SCORE_SCALE: int
WEIGHT_SCALE: int

class Lattice: ...

class Scorer(Profiler):
    tag_count: int
    first_direction: int
    last_direction: int
