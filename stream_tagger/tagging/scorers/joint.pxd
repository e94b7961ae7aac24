# The shape of a joint model, which its learner shares.
cdef enum:
    OWN_SLOTS = 16  # a tag's parts that the word's own features weigh; part 0 fills the unused ones
    CONTEXT_SLOTS = 8  # those that its neighbours weigh
    CONTEXT_PARTS = 64  # the parts most often in doubt, which alone can fill those slots
    SUPPORT_GRADES = 19  # the first parts, which a candidate has and not its tag
    NEIGHBOURS = 4
    OWN_START = NEIGHBOURS * CONTEXT_PARTS  # a feature's row has each neighbour's columns, then its own
    COLUMN_BITS = 10
    MOST_COLUMNS = 1 << COLUMN_BITS
    BLOCK = 8  # columns that the learner keeps together
