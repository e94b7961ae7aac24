"""What the names of tags say about them."""

from collections.abc import Iterable

COLUMNS = ("upos", "xpos", "feats", "upos+feats")  # of a treebank, that a model's tags may fill
ALL_LAYERS = "all"  # in place of a column
TAG_LAYERS = ("upos", "xpos", "feats")  # a joint tag has a value for each that its model has
LEMMA = "lemma"
BLANK = "_"
OTHER = "X"  # the universal tag of what has no part of speech
# A batch's names for them, which JSON has too. The tags are a model's first layer, whichever it is.
TAGS, XPOS, FEATS, LEMMAS = BATCH_LAYERS = ("tags", "xpos", "feats", "lemmas")
KNOWN = "known"  # a layer that no model has and no gold scores; a batch calls it `attested`
WRITABLE_LAYERS = (*BATCH_LAYERS, KNOWN)
UNIVERSAL_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
)


def batch_layer(layer: str) -> str:
    """For any but a model's first."""
    return LEMMAS if layer == LEMMA else layer


def joint_tag(values: Iterable[str]) -> str:
    return "\t".join(values)


def split_joint(tag: str) -> list[str]:
    return tag.split("\t")


def joint_columns(tags: Iterable[str], layers: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """For each layer, every joint tag's value in it."""
    return dict(zip(layers, zip(*map(split_joint, tags), strict=True), strict=True))


def sorted_features(feats: str) -> str:
    """As CoNLL-U requires: the features and each one's values in order, whatever their case."""
    items = set()
    for item in feats.split("|"):
        name, equals, values = item.partition("=")
        items.add(name + equals + ",".join(sorted(values.split(","), key=str.lower)))
    return "|".join(sorted(sorted(items - {""}), key=str.lower)) or BLANK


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
