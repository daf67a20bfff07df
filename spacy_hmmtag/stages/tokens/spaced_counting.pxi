"""From sentences with spaces to the counts of cuts, joins and multiword tokens.

These are the counts that equations 25 to 27 read.
"""

from libc.stdint cimport int64_t

from spacy_hmmtag.core.kernels cimport Chunk, Chunks


def count_spaced(counts, list sentences, int64_t amount):
    """Add `amount` for each gap and token of a list of `SpacedSentence`."""
    cdef Chunks chunks = Chunks()
    cdef JoinModel joins = JoinModel(counts)
    # Most chunks and tokens repeat, so they are gathered first and described once.
    cdef dict chunk_amounts = {}, token_amounts = {}, expansions
    cdef list ends, cuts
    cdef str text
    cdef size_t i, first
    cdef Py_ssize_t token, start
    cdef Chunk chunk
    cdef bint is_joined
    for text, ends, expansions, _ in sentences:
        chunks.scan([text])
        token = first = 0
        for i in range(chunks.size):
            chunk, cuts = chunks.items[i], []
            start = chunk.start
            while token < len(ends) and <Py_ssize_t>ends[token] <= chunk.end:
                if first == i:  # or else it ends a word with spaces
                    key = text[start:ends[token]], expansions.get(token, ())
                    token_amounts[key] = token_amounts.get(key, 0) + amount
                start, token = ends[token], token + 1
                if start < chunk.end:
                    cuts.append(start - chunk.start)
                    first = i
            key = text[chunk.start:chunk.end], i + 1 == chunks.size, tuple(cuts)
            chunk_amounts[key] = chunk_amounts.get(key, 0) + amount
            if i + 1 < chunks.size:
                is_joined = start < chunk.end
                joins.add(chunks, first, i, is_joined, amount)
                first = first if is_joined else i + 1
    CutModel(counts).count(chunk_amounts)
    multiword = MultiwordModel(counts)
    for (text, words), total in token_amounts.items():
        multiword.add(text, words, total)
