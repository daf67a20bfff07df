"""From sentences with spaces to the counts of cuts, joins, multiword tokens and attachments.

These are the counts that equations 25 and 27 read.
"""

from libc.stdint cimport int64_t

from spacy_hmmtag.core.kernels cimport Chunk, Chunks


def count_spaced(counts, list sentences, int64_t amount):
    """Add `amount` for each gap and token of a list of `SpacedSentence`.

    One that `is_split` says nothing of where text is cut, so only its joins are counted.
    """
    cdef Chunks chunks = Chunks()
    cdef JoinModel joins = JoinModel(counts)
    # Most chunks and tokens repeat, so they are gathered first and described once.
    cdef dict chunk_amounts = {}, token_amounts = {}, expansions
    cdef list ends, cuts
    cdef str text
    cdef size_t i, first
    cdef Py_ssize_t token, start
    cdef Chunk chunk
    cdef bint is_joined, is_split
    for text, ends, expansions, _, is_split in sentences:
        chunks.scan([text])
        token = first = 0
        for i in range(chunks.size):
            chunk, cuts = chunks.items[i], []
            start = chunk.start
            while token < len(ends) and <Py_ssize_t>ends[token] <= chunk.end:
                if first == i and not is_split:  # with another `first`, it is a word with spaces
                    key = text[start:ends[token]], expansions.get(token, ())
                    token_amounts[key] = token_amounts.get(key, 0) + amount
                start, token = ends[token], token + 1
                if start < chunk.end:
                    cuts.append(start - chunk.start)
                    first = i
            if not is_split:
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
    return chunk_amounts


def count_units(counts, dict chunk_amounts):
    """Count attachments and names, given what `count_spaced` returned."""
    cdef Attachments attachments = Attachments(counts)
    cdef CutModel cut_model = CutModel(counts)
    cdef Py_ssize_t start, end
    cdef int attachment
    cdef str text
    for (text, _, cuts), amount in chunk_amounts.items():
        start = attachment = 0
        for end in (*cuts, len(text)):
            attachment = TO_LEFT * (attachment >= TO_RIGHT)
            if end < len(text) and is_letter(text[end - 1]) and is_letter(text[end]):
                attachment |= TO_RIGHT
            attachments.add(text[start:end], attachment, amount)
            start = end
        cut_model.count_names(text, cuts, amount)
