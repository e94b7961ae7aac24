"""Lets a file use its own entities and HTML's, but fetches none, and bounds what they become."""

import re
from functools import cache
from html.entities import html5
from typing import Any, NoReturn

from ..._errors import InputError

LONGEST = 4096  # characters, with the entities inside it expanded
DEEPEST = 16
_REFERENCE = re.compile(r"([&%])([^\s#&%;<>]+);")
_PREDEFINED = ("lt", "gt", "amp", "quot", "apos")


class Entities:
    def __init__(self, parser: Any) -> None:
        from xml.parsers.expat import XML_PARAM_ENTITY_PARSING_ALWAYS

        self._parser = parser
        self._measures: dict[str, tuple[int, int]] = {}  # length and depth, by & or % and name
        self._undeclared: set[str] = set()  # that an entity has used
        self._has_html = False
        self.longest = 1  # of the file's own
        parser.SetParamEntityParsing(XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.EntityDeclHandler = self._declared
        parser.ExternalEntityRefHandler = self._external
        parser.SkippedEntityHandler = self._skipped

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(cause, self._parser.CurrentLineNumber)

    def _declared(self, name: str, is_parameter: bool, value: str | None, *others: object) -> None:
        if value is None:
            return  # it is external, which matters only if it is used
        key, length, depth = "&%"[is_parameter] + name, len(value), 1
        for inner in map("".join, _REFERENCE.findall(value)):
            if inner in self._measures:
                length += self._measures[inner][0]
                depth = max(depth, 1 + self._measures[inner][1])
            elif inner[1:] not in _PREDEFINED:
                self._undeclared.add(inner)
        if key in self._undeclared:
            self._refuse(f"the entity {key}; is declared after an entity that uses it; move it up")
        if length > LONGEST or depth > DEEPEST:
            self._refuse(
                f"the entity {key}; expands to over {LONGEST:,} characters, or over {DEEPEST} "
                "levels of entities"
            )
        self._measures[key], self.longest = (length, depth), max(self.longest, length)

    def _external(self, context: str | None, base: object, address: str, public_id: object) -> int:
        if context is not None:
            self._refuse(
                f'an entity here stands for "{address[:200]}", and none is ever fetched; '
                "put its text in first, as xmllint --noent does"
            )
        # HTML's stand in for the DTD, since characters are what most of those declare.
        if not self._has_html:
            self._has_html = True
            declarations = self._parser.ExternalEntityParserCreate(None)
            declarations.EntityDeclHandler = None
            declarations.Parse(_html_declarations(), True)
        return 1

    def _skipped(self, name: str, is_parameter: bool) -> None:
        if not is_parameter:
            self._refuse(
                f"the entity &{name}; is not declared in this file, and no DTD is ever fetched"
            )


@cache
def _html_declarations() -> bytes:
    return "".join(
        '<!ENTITY {} "{}">'.format(name[:-1], "".join(f"&#38;#{ord(letter)};" for letter in text))
        for name, text in html5.items()
        if name.endswith(";") and name[:-1] not in _PREDEFINED
    ).encode()
