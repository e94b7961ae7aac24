"""Writes stream_tagger/core/unicode_table.h from the Unicode Character Database.

    python tools/unicode_table.py /usr/share/unicode > stream_tagger/core/unicode_table.h

The folder is an unpacked UCD.zip, or Debian's package unicode-data.
"""

import sys
import textwrap
import zlib
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

VERSION = "15.0.0"
# Trained weights depend on what the features see, so that stays as it was at this version.
FEATURE_VERSION = 14.0
LOWER_CASE_SINCE_THEN = {0x10FC, 0xA7F2, 0xA7F3, 0xA7F4, 0xAB69}

POINTS = 0x110000
BLOCK_BITS = 7
APOSTROPHE_LETTER = 0x2BC  # people type it for an apostrophe
FIRST_PICTOGRAPH = 0x2300  # the emoji before it, such as the copyright sign, are ordinary symbols
# These open and close a run of text in another direction, so they are no part of a word.
ENCLOSING_CONTROLS = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")

# The first models' word shapes were made with these ranges. Otherwise they only serve for
# code points that are not assigned.
SHAPE_MARKS = "1F3FB..1F3FF 20D0..20FF 200C..200F AD 2060 3099..309A"
SHAPE_EMOJI = "1F000..1FAFF 2600..27BF 2B00..2B55 231A..23FA"
SHAPE_SYMBOLS = (
    "0..2FF 2000..33FF FE30..FE6F FF00..FFFF E000..F8FF 1361..1368 "
    "37E 387 589 5BE 60C 61B 61F 6D4 964..965"
)


class Character(NamedTuple):
    """The fields of the C struct, in order."""

    kind: str
    shape_kind: str
    stays_in_word: bool
    is_currency: bool
    is_sign: bool
    is_alphabetic: bool
    is_decimal: bool
    is_upper: bool
    is_lower: bool
    is_invisible: bool
    extends_grapheme: bool
    script: int
    to_lower: int
    to_upper: int


def points_in(ranges: str) -> set[int]:
    points: set[int] = set()
    for item in ranges.split():
        first, _, last = item.partition("..")
        points.update(range(int(first, 16), int(last or first, 16) + 1))
    return points


def rows_of(path: Path) -> list[list[str]]:
    lines = (line.partition("#")[0] for line in path.read_text("utf-8").splitlines())
    return [[field.strip() for field in line.split(";")] for line in lines if line.strip()]


def by_value(path: Path) -> dict[str, set[int]]:
    points = defaultdict(set)
    for ranges, value, *_ in rows_of(path):
        points[value] |= points_in(ranges)
    return points


def numbered_scripts(scripts: dict[str, set[int]]) -> dict[int, int]:
    """Models store the numbers, so they come from the names, and no new script can shift them."""
    numbers = {name: zlib.crc32(name.encode()) % 0xFFFF + 1 for name in scripts}
    if len(set(numbers.values())) < len(numbers):
        raise SystemExit("two scripts have the same number")
    return {point: numbers[name] for name, points in scripts.items() for point in points}


