# Where markup stands inside a sentence of VRT: PLACES * the number of a token + one of the others.
cdef enum Place:
    OPENING = 0  # it replaces the <s> before the token
    BEFORE = 1
    AFTER = 2
    PLACES = 3
