# The names of the rules that say whether a sentence ends at a place.

cpdef enum EndRule:
    # Firm: what these propose is done, unless the treebank plainly disagrees.
    BEFORE_COMMA  # or a colon or semicolon
    DIALOGUE_TAG  # "Are you coming?" Maria asked
    LIST_LABEL  # "2."
    AFTER_TITLE  # "Dr."
    NUMBERED_ABBREVIATION  # "p. 5"
    FOOTNOTE
    ABBREVIATION_OR_INITIAL
    WIDE_STOP
    SCRIPT_STOP  # such as the danda, which has no other use
    MISSING_SPACE  # "late.We"
    BEFORE_STARTER
    BETWEEN_WORDS  # a full stop after a whole word, and before a capital
    CAPITAL_MISSING  # after a sentence that had one; only a whole word's full stop ends it
    # General: the classifier decides.
    NO_STOP
    OTHER_MARK  # at which the treebank ends some sentences
    STOP_IN_TOKEN  # the tokeniser took an unlisted word for an abbreviation
    BEFORE_LOWER_CASE
    PLAIN_STOP

cpdef enum Unmarked:  # where a sentence may end without a mark; models store these numbers
    NOWHERE = 0
    BEFORE_STARTERS = 1
    BEFORE_CAPITALS = 2  # or anything else but a small letter
    AT_SPACES = 3
    ANYWHERE = 4


cdef inline bint may_be_firm(EndRule rule) noexcept nogil:
    return rule < NO_STOP
