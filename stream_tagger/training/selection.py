"""Scores a model in training on development data, through the same path that will run it."""

from collections.abc import Callable
from functools import cache, partial

from .._errors import StreamTaggerError
from ..formats.registry import ReadingOptions
from ..model.mapped import Model
from ..pipeline.options import JobOptions
from ..pipeline.streaming import evaluate
from ..storage.shards import find_shards
from .assembly import Draft, assemble
from .data import Corpus
from .lemmatiser import learn_lemmas
from .options import TrainingOptions


def evaluation_options(training: TrainingOptions, **others: object) -> JobOptions:
    """Read gold data as the training data was read."""
    shared = {name: getattr(training, name) for name in (*ReadingOptions.specs(), "tag_map")}
    return JobOptions.from_keywords({**shared, "workers": 1, **others})


def dev_scorer(corpus: Corpus, options: TrainingOptions) -> Callable[[Draft], float]:
    """Span F1 for BIO tags, and accuracy for any others: of all tags, if there are layers."""
    shards = find_shards(options.dev)
    lemmas_for = cache(partial(learn_lemmas, corpus))  # every epoch's draft has the same lexicon

    def score(draft: Draft) -> float:
        data = assemble(draft, corpus, options, lemmas_for(draft.lexicon), with_conventions=False)
        stats = evaluate(
            shards, Model(memoryview(data), "the new model"), evaluation_options(options)
        )
        if stats["failed"]:
            raise StreamTaggerError(stats["failed"][0]["error"])
        if layers := stats["layers"]:
            return float(layers.get("all_tags", layers.get("lemma"))["accuracy"])
        if stats["accuracy"] is None:
            raise StreamTaggerError(
                f"{', '.join(options.dev[:3])}: --dev has no gold tags to score against; "
                "check --column, --tag-column and --input-format"
            )
        return float(stats["spans"]["f1"] if stats.get("spans") else stats["accuracy"])

    return score
