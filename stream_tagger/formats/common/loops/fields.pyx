"""The layers that a writer was asked for, as plain arrays."""
from ....core.layers cimport LabelLayer, is_present, labels_in

from ....model.tagsets import WRITABLE_LAYERS


cdef class Fields:
    def __init__(self, names):
        self.kinds = [WRITABLE_LAYERS.index(name) for name in dict.fromkeys(names)]

    cdef int bind(self, Batch batch) except -1:
        cdef LabelLayer layer
        cdef int kind
        layers = batch.tags, batch.xpos, batch.feats, batch.lemmas, batch.attested
        path_layers = batch.path_tags, batch.path_xpos, batch.path_feats, batch.path_lemmas
        self.count, self.path_limit = 0, batch.path_limit
        for kind in self.kinds:
            layer = layers[kind]
            if is_present(layer):
                self.items[self.count] = Field(
                    kind=kind, labels=labels_in(layer), path_labels=NULL,
                    text=layer.labels.text, offsets=layer.labels.offsets,
                    may_break=kind == LEMMAS and (batch.spaced or is_present(batch.analysis_counts)))
                if kind != KNOWN:
                    self.items[self.count].path_labels = labels_in(path_layers[kind])
                self.count += 1
        self.only_tags = self.count == 1 and self.items[0].kind == TAGS and not (
            is_present(batch.confidence) or batch.path_limit)
        return 0

    cdef const Field* of_kind(self, int kind) noexcept nogil:
        """NULL if it is not written."""
        cdef size_t at
        for at in range(self.count):
            if self.items[at].kind == kind:
                return self.items + at
        return NULL
