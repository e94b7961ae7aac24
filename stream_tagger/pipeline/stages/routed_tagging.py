"""The part of several models in a worker: each record goes to its language's."""

from collections.abc import Callable
from functools import cached_property, lru_cache

from ...core.batch import Batch
from ...core.excerpts import Excerpt, open_results
from ...core.words import Words
from ...formats.common.base import Findings
from ...formats.common.routing import Routes
from ...model.languages import language_tag
from ...model.mapped import Model
from ...model.model_set import Member, ModelSet
from ...model.tagsets import KNOWN
from ...stats.counts import UNTAGGED_LANGUAGES, Counts
from ...text.guessing.guesser import Guesser
from ..common.layers import layers_on_offer
from ..common.options import JobOptions
from .language_check import WordSample
from .tagging import Tagging

_UNDETERMINED = {"", "und", "unk", "unknown", "mul", "none", "null", "na", "n/a"}
_LONGEST_LANGUAGE = 40  # characters; a field that was chosen by mistake may hold a whole text
_VALUES_KEPT = 1024


class RoutedTagging:
    """To a Worker it is a Tagging, and to a reader a Router. It opens a model on first need."""

    tokeniser = None

    def __init__(
        self, models: ModelSet, options: JobOptions, start: Callable[[Model], Tagging]
    ) -> None:
        self._members, self._options, self._start = models.members, options, start
        self._offered = set(layers_on_offer(models, options).values())
        self._started: dict[str, Tagging] = {}  # by the models' names
        self._member_for = lru_cache(_VALUES_KEPT)(self._closest_member)
        self.batch = Batch(Words())
        self.language_field = options.language_field
        self.warning = _lacking_layers(models, options)

    @property
    def router(self) -> "RoutedTagging":
        return self

    def add_text(
        self, batch: Batch, routes: Routes, text: bytes, language: object, line: int, split: bool
    ) -> None:
        if member := self._route(routes, text, language):
            self._tagging_by(member).tokeniser.add_document(batch, text, line, split)
        else:
            batch.add_empty_text(line)

    def route_tokens(self, routes: Routes, joined: bytes, language: object) -> None:
        self._route(routes, joined, language)

    def _route(self, routes: Routes, text: bytes, language: object) -> Member | None:
        said, has_text = _as_said(language), bool(text) and not text.isspace()
        if said:
            member = self._member_for(said)
        else:
            number = self._guesser.choose(text)
            member = None if number is None else self._members[number]
            routes.without_language += has_text and self.language_field is not None
        routes.models.append(member.name if member else None)
        if has_text and not member:
            routes.untagged[said] += 1
        return member

    def _closest_member(self, language: str) -> Member | None:
        """Of equals, the first."""
        wanted, best, most = language_tag(language), None, -1
        for member in self._members:
            closeness = language_tag(member.language).closeness(wanted)
            if closeness is not None and closeness > most:
                best, most = member, closeness
        return best

    @cached_property
    def _guesser(self) -> Guesser:
        return Guesser([member.word_list for member in self._members])

    def _tagging_by(self, member: Member) -> Tagging:
        if member.name not in self._started:
            self._started[member.name] = self._start(member.open())
        return self._started[member.name]

    def _members_in(self, routes: Routes) -> list[Member]:
        names = set(routes.models)
        return [member for member in self._members if member.name in names]

    def start_chunk(self) -> None:
        batch = self.batch
        for layer in (batch.tags, batch.xpos, batch.feats, batch.lemmas):
            layer.labels.clear()

    def tag(self, layers: tuple[str, ...], findings: Findings) -> None:
        options, routes = self._options, findings.routes
        offered = self._offered & set(layers)
        open_results(self.batch, offered, KNOWN in layers, options.confidence, options.nbest)
        for member in self._members_in(routes):
            tagging = self._tagging_by(member)
            tagging.start_chunk()
            chosen = bytes([name == member.name for name in routes.models])
            excerpt = Excerpt(self.batch, tagging.batch, chosen)
            tagging.tag(layers, findings)
            excerpt.bring_back()

    def count(
        self, layers: tuple[str, ...], findings: Findings, checks_language: bool
    ) -> tuple[Counts, WordSample]:
        counts, routes = Counts(), findings.routes
        for member in self._members_in(routes):
            retokenised = findings.retokenised.items()
            own = [gold for record, gold in retokenised if routes.models[record] == member.name]
            tagging = self._tagging_by(member)
            may_be_mislabelled = checks_language and self.language_field is not None
            foreign = tagging.foreign.count(tagging.batch) if may_be_mislabelled else 0
            found = tagging.count_with(own, layers)
            found.increase("documents", routes.models.count(member.name))
            found.increase("foreign_documents", foreign)
            counts.add_language(member.language, found)
        counts.increase("documents", routes.models.count(None))
        counts.increase("untagged_documents", routes.untagged.total())
        counts.increase("documents_without_language", routes.without_language)
        counts.put(UNTAGGED_LANGUAGES, (item for item in routes.untagged.items() if item[0]))
        return counts, WordSample()


def _as_said(language: object) -> str:
    """Empty if a field's value names no language. A list has the main one first."""
    if isinstance(language, list):
        language = language[0] if language else None
    if language is None:
        return ""
    text = language.decode("utf-8", "replace") if isinstance(language, bytes) else str(language)
    said = text[:_LONGEST_LANGUAGE].strip(' \t\r\n"').encode("utf-8", "replace").decode()
    return "" if said.lower() in _UNDETERMINED else said


def _lacking_layers(models: ModelSet, options: JobOptions) -> str | None:
    """Of those that --fields names."""
    asked = [name for name in options.field_names if name != KNOWN]
    lacks = [
        f"{member.name} has no {layer}"
        for member in models.members
        for layer in asked
        if layer not in member.layers
    ]
    return f"--fields: {', and '.join(lacks)}; such values are written as _" if lacks else None
