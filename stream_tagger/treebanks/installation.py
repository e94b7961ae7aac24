"""Takes one treebank from the catalogue to an installed model, unless that is there already."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property

from .._errors import StreamTaggerError, UsageError, suggestion
from .._log import log
from ..model.catalogue import installed_folder, installed_path
from ..model.mapped import Model
from ..model.treebanks import Treebank, treebank_named, treebanks
from ..storage.guard import Files
from ..storage.locations import as_local, is_http, is_url
from ..storage.shards import list_shards, printable
from ..training.common.durations import roughly, training_seconds
from ..training.common.options import TrainingOptions
from ..training.corpus.data import ShowProgress
from . import fetching, recipe, store, unpacked
from .card import card_for, credit_for, licence_of
from .parts import Parts, named

Stage = Callable[[], AbstractContextManager[ShowProgress]]  # shows the progress of one
_MADE_OF = "installed_from"  # in a model's header


def chosen_treebank(name: str) -> Treebank:
    if treebank := treebank_named(name):
        return treebank
    names = [name for each in treebanks() for name in (each.name, each.language)]
    raise UsageError(
        f"{name}: there is no such language or treebank to install (see stream-tag models --all)"
        f"{suggestion(name, names)}"
    )


class Installation:
    def __init__(self, treebank: Treebank, source: str | None, options: TrainingOptions) -> None:
        """The source is a folder, or a URL that stands in for the host."""
        source = source if source is None else as_local(source)
        if source is not None and (not source or (is_url(source) and not is_http(source))):
            raise UsageError(f"--from takes a folder or an HTTP address, and not {source!r}")
        self.treebank, self.path = treebank, installed_path(treebank.name)
        self._options = recipe.for_a_treebank(options)
        self._mirror = source if source and is_http(source) else None
        self._folder = None if self._mirror else source

    def files(self) -> Files:
        sources = self._options.files()
        shards = list_shards(sources).shards
        pipes = [shard.path for shard in shards if not shard.stamp]
        read = unpacked.paths_in(self._folder, self.treebank) if self._folder else []
        return Files(
            shards,
            [*read, *self._options.model_files()],
            [self.path],
            sources=sources,
            reread=pipes,
        )

    def installed_model(self) -> Model | None:
        """If this one would make it again."""
        try:
            model = Model.load(self.path)
        except StreamTaggerError:
            return None
        made_of = model.header.get(_MADE_OF, {})
        # A model from a folder stands when that has gone, since there may be no network.
        has_gone = self._folder and not unpacked.paths_in(self._folder, self.treebank)
        files = self.treebank.files if self._mirror else made_of.get("files", {})
        if self._folder and not has_gone:
            files = self._unpacked.hashes
        if made_of != self._made_of(files):
            is_same = made_of.get("options") == self._fingerprint
            cause = "from other files" if is_same else "with other options"
            log.info("%s was made %s, and will be replaced", self.path, cause)
            return None
        if has_gone:
            log.warning("%s: cannot find the files of %s", self._folder, self.treebank.repository)
        return model

    def run(self, stage: Stage = lambda: nullcontext(lambda message, done: None)) -> Model:
        treebank, options = self.treebank, self._options
        store.prepare(installed_folder())
        at_hand = self._unpacked if self._folder else None  # a wrong folder is refused first
        self._announce()
        parts = at_hand or self._fetched(stage)
        if departure := parts.departure_from(treebank):
            log.warning("%s: %s; the model's card will say so", parts.folder, departure)
        made_of = self._made_of(parts.hashes)
        credit = f"{credit_for(treebank, parts)} {options.credit}".strip()
        with stage() as show_progress:
            model = recipe.trained(parts, options.replace(credit=credit), show_progress)
            show_progress("scoring it on the test part", 0.98)
            card = card_for(model, treebank, parts, options.tag_map)
        data = model.rewritten(card=card, **{_MADE_OF: made_of})
        store.store(self.path, data)
        return Model(memoryview(data), treebank.name, self.path)

    @cached_property
    def _unpacked(self) -> Parts:
        return unpacked.parts_in(self._folder or "", self.treebank)

    @cached_property
    def _fingerprint(self) -> str:
        return recipe.fingerprint(self._options)

    def _made_of(self, files: dict[str, str]) -> dict[str, object]:
        """In order, so that the same files give the same model from any source."""
        pinned, used = (dict(sorted(hashes.items())) for hashes in (self.treebank.files, files))
        return {"catalogue": pinned, "files": used, "options": self._fingerprint}

    def _announce(self) -> None:
        treebank = self.treebank
        log.info(
            "%s (%s): %s %s, %s words to learn from",
            treebank.language,
            treebank.name,
            treebank.repository,
            treebank.release,
            f"{treebank.train_words:,}",
        )
        log.info("  Genres: %s", treebank.listed_genres)
        log.info("  Licence: %s", licence_of(treebank))
        if not self._options.teacher:  # which measures its own pace, and says
            log.info("  Training takes about %s, on one core", self._expected_time())
        if treebank.is_non_commercial:  # which --quiet must not hide
            log.warning(
                "the licence of %s (%s) is for non-commercial use only, and may bind the model too",
                treebank.repository,
                treebank.licence,
            )

    def _expected_time(self) -> str:
        options, treebank = self._options, self.treebank
        trainings = 1 if named("dev", treebank.files) else 2
        time = roughly(trainings * training_seconds(treebank.train_words, options))
        return f"{time}, and more for --untagged" if options.untagged else time

    def _fetched(self, stage: Stage) -> Parts:
        treebank = self.treebank
        if names := fetching.not_yet_fetched(treebank):
            store.prepare(store.downloads_of(treebank))
            place = printable(fetching.address_of("", treebank, self._mirror))
            log.info("  Fetching %s from %s", ", ".join(names), place)
        with stage() as show_progress:
            return fetching.fetch(names, treebank, self._mirror, show_progress)
