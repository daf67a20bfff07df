"""What a word's own tag implies of its UD tag: equation 17 of docs/models.md."""

cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport (
    LOWER,
    N_COLUMNS,
    TAG,
    UNIT,
    Key,
    Row,
    Store,
    Table,
    cell_at,
    count_of,
    find1,
    find2,
    find_key,
    store_of,
    witten_bell,
)

from spacy_hmmtag.core.counts.counting import upos_ids
from spacy_hmmtag.stages.analyses.ud_tags import tables as ud_tables
from spacy_hmmtag.stages.analyses.ud_tags.counting import WordsOfTags
from spacy_hmmtag.util.tag_sets import UD_TAGS


def ud_ids(tags):
    return upos_ids([name if name in UD_TAGS else None for name in tags], NO_UPOS)


@cython.final
cdef class ImpliedTags:
    """Reads the tables that pair own tags with UD tags."""

    cdef object counts
    cdef Table of_tag  # P₀
    cdef const uint32_t[::1] as_ud_tag  # for an own tag that is one
    cdef Store* tables[3]  # P₁ to P₃
    cdef double strengths[3]

    def __init__(self, workspace):
        self.counts, self.of_tag = workspace.counts, workspace.shared(WordsOfTags).table
        self.as_ud_tag = ud_ids(self.counts.tags)
        for i, table in enumerate(ud_tables.IMPLYING_TABLES):
            self.tables[i], self.strengths[i] = store_of(self.counts, table.name), table.strength

    def follow(self, workspace, update):
        return True

    cdef inline double prior(self, uint32_t tag, uint32_t upos) noexcept nogil:
        """Return P₀ of the UD tag, or of NO_UPOS."""
        cdef const Row* row = find1(&self.of_tag.store, tag)
        return count_of(row, upos) / <double>row.total if row.size else self.as_ud_tag[tag] == upos

    cdef inline uint32_t only_tag(self, const uint32_t* line, uint32_t tag) noexcept nogil:
        """Return the word's UD tag with this own tag if its neighbours cannot change that.

        They cannot if the pair has had one UD tag alone, and more than once. Else return ABSENT.
        """
        cdef const Row* row = find1(&self.of_tag.store, tag)
        if row.size <= 1:
            return row.only if row.size else self.as_ud_tag[tag]
        row = find2(self.tables[0], tag, line[<int>LOWER])
        return row.only if row.size == 1 and row.total > 1.01 * UNIT else <uint32_t>ABSENT

    cdef void add(
        self, const uint32_t* line, uint32_t tag, float weight, float* shares
    ) noexcept nogil:
        """Add `weight` times each UD tag's probability, were the word to have this own tag."""
        cdef uint32_t upos = self.only_tag(line, tag), lower = line[<int>LOWER]
        if upos != ABSENT:
            shares[upos] += weight
            return
        cdef const uint32_t* tags = line + <int>TAG
        cdef const Row* row = find1(&self.of_tag.store, tag)
        cdef const Row* own = find2(self.tables[0], tag, lower)
        cdef const Row* right = find_key(self.tables[1], Key(tag, lower, tags[<int>N_COLUMNS], 0))
        cdef uint32_t before = (tags - <int>N_COLUMNS)[0]
        cdef const Row* left = find_key(self.tables[2], Key(before, tag, lower, 0))
        cdef double scores[NO_UPOS]
        cdef double of_word, total = 0
        cdef size_t i, size = min(row.size, <size_t>NO_UPOS)
        for i in range(size):
            upos = cell_at(row, i).outcome
            of_word = witten_bell(own, upos, self.prior(tag, upos), self.strengths[0])
            scores[i] = witten_bell(right, upos, of_word, self.strengths[1])
            scores[i] *= witten_bell(left, upos, of_word, self.strengths[2]) / of_word
            total += scores[i]
        for i in range(size):
            shares[cell_at(row, i).outcome] += weight * scores[i] / total
