"""A made-up inflecting language, whose tags and lemmas follow from rules, as rows of CoNLL-U."""

import random

CASES = {"Nom": ("a", "i"), "Acc": ("un", "es"), "Dat": ("om", "ibus"), "Loc": ("ere", "ach")}
PREPOSITIONS = {"ku": "Dat", "vu": "Loc", "na": "Acc"}
GENDERS = {"Fem": "l", "Masc": "r", "Neut": "t"}
NUMBERS = ("Sing", "Plur")
FORM, LEMMA, UPOS, XPOS, FEATS = range(5)


def _stem(chance):
    return "".join(chance.choice("bdgkmps") + chance.choice("aeiouáы") for _ in range(3))


def _phrase(chance, case):
    gender, number = chance.choice(list(GENDERS)), chance.randrange(2)
    feats = f"Case={case}|Gender={gender}|Number={NUMBERS[number]}"
    code, ending = f"{gender[0]}{NUMBERS[number][0]}{case[0]}", CASES[case][number]
    noun, adjective = _stem(chance) + GENDERS[gender], _stem(chance) + "sk"
    rows = [[noun + ending, noun + "a", "NOUN", f"NN{code}", feats]]
    if chance.random() < 0.5:  # an adjective shows no gender, so only its noun tells
        rows.insert(0, [adjective + ending, adjective + "y", "ADJ", f"AA{code}", feats])
    return rows


def _verb(chance):
    stem, person, negated = _stem(chance) + "v", chance.randrange(3), chance.random() < 0.3
    tense, mark = chance.choice([("Past", "il"), ("Pres", "ej"), ("Fut", "uz")])
    polarity = "Neg" if negated else "Pos"
    form = ("ne" if negated else "") + stem + mark + ("u", "is", "o")[person]
    feats = f"Person={person + 1}|Polarity={polarity}|Tense={tense}"
    return [form, stem + "at", "VERB", f"VB{person + 1}{polarity[0]}{tense[1]}", feats]


def sentences(count, seed=0):
    """Nearly every noun, adjective and verb is new."""
    chance, found = random.Random(seed), []
    for _ in range(count):
        rows = [*_phrase(chance, "Nom"), _verb(chance)]
        preposition, case = chance.choice(list(PREPOSITIONS.items()))
        rows += [[preposition, preposition, "ADP", f"RR--{case[0]}", f"Case={case}"]]
        rows += [*_phrase(chance, case), [".", ".", "PUNCT", "Z----", "_"]]
        rows[0][FORM] = rows[0][FORM].capitalize()
        found.append(rows)
    return found


def conllu(sentences, without=()):
    """With a tree, which udeval insists on."""

    def line(number, row):
        row = ["_" if column in without else value for column, value in enumerate(row)]
        tree = ["0", "root"] if number == 1 else ["1", "dep"]
        return "\t".join([str(number), *row, *tree, "_", "_"]) + "\n"

    return "".join("".join(line(*row) for row in enumerate(rows, 1)) + "\n" for rows in sentences)


def rows_of(text):
    """Form, lemma, UPOS, XPOS and FEATS of each word in CoNLL-U."""
    lines = (line.split("\t") for line in text.split("\n"))
    return [line[1:6] for line in lines if line[0].isdigit()]


def stems(count, seed=0):
    """All different."""
    chance, found = random.Random(seed), {}
    while len(found) < count:
        found[_stem(chance)] = None
    return list(found)


def pairs(lines):
    """Sentences for `train`, from lines such as "the/D saw/N"."""
    return [[tuple(token.split("/")) for token in line.split()] for line in lines]


# Beside these sentences, any tags are a large set, which gets a joint model.
MANY_TAGS = [f"w{number}/T{number}" for number in range(65)]
