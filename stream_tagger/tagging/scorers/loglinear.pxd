from ...core.base cimport u8, u32
from ...core.batch cimport Batch
from ..features cimport FeatureExtractor, Template
from ..lattice cimport Scorer
from ...core.memory cimport Buffer
from ...core.weights cimport Weights

cdef enum:
    MOST_TEMPLATES = 256
    MOST_PARTS = 32


cdef class FeatureScorer(Scorer):
    cdef FeatureExtractor extractor
    cdef Weights weights
    cdef const Template* templates
    cdef size_t template_count
    cdef Buffer boundary, line_up_memory, place_memory
    cdef const u8** line_up  # the profiles in a row, with boundaries around each sentence
    cdef u32* places  # for each token, where in line_up its window of five starts

    cdef int open_model(self, sections, header, size_t columns, size_t profile_size) except -1
    cdef size_t open_folded(self, sections, size_t stride) except? 0
    cdef int arrange(self, Batch batch, size_t first, size_t end) except -1 nogil
    cdef u32 attribute(self, size_t column, u32 attribute) noexcept nogil
    cdef size_t parts_of(self, size_t tag, u32* columns) noexcept nogil
