from spacy_hmmtag.decoding.trellis cimport Arc, State


cdef list best_paths(const State* states, const Arc* arcs, size_t n_states, size_t n)
