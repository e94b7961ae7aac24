"""Tiny encoders, made on the spot, and a made-up language that only they can teach.

Neither a word's letters nor its neighbours tell its tags. An encoder's embeddings do, as if it had
been pretrained, so a model can know a word that its treebank lacks only from a teacher.
"""

import random
import re

import inflected

TAGS = [
    ("NOUN", "NF", "Gender=Fem"),
    ("NOUN", "NM", "Gender=Masc"),
    ("VERB", "VP", "Tense=Past"),
    ("ADJ", "A", "_"),
]
STOP = [".", ".", "PUNCT", "Z", "_"]
WORDS = {stem: TAGS[number % len(TAGS)] for number, stem in enumerate(inflected.stems(400))}
IN_THE_TREEBANK, NEW = list(WORDS)[:200], list(WORDS)[200:]
_SPECIAL = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]"]
_LETTERS = ".abcdefghijklmnopqrstuvwxyzáы"
_WIDTH = 32


def sentences(words, count, seed=0, tags=WORDS):
    """As rows of CoNLL-U."""
    chance = random.Random(seed)
    return [
        [*([word, word, *tags[word]] for word in chance.choices(words, k=9)), STOP]
        for _ in range(count)
    ]


def text_of(sentences):
    return "".join(" ".join(row[0] for row in rows).replace(" .", ".") + "\n" for rows in sentences)


def make_encoder(folder, letters=_LETTERS, positions=64):
    import torch
    import transformers

    pieces = [*_SPECIAL, *WORDS, *letters, *(f"##{letter}" for letter in letters)]
    vocabulary = {piece: number for number, piece in enumerate(pieces)}
    transformers.BertTokenizer(vocab=vocabulary, strip_accents=False).save_pretrained(folder)
    torch.manual_seed(0)
    network = transformers.BertModel(
        transformers.BertConfig(
            vocab_size=len(pieces),
            hidden_size=_WIDTH,
            num_hidden_layers=2,
            num_attention_heads=2,
            intermediate_size=2 * _WIDTH,
            max_position_embeddings=positions,
        )
    )
    embeddings, of_tags = network.get_input_embeddings().weight.data, torch.randn(len(TAGS), _WIDTH)
    for word, tag in WORDS.items():
        embeddings[vocabulary[word]] += 0.1 * of_tags[TAGS.index(tag)]
    network.save_pretrained(folder)
    return folder


def upos_scores(said):
    return {name: float(score) for name, score in re.findall(r"  (.+): +UPOS ([\d.]+)%", said)}
