"""Tiny treebanks in a short notation, for what a tokeniser can learn. All are model-labelled."""

import random
import re

# "a|b" are two tokens without a space; "ab=a+b" is a multiword token; "a:lemma:TAG" is a word.
# A "~" is a space inside a word, and a "|" at its end leaves none after a sentence.
CLITICS = [
    *(
        f"vuole {verb}r{clitic}={verb}r:{verb}re:VERB+{clitic}"
        for verb in ("porta", "ama", "fa")
        for clitic in ("lo", "si", "ne")
    ),
    "vuole portarselo=portar:portare:VERB+se+lo e amarsene=amar:amare:VERB+se+ne",
    "canta:cantare:VERB il mare:mare:NOUN per:per:ADP una perla:perla:NOUN",
    "deu-se=deu+se e viu-se=viu+se o guarda-sol|.",
]


def treebank(sentences):
    lines = []
    for sentence in sentences:
        number = 1
        for group in sentence.split():
            tokens = group.replace("~", " ").split("|")
            for at, token in enumerate(filter(None, tokens), 1):
                misc = "_" if at == len(tokens) else "SpaceAfter=No"
                form, _, words = token.partition("=")
                if words:
                    last = number + words.count("+")
                    lines.append(f"{number}-{last}\t{form}" + "\t_" * 7 + f"\t{misc}")
                for word in (words or form).split("+"):
                    text, lemma, tag = (
                        word.split(":") if word.count(":") == 2 else (word, word, "X")
                    )
                    row = [number, text, lemma, tag, *"_____", "_" if words else misc]
                    lines.append("\t".join(map(str, row)))
                    number += 1
        lines.append("")
    return "\n".join(lines) + "\n"


def _made_up(chance, starts):
    syllables = (
        chance.choice("bdlmnprtv") + chance.choice("aeiou") for _ in range(chance.randint(1, 3))
    )
    return chance.choice(starts) + "".join(syllables)


def _sentences(phrases, words, seed):
    """Of so many words: the phrases, with made-up words for {v} and {c}, by their first letters."""
    chance, sentences = random.Random(seed), []
    vowels, consonants = (
        [_made_up(chance, starts) for _ in range(1500)]
        for starts in ("aeéiouh", ["ba", "co", "ma", "tri"])
    )
    for _ in range(words // 12):
        parts = (
            phrase.format(v=chance.choice(vowels), c=chance.choice(consonants))
            for phrase in chance.choices(
                phrases, [1 / rank for rank in range(1, len(phrases) + 1)], k=5
            )
        )
        sentence = " ".join(parts) + "|."
        sentences.append(sentence[0].upper() + sentence[1:])
    return sentences


FRENCH = [
    "le {c}",
    "de la {c}",
    "l'|{v}",
    "d'|{v}",
    "et {c}|,",
    "du=de+le {c}",
    "qu'|il {c}",
    "au=à+le {c}",
    "s'|{v}",
    "n'|{v} pas",
    "c'|est {c}",
    "{c}|-il",
    "aujourd'hui {c}",
    "j'|{v}",
    "peut-être {c}",
    "jusqu'|à {c}",
    "lorsqu'|{v}",
    "a|-t-il {c}",
    "{c}-{v}",
    "quelqu'un {c}",
]
GERMAN = [
    "der {c}",
    "und {v}|,",
    "im=in+dem {c}",
    "am=an+dem {c}",
    "zum=zu+dem {c}",
    "zur=zu+der {v}",
    "vom=von+dem {c}",
    "beim=bei+dem {v}",
    "ins=in+das {c}",
    "z.B. {c}",
    "am=an+dem 3. {c}",
]


def french(words, seed):
    return _sentences(FRENCH, words, seed)


def german(words, seed):
    return _sentences(GERMAN, words, seed)


def filled(patterns, count, seed=0):
    """Each pattern so many times, with a new made-up word for each {w}, and a number for {n}."""
    chance = random.Random(seed)

    def fill(place):
        return _made_up(chance, ["ba", "co"]) if place[1] == "w" else str(chance.randint(1, 30))

    sentences = [re.sub(r"\{(w|n)\}", fill, pattern) for pattern in patterns * count]
    chance.shuffle(sentences)
    return sentences


def raw_text(sentence):
    return re.sub(r"[=:][^ |]+|\|", "", sentence).replace("~", " ")


def words_of(sentence):
    tokens = (token.rpartition("=")[2] for token in re.findall(r"[^ |]+", sentence))
    return [word.split(":")[0].replace("~", " ") for token in tokens for word in token.split("+")]


def _zipf(words, count, seed):
    """Lists of them, in which many are rare."""
    chance, weights = random.Random(seed), [1 / (rank + 5) for rank in range(len(words))]
    return [chance.choices(words, weights, k=chance.randint(4, 12)) for _ in range(count)]


def _vocabulary(letters, count, lengths, between=""):
    chance = random.Random(count)
    return [between.join(chance.choices(letters, k=chance.choice(lengths))) for _ in range(count)]


HAN = [chr(0x4E00 + at) for at in range(500)]
THAI = [base + mark for base in "กขคงจชดตนบปมยรลวสห" for mark in ("", "\u0e34", "\u0e48", "\u0e33")]


def unspaced(letters, count, seed, end="。"):
    words = _vocabulary(letters, 900, (1, 2, 2, 2, 3) if letters is HAN else (2, 3, 3, 4))
    return ["|".join([*sentence, end, ""]) for sentence in _zipf(words, count, seed)]


def with_spaces_in_words(count, seed):
    rhymes = "a", "ên", "ình", "ọc", "ươu", "ai", "o", "ăm"
    syllables = [first + rhyme for first in "bcdghlmnstvx" for rhyme in rhymes]
    words = _vocabulary(syllables, 300, (2,), "~") + syllables[:20]
    return [" ".join(sentence) + "|." for sentence in _zipf(words[::-1], count, seed)]


def with_prefixes(count, seed):
    """As Hebrew has them. Some stems start with the same letters."""
    chance = random.Random(seed)

    def token(stem):
        prefixes = chance.choice(["", "", "ו", "ה", "ב", "ו+ה", "ו+ב"])
        return f"{prefixes.replace('+', '')}{stem}={prefixes}+{stem}" if prefixes else stem

    stems = _vocabulary("אבגדהוזחטיכלמנסעפצקרשת", 900, (3, 4, 4, 5))
    return [" ".join(map(token, sentence)) + "|." for sentence in _zipf(stems, count, seed)]
