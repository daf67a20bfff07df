cdef enum Casing:
    # What an edit does to the case of the stem. Saved analyses hold these numbers.
    KEEP, LOWER_CASED, TITLE_CASED, UPPER_CASED, N_CASINGS


cdef class Edit:
    cdef readonly str lost_prefix, new_prefix, lost_suffix, new_suffix
    cdef readonly Casing casing

    cpdef str apply(self, str word, str plain_word)


cdef class Analysis:
    cdef readonly str word_class, tag, feats
    cdef readonly int spelling
    cdef readonly Edit edit


cpdef str plain(str word)
cpdef int spelling_of(str word) except -1
cdef Edit make_edit(str lost_prefix, str new_prefix, str lost_suffix, str new_suffix, Casing casing)
