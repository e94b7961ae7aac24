# The names of the rules that say whether a sentence ends at a place.

cpdef enum EndRule:
    # Firm: what these propose is done.
    BEFORE_COMMA  # or a colon or semicolon
    LIST_LABEL  # "2."
    AFTER_TITLE  # "Dr."
    NUMBERED_ABBREVIATION  # "p. 5"
    FOOTNOTE
    ABBREVIATION_OR_INITIAL
    WIDE_STOP
    MISSING_SPACE  # "late.We"
    BEFORE_STARTER
    # General: the classifier decides.
    NO_STOP
    STOP_IN_TOKEN  # the tokeniser took an unlisted word for an abbreviation
    BEFORE_LOWER_CASE
    PLAIN_STOP


cdef inline bint is_firm(EndRule rule) noexcept nogil:
    return rule < NO_STOP
