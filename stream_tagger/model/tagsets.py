"""What the names of tags say about them."""

COLUMNS = ("upos", "xpos", "feats", "upos+feats")  # of a treebank, that a model's tags may fill
UNIVERSAL_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
)


def is_bio(tags: list[str]) -> bool:
    return any(tag != "O" for tag in tags) and all(
        tag == "O" or tag.startswith(("B-", "I-")) for tag in tags
    )


def nearest_tag(tag: str, known: list[str]) -> int:
    """The known tag to score in place of one that training never saw; early parts weigh most."""

    def parts(name: str) -> set[tuple[int, str]]:
        if "|" in tag:
            return {(5 if at else 0, part) for at, part in enumerate(name.split("|"))}
        return set(enumerate(name))

    wanted = parts(tag)

    def likeness(number: int) -> float:
        return sum(1 / (1 + at) ** 2 for at, _ in sorted(wanted & parts(known[number])))

    return max(range(len(known)), key=likeness)
