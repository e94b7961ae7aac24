# The names of the rules that speak about a gap, and what they may propose.

cpdef enum Proposal:  # for the gap between a piece and the one before it
    KEEP
    CUT
    AS_BEFORE  # as the gap before it
    NO_PROPOSAL

cpdef enum GapRule:
    # Firm: what these propose is done, unless the treebank plainly disagrees. Most are in
    # firm_rules.pxd, and the rest in stop_rules.pxd.
    DRAWING  # "-->"
    BESIDE_WHOLE  # an address, a tag of markup, an emoticon or an emoji
    PRICE  # "$5"
    BOTH_OR_NEITHER  # the second gap of "well-known" and of "3.5"
    IN_NUMBER  # "3.5" and "3,000"
    CODE  # "Q1"
    YEAR  # "'90s"
    ELIDED_WORD  # "'em"
    OPENING_QUOTE
    CLOSING_QUOTE
    HYPHENATED_WORD  # "-t-il"
    LISTED_ENCLITIC  # "veux-tu"
    HANDLE  # "@ann" and "#news"
    DASH  # "so--a"
    MARK_AFTER_WORD  # "I!"
    MARK_IN_WORD  # "Leser:innen"
    LEADING_STOP  # ".25"
    LISTED_ABBREVIATION
    NOT_BEFORE_NUMBER  # "No. We"
    INITIAL  # "J. Smith"
    DOTTED_LETTERS  # "U.S.C."
    FILE_OR_DOMAIN
    MISSING_SPACE  # "late.We"
    # General, in general_rules.pxd: one speaks where no firm rule did, and the classifier decides.
    LAST_STOP  # of the text
    STOP_AFTER_LETTER
    STOP_AFTER_WORD
    KNOWN_SPAN
    LETTERS_AND_DIGITS
    REPEATED_SYMBOL
    EXCLAMATION  # "?!"
    INNER_SYMBOL  # "o'clock" and "3,000"
    OUTER_SYMBOL
    NO_RULE


cdef inline bint may_be_firm(GapRule rule) noexcept nogil:
    return rule < LAST_STOP
