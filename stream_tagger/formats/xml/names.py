"""What elements of TEI, XHTML and their like mean for the text. Others go by their place."""


def _names(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


# One that is in no other is a document; so is a child of the root that has an id.
DOCUMENTS = _names("text doc document article record post")
# These hold the header of the <text> in them.
WRAPPERS = _names("TEI TEI.2")
SENTENCES = _names("s S sentence sent")
# All in these is running text, whose line ends mean nothing.
PARAGRAPHS = _names("p l ab head h1 h2 h3 h4 h5 h6")
# These end a sentence even in the middle of text.
BLOCKS = PARAGRAPHS | _names(
    "div lg list item table row cell sp speaker figure floatingText opener closer salute signed",
    "dateline epigraph body section blockquote ul ol li dl dt dd tr td th pre",
)
# Each of these may hold a part of a word.
WITHIN_WORDS = _names(
    "hi emph c g m pc supplied unclear damage add corr sic reg orig ex expan abbr choice subst",
    "app lem b i em strong span sub sup small font",
)
# These stand between words, unless they have break="no".
GAPS = _names("lb pb cb br")
_PHRASES = _names(
    "w tok token phr name persName placeName orgName rs date time num measure ref ptr a foreign",
    "term mentioned soCalled distinct milestone anchor gap pause",
)
INLINE = WITHIN_WORDS | GAPS | _PHRASES
# These often touch a word that they are no part of, as a footnote's number does.
APART = _names("ref xref stage")
# Only one child of these is tagged.
CHOICES = _names("choice app")
# These interrupt a sentence, and so are tagged after their paragraph.
NOTES = _names("note footnote fn")
# These are not what the author wrote, or not in the reading that is tagged.
_ASIDES = _names("fw del rdgGrp figDesc binaryObject")
_DESCRIBED = _names("gap figure graphic media incident kinesic vocal event")  # by a <desc>
_FIRST_READINGS = _names("sic orig abbr am")
_HEADERS = _names("metadata meta standOff facsimile")


def is_aside(name: str, parent: str, root: str) -> bool:
    return (
        name in _ASIDES
        or (name in _FIRST_READINGS and parent == "choice")
        or (name == "desc" and parent in _DESCRIBED)
        or (name in ("script", "style") and root == "html")
    )


def is_header(name: str, parent: str) -> bool:
    is_htmls = name == "head" and parent == "html"
    return is_htmls or name in _HEADERS or name.endswith(("Header", "header"))
