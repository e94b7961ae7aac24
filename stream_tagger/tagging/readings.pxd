from ..core.base cimport i32, pair, u32, u64

cdef struct Reading:
    i32 main  # a label of the batch's tags
    i32 xpos  # of its XPOS and FEATS; -1 for none
    i32 feats
    u32 source  # as Readings says


cdef class Readings:
    cdef const Reading* of_label  # for each label that a search may choose; the source is a model's tag
    # For each of the batch's labels, as an analysis: the values that it demands, -1 leaving one open.
    # The source is the label to try if no candidate has them.
    cdef const Reading* of_analysis
    cdef size_t label_count, analysis_count
    cdef bint is_joint  # a search's labels are not the batch's own
    cdef bint writes_main, writes_xpos, writes_feats, writes_lemmas, writes_known
    cdef object arrays


cdef inline bint allows(Readings readings, size_t analysis, size_t label) noexcept nogil:
    cdef const Reading* wanted = readings.of_analysis + analysis
    cdef const Reading* given = readings.of_label + label
    return (wanted.main in (-1, given.main) and wanted.xpos in (-1, given.xpos)
            and wanted.feats in (-1, given.feats))


cdef inline u64 as_written(Readings readings, size_t label) noexcept nogil:
    """A hash of what the output will show of this label."""
    cdef const Reading* reading = readings.of_label + label
    return pair(pair(1 + reading.main * readings.writes_main, reading.xpos * readings.writes_xpos),
                reading.feats * readings.writes_feats)
