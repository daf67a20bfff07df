"""Baum-Welch's E-step, which adds the probabilities of tags and arcs to the raw counts.

Equation 14 of docs/models.md.
"""

from libc.stdint cimport int64_t, uint32_t


cdef struct ExpectedTables:
    Store* lexicon
    Store* caseless  # or NULL
    Store* ngrams[3]
    double amount  # what one whole occurrence adds
    double floor  # smaller probabilities are not counted


cdef inline int add_event(
    const ExpectedTables* tables, Store* store, uint32_t a, uint32_t b, uint32_t tag,
    double probability,
) except -1 nogil:
    """Add a probability to the count of `tag` under the key (a, b), unless it is too small."""
    if probability >= tables.floor:
        add_count(store, Key(a, b, 0, 0), tag, <int64_t>(probability * tables.amount + 0.5))
    return 0


cdef inline bint is_untagged(EncodedSentence sentence, Py_ssize_t word) noexcept nogil:
    return line_of(sentence, word)[<int>TAG] == ABSENT


cdef int count_sentence(
    Decoder decoder, EncodedSentence sentence, EncodedSentence counted, const ExpectedTables* tables
) except -1 nogil:
    """Add the expected counts of the sentence that the decoder has just searched (equation 14).

    Events made only of fixed tags are gold counts, and are left out.
    """
    cdef Node* nodes = decoder.lattice.nodes
    cdef State* states = decoder.trellis.states
    cdef const State* source
    cdef Py_ssize_t word, length = sentence.length
    cdef size_t node, state, arc
    cdef uint32_t tag, left
    cdef double probability
    cdef bint untagged, untagged_in_pair, untagged_in_triple
    for word in range(length + 1):
        untagged = is_untagged(sentence, min(word, length - 1))
        untagged_in_pair = untagged or is_untagged(sentence, word - 1)
        untagged_in_triple = untagged_in_pair or is_untagged(sentence, word - 2)
        for node in range(decoder.lattice.starts[word + 1], decoder.lattice.starts[word + 2]):
            probability = decoder.posteriors.of_node[node]
            if untagged:
                add_event(tables, tables.ngrams[0], 0, 0, nodes[node].tag, probability)
            if untagged and word < length:
                left = line_of(counted, word)[<int>WORD]
                add_event(tables, tables.lexicon, left, 0, nodes[node].tag, probability)
            if untagged and word < length and tables.caseless:
                left = line_of(counted, word)[<int>LOWER]
                add_event(tables, tables.caseless, left, 0, nodes[node].tag, probability)
        for state in range(decoder.trellis.starts[word + 1], decoder.trellis.starts[word + 2]):
            if decoder.posteriors.of_state[state] < tables.floor:
                continue
            tag = nodes[states[state].node].tag
            for arc in range(states[state].first_arc, states[state + 1].first_arc):
                source = states + decoder.trellis.arcs[arc].source
                left, probability = nodes[source.node].tag, decoder.posteriors.of_arc[arc]
                if untagged_in_pair:
                    add_event(tables, tables.ngrams[1], left, 0, tag, probability)
                if untagged_in_triple and decoder.lattice.order == 3:
                    add_event(tables, tables.ngrams[2], source.tag_before, left, tag, probability)
    return 0


def add_expected(
    Decoder decoder, EncodedBatch batch, EncodedBatch counted, Table lexicon, Table caseless,
    ngrams, double amount, double floor, double[::1] confidence,
):
    """Add the batch's expected counts to these tables, and write its likeliest tags.

    `counted` is the same batch, encoded with their symbols. `caseless` may be None. An event adds
    `amount` times its probability, if the probability is at least `floor`. `confidence` receives
    the probability of each word's tag.

    Return the sum of the sentences' log Z, which under a generative model is the log-likelihood.
    """
    cdef ExpectedTables tables
    cdef EncodedSentence sentence
    cdef double log_total = 0
    cdef size_t s, i
    tables.lexicon, tables.amount, tables.floor = &lexicon.store, amount, floor
    tables.caseless = NULL if caseless is None else &caseless.store
    for s in range(3):
        tables.ngrams[s] = &(<Table?>ngrams[s]).store
    with nogil:
        for s in range(batch.n_sentences):
            sentence = batch.sentence(s)
            if sentence.length:
                decoder.search(sentence, True)
                count_sentence(decoder, sentence, counted.sentence(s), &tables)
                decoder.choose(sentence, True)
                for i in range(sentence.length):
                    confidence[sentence.first_token + i] = decoder.posteriors.of_node[
                        decoder.path[i]
                    ]
                log_total += decoder.posteriors.log_total
    return log_total
