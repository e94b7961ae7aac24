"""Lists the scorers by the type that a model file names. Each is imported when it is needed."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ..lattice import Scorer

if TYPE_CHECKING:
    from .loglinear import FeatureScorer

Sections = Mapping[str, memoryview]
Header = Mapping[str, Any]


def _ngrams(sections: Sections, header: Header) -> Scorer:
    from .ngrams import NgramScorer

    return NgramScorer(sections, header)


def _folded(sections: Sections, header: Header) -> Scorer:
    from .folded import FoldedScorer

    return _crf_or_memm(FoldedScorer(sections, header), header)


def _joint(sections: Sections, header: Header) -> Scorer:
    from .joint import JointScorer

    return _crf_or_memm(JointScorer(sections, header), header)


def _sparse(sections: Sections, header: Header) -> Scorer:
    from .legacy_sparse import SparseScorer

    return _crf_or_memm(SparseScorer(sections, header), header)


def _crf_or_memm(scorer: "FeatureScorer", header: Header) -> Scorer:
    from .loglinear import LocalScorer

    return LocalScorer(scorer) if header["scorer"]["local"] else scorer


SCORERS: dict[str, Callable[[Sections, Header], Scorer]] = {
    "ngrams": _ngrams,
    "folded": _folded,
    "joint": _joint,
    "sparse": _sparse,
}