class Database:
    def __init__(self, folder: Path) -> None:
        if f"DerivedAge-{VERSION}.txt" not in (folder / "DerivedAge.txt").read_text("utf-8"):
            raise SystemExit(f"{folder} does not hold Unicode {VERSION}")
        categories = by_value(folder / "extracted/DerivedGeneralCategory.txt")
        self.category = {point: name for name, points in categories.items() for point in points}
        ages = by_value(folder / "DerivedAge.txt")
        self.seen_by_features = set().union(
            *(points for age, points in ages.items() if float(age) <= FEATURE_VERSION)
        )
        core = by_value(folder / "DerivedCoreProperties.txt")
        self.upper = core["Uppercase"]
        self.lower = core["Lowercase"] - LOWER_CASE_SINCE_THEN
        breaks = by_value(folder / "auxiliary/WordBreakProperty.txt")
        directions = by_value(folder / "extracted/DerivedBidiClass.txt")
        enclosing = set().union(*(directions[name] for name in ENCLOSING_CONTROLS))
        self.extending = (breaks["Extend"] | breaks["Format"] | breaks["ZWJ"]) - enclosing
        self.inside_words = breaks["ALetter"] | breaks["MidLetter"]
        pictographs = by_value(folder / "emoji/emoji-data.txt")["Extended_Pictographic"]
        self.emoji = pictographs | breaks["Regional_Indicator"]
        scripts = by_value(folder / "Scripts.txt")
        self.of_no_one_script = scripts["Common"] | scripts["Latin"]
        self.script = numbered_scripts(scripts)
        graphemes = by_value(folder / "auxiliary/GraphemeBreakProperty.txt")
        self.extending_graphemes = graphemes["Extend"] | graphemes["SpacingMark"]
        # The others, such as joiners and variation selectors, change how their neighbours look.
        self.invisible = core["Default_Ignorable_Code_Point"] & (breaks["Format"] | enclosing)
        syllables = by_value(folder / "HangulSyllableType.txt")
        self.hangul_endings = syllables["V"] | syllables["T"]
        rows = rows_of(folder / "UnicodeData.txt")
        self.to_upper = {int(row[0], 16): int(row[12], 16) for row in rows if row[12]}
        self.to_lower = {int(row[0], 16): int(row[13], 16) for row in rows if row[13]}
        self.shape_ranges = {
            "MARK": points_in(SHAPE_MARKS),
            "EMOJI": points_in(SHAPE_EMOJI),
            "SYMBOL": points_in(SHAPE_SYMBOLS),
        }

    def character(self, point: int) -> Character:
        category = self.category[point]
        is_seen = point in self.seen_by_features
        is_alphabetic = is_seen and category[0] == "L"
        is_decimal = is_seen and category == "Nd"
        shape_kind = self._shape_kind(point, is_alphabetic, is_decimal)
        kind = self._kind(point, category) or shape_kind
        return Character(
            kind=kind,
            shape_kind=shape_kind,
            stays_in_word=(
                category[0] == "P"
                and point in self.inside_words
                and point not in self.of_no_one_script
            ),
            is_currency=category == "Sc",
            is_sign=category in ("Sm", "So") and point > 127,
            is_alphabetic=is_alphabetic,
            is_decimal=is_decimal,
            is_upper=is_seen and point in self.upper,
            is_lower=is_seen and point in self.lower,
            is_invisible=point in self.invisible,
            extends_grapheme=kind == "MARK" or point in self.extending_graphemes,
            script=self.script.get(point, 0) if kind == "LETTER" else 0,
            to_lower=self.to_lower.get(point, point) - point if is_seen else 0,
            to_upper=self.to_upper.get(point, point) - point if is_seen else 0,
        )

    def _kind(self, point: int, category: str) -> str | None:
        """None for an unassigned code point, of which only its neighbourhood says anything."""
        if point == APOSTROPHE_LETTER:
            return "SYMBOL"
        if point in self.hangul_endings:  # of a decomposed syllable
            return "MARK"
        if category[0] == "L":
            return "LETTER"
        if category == "Nd":
            return "DIGIT"
        if point in self.extending:
            return "MARK"
        if point in self.emoji and point >= FIRST_PICTOGRAPH:
            return "EMOJI"
        if category[0] == "N" and point not in self.of_no_one_script:  # such as Ethiopic numerals
            return "LETTER"
        return None if category == "Cn" else "SYMBOL"

    def _shape_kind(self, point: int, is_alphabetic: bool, is_decimal: bool) -> str:
        if 0x1160 <= point <= 0x11FF:
            return "MARK"
        if is_alphabetic and point != APOSTROPHE_LETTER:
            return "LETTER"
        if is_decimal:
            return "DIGIT"
        kinds = (kind for kind, points in self.shape_ranges.items() if point in points)
        return next(kinds, "MARK")


def c_array(declaration: str, numbers: list[int]) -> str:
    lines = textwrap.fill(", ".join(map(str, numbers)), 150).replace(", ", ",")
    return f"static const {declaration}[] = {{\n{lines}\n}};\n"


def c_struct(character: Character) -> str:
    kinds = [f"KIND_{kind}" for kind in (character.kind, character.shape_kind)]
    return "    {" + ", ".join([*kinds, *(str(int(field)) for field in character[2:])]) + "},\n"


def header(database: Database) -> str:
    """Code points come in blocks, and blocks that are alike are stored once."""
    characters: dict[Character, int] = {}
    blocks: dict[tuple[int, ...], int] = {}
    block_numbers = []
    for start in range(0, POINTS, 1 << BLOCK_BITS):
        found = map(database.character, range(start, start + (1 << BLOCK_BITS)))
        block = tuple(characters.setdefault(character, len(characters)) for character in found)
        block_numbers.append(blocks.setdefault(block, len(blocks)))
    return (
        f"/* Written by tools/unicode_table.py from the Unicode Character Database {VERSION},\n"
        " * (c) Unicode, Inc., under https://www.unicode.org/license.txt. Do not edit. */\n"
        '#include "character.h"\n\n'
        f"#define BLOCK_BITS {BLOCK_BITS}\n\n"
        f"static const Character CHARACTERS[] = {{\n{''.join(map(c_struct, characters))}}};\n\n"
        + c_array("uint16_t BLOCK_NUMBERS", block_numbers)
        + "\n"
        + c_array("uint16_t CHARACTER_NUMBERS", [number for block in blocks for number in block])
    )


if __name__ == "__main__":
    sys.stdout.write(header(Database(Path(sys.argv[1]))))
