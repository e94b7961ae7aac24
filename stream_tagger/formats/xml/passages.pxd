from .tags cimport Kind

cdef class Draft


cdef class Element:  # one whose start has been seen
    cdef str name
    cdef dict attributes
    cdef dict fields  # from a header in it, or None
    cdef int roles
    cdef bint is_block
    cdef bint has_text  # of its own, so that the elements in it are inline
    cdef size_t document  # its number, if it is one
    cdef size_t draft  # the number of the one that has its start tag, or 0
    cdef bint is_sent  # that tag

    cdef dict described(self)


cdef class Mark:
    cdef Py_ssize_t offset
    cdef Kind kind
    cdef Element element


cdef class Draft:  # a passage that may still change
    cdef size_t number, line
    cdef list parts  # of its text; the first is not blank
    cdef list marks
    cdef list notes  # the drafts that follow it, or None
    cdef Py_ssize_t length, size  # of the text; and with the tags
    cdef Element sentence, document
    cdef bint opens_paragraph
    cdef bint is_running_text  # so that its line ends mean nothing
    cdef bint is_ended  # only end tags may follow

    cdef int mark(self, Kind kind, Element element) except -1
    cdef int append(self, str text) except -1
    cdef int ends_line(self) except -1
    cdef int ends_in_a_word(self) except -1
    cdef int drop_line_end(self) except -1


cdef class PassageFinder:
    cdef object parser, send
    cdef dict roles
    cdef Py_ssize_t largest, held_size
    cdef bint has_text_field, keeps_lines, keeps_hyphens
    cdef list open, pending, held
    cdef list interrupted  # for each open note: itself, and the draft and the sentence around it
    cdef Draft draft
    cdef Element sentence
    cdef Element document  # unless that is the root
    cdef Element last_document
    cdef Element just_ended  # the element whose end was the last event
    cdef size_t drafts, documents, passages
    cdef bint is_new_paragraph, is_inside_a_word
    cdef bint is_at_an_edge  # of an element that is no part of the word beside it

    cdef int text(self, str text) except -1
    cdef int start(self, str name, dict attributes, bint is_block, bint is_text_field) except -1
    cdef int end(self) except -1
    cdef int add_header(self, header) except -1
    cdef int add_aside(self, aside) except -1
    cdef int add_empty(self, str name, dict attributes) except -1
    cdef int enter(self, Element element) except -1
    cdef int grow(self, Draft draft, Py_ssize_t size) except -1
    cdef int note_document(self, Element element, bint is_text_field) except -1
    cdef int space_before(self, Element element, Element before) except -1
    cdef int take_text(self) except -1
    cdef int begin(self, str text) except -1
    cdef int end_text(self) except -1
    cdef Draft new_draft(self)
    cdef int cut(self, bint even_without_text) except -1
    cdef tuple finished(self, Draft draft)
