from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.encoded cimport EncodedSentence


cdef enum Side:
    LEFT, RIGHT


cdef enum ArcKind:
    NO_ARC, LEFT_HEADS, RIGHT_HEADS, N_ARC_KINDS


cdef enum:
    WINDOW = 20  # pairs further apart are not counted, which keeps counting linear


cdef struct Event:
    # The fields that the tables name, in the order of `tables.COLUMNS`. There, `arc_kind` has
    # its saved name, `bond`.
    uint32_t head_word, head_tag, side, sibling_word, sibling_tag, word, tag
    uint32_t left_word, left_tag, before_left_tag, after_left_tag
    uint32_t right_word, right_tag, before_right_tag, after_right_tag
    uint32_t between, arc_kind


cdef void describe_pair(
    Event* event, EncodedSentence sentence, Py_ssize_t left, Py_ssize_t right, uint32_t left_tag,
    uint32_t right_tag, const uint32_t* punctuation,
) noexcept nogil
cdef uint32_t* count_punctuation(uint32_t* punctuation, EncodedSentence sentence, forms) except NULL
