"""Trains the feature models: a linear-chain CRF, and the MEMM, which has a softmax at each token.

A path's score is the sum of its tokens' feature weights and its transitions (Lafferty, McCallum and
Pereira, 2001). Up to 64 tags every feature weighs every tag. A larger set has a joint model.
"""

from collections.abc import Sequence

from ..tagging.scorers.folded import MOST_FOLDED_TAGS
from .assembly import Draft
from .data import Corpus, Sentences, ShowProgress
from .folded import FoldedTrainer
from .joint import JointTrainer
from .options import TrainingOptions
from .selection import dev_scorer


def train(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> Draft:
    show_progress("reading", 0)
    sentences = Sentences.join(corpus.read(paths))
    score_on_dev = dev_scorer(corpus, options) if options.dev else None
    show_progress(f"finding the features of {corpus.token_count:,} tokens", 0.02)
    trainer = FoldedTrainer if len(corpus.tags) <= MOST_FOLDED_TAGS else JointTrainer
    return trainer(corpus, sentences, options).train(score_on_dev, show_progress)
