# A passage's tag is a tuple of: its offset in the text, in characters; its kind; its name; its
# attributes; whether it holds whole sentences; and the number of the document that it starts, or 0.
cdef enum Kind:
    START
    END
    EMPTY
