"""What the labels of a search stand for in each layer of a batch. model/readings.py lists them."""
from ..core.base cimport items


cdef class Readings:
    def __init__(self, of_label, of_analysis, bint is_joint, written):
        """`written` names the batch's layers that the output has."""
        self.arrays = of_label, of_analysis
        self.of_label = <const Reading*>items(of_label, sizeof(Reading), &self.label_count)
        self.of_analysis = <const Reading*>items(of_analysis, sizeof(Reading), &self.analysis_count)
        self.is_joint = is_joint
        self.writes_main = "tags" in written
        self.writes_xpos = "xpos" in written
        self.writes_feats = "feats" in written
        self.writes_lemmas = "lemmas" in written
        self.writes_known = "known" in written
