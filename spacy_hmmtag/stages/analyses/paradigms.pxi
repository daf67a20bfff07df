"""Counts which analyses the gold words have had with each *cue*: equation 20 of docs/models.md.

A cue is something that a word shares with others, such as being a known lemma plus `-ed`, or having
some entry in a lexicon. These counts are derived, once for each distinct gold analysis.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    UNIT,
    Key,
    Row,
    Store,
    Symbols,
    Table,
    cell_at,
    find1,
    find_key,
    store_of,
    witten_bell,
    write_text,
)
from spacy_hmmtag.util.hashing cimport hash_text, mix
from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.util.strings cimport as_string, lower_case

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.tagger import tables as tagger_tables
from spacy_hmmtag.stages.analyses.lemmas import tables as lemma_tables
from spacy_hmmtag.util.features import full_tag
from spacy_hmmtag.util.tag_sets import UD_TAGS


cdef enum:
    NO_UPOS = 17  # after the UD tags
    N_CLASSES = 18
    CLASS_BITS = 5  # a *label* is a full tag's id, or 0, and then these bits for its class
    CLASS_MASK = 31


cdef enum CueSource:
    LEMMA  # the word is a known lemma with another ending
    LIKE_LEMMA  # the same, for a lemma with the same gender or aspect
    SIBLING  # its stem has another ending in raw text
    ENTRY  # a lexicon has it with these tags, or with this edit
    EXACT_ENTRY  # the same, and its lemma has this ending
    ENTRY_ENDING  # whatever its edit, its lemma has this ending
    ENTRY_LEMMA  # or is this lemma
    N_CUE_SOURCES


cdef enum:
    MIN_STEM = 2
    MAX_LOST = 8  # letters of a word after its stem
    MAX_GAINED = 5  # those of its lemma
    N_STEM_CONTEXTS = 3  # a rule also counts with the stem's last letter, and its last two
    MAX_SIBLINGS = 24  # endings of a stem; one with more says nothing of a word
    MAX_CUES = 4 * MAX_SIBLINGS + 10 * MAX_ENTRIES
    # An ending's code has the hash of its letters, then its lemma's kind, then its class.
    KIND_BITS = 8


cdef double PRIOR_TRUST = 0.998  # so that a list with no gold word is believed


cdef struct Cue:
    CueSource source
    uint64_t code


cdef struct Trust:
    # Counts of distinct gold analyses: all, and those whose word a lexicon lists.
    int64_t n_gold, n_listed
    int64_t n_with_class, n_same_class  # among those, with any class listed and with their own
    int64_t n_with_features, n_same_features


cdef inline Key stem_key(const uint32_t* stem, size_t size) noexcept nogil:
    return key_of(1, hash_text(stem, size))


cdef inline uint64_t rule_code(
    const uint32_t* word, size_t length, size_t stem, size_t context
) noexcept nogil:
    """Return the hash of what follows a stem, with this many of the stem's last letters."""
    return mix(hash_text(word + stem - context, length - stem + context), context + 1)


cdef inline Key rule_key(uint64_t code, uint32_t ending, CueSource source) noexcept nogil:
    if source == LEMMA:
        ending &= ~(((1 << KIND_BITS) - 1) << CLASS_BITS)
    return key_of(code, <uint64_t>ending << 8 | source)


@cython.final
cdef class Paradigms:
    """The stems of the known lemmas, and the labels of each cue. All threads share it."""

    cdef object counts
    cdef Symbols symbols
    cdef EditRules rules  # which parses the analyses
    cdef Table stems  # a stem -> the codes of the endings that make it a known lemma
    cdef Table labels  # a cue -> label; it also has a row for each ending that some word lost
    cdef Table agreeing  # a listed edit -> whether it gave the gold lemma
    cdef readonly Lexicons lexicons
    cdef Store* raw_endings
    cdef Trust trust
    cdef CountQueue queue
    cdef size_t n_full_tags, longest_ending, n_ending_codes
    cdef dict label_of_tags
    cdef uint32_t* lemma  # room for one

    def __init__(self, counts, EditRules rules):
        self.counts, self.symbols, self.rules = counts, counts.symbols, rules
        self.label_of_tags, self.queue = {}, CountQueue()
        self.stems, self.labels, self.agreeing = Table(2), Table(2), Table(2)
        self.lexicons = Lexicons(counts, rules)
        self.raw_endings = store_of(counts, tagger_tables.ENDINGS)
        self.longest_ending = tagger_tables.LONGEST_ENDING
        self.n_ending_codes = schema.N_ENDING_CODES
        self.n_full_tags = len(counts.tag_set(schema.FEATURES).tags)
        self.add_cells(counts.cells(lemma_tables.ANALYSES).fields, 1)

    def __dealloc__(self):
        release(self.lemma)

    def follow(self, update):
        """Count the analyses that an `Update` brings or takes, unless it changed a cue or label."""
        if update.has((schema.DICTIONARY, schema.RAW)):
            return False
        if self.n_full_tags != len(self.counts.tag_set(schema.FEATURES).tags):
            return False
        if lemma_tables.ANALYSES in update.cells:
            self.add_cells(update.turned_over(lemma_tables.ANALYSES), update.sign)
        return True

    cdef uint32_t label_of(self, Analysis analysis) except? 0:
        tags = analysis.word_class, analysis.feats
        if tags not in self.label_of_tags:
            tag = self.counts.tag_set(schema.FEATURES).tag_ids([full_tag(*tags)])[0]
            upos = UD_TAGS.index(tags[0]) if tags[0] in UD_TAGS else NO_UPOS
            self.label_of_tags[tags] = (0 if tag == ABSENT else int(tag)) << CLASS_BITS | upos
        return self.label_of_tags[tags]

    cdef int add_cells(self, const uint32_t[:, :] fields, int64_t sign) except -1:
        cdef Cue cues[MAX_CUES]
        cdef Analysis analysis
        cdef const uint32_t* word
        cdef uint32_t label, symbol
        cdef size_t i, c, length, n_cues
        for i in range(fields.shape[0]):
            symbol, analysis = fields[i, 0], self.rules.analysis(fields[i, 1])
            if analysis.is_typo or not analysis.word_class:
                continue
            word, label = self.symbols.text + self.symbols.starts[symbol], self.label_of(analysis)
            length = self.symbols.starts[symbol + 1] - self.symbols.starts[symbol]
            self.add_lemma(word, length, analysis, label, sign)
            n_cues = self.write_siblings(word, length, cues)
            self.trust.n_gold += sign
            entries = self.lexicons.entries_of(hash_text(word, length))
            if entries:
                n_cues += self.write_entries(word, length, entries, cues + n_cues)
                self.compare_tags(analysis, entries, sign)
                self.compare_lemmas(plain(as_string(word, length)), analysis, entries, sign)
            for c in range(n_cues):
                key = key_of(cues[c].source, cues[c].code)
                self.queue.add(&self.labels.store, key, label, sign)
        return self.queue.flush()

    cdef Py_ssize_t spell_lemma(self, const uint32_t* word, size_t length, Edit edit) except -1:
        """Write the word's lemma in lower case to `lemma`, and return its length."""
        cdef size_t i, start = len(edit.lost_prefix), size = len(edit.new_prefix)
        cdef size_t end = length - min(length, <size_t>len(edit.lost_suffix))
        self.lemma = write_text(edit.new_prefix, self.lemma, 0)
        self.lemma = <uint32_t*>grow(self.lemma, (size + length + 1) * sizeof(uint32_t))
        for i in range(start, end):
            self.lemma[size], size = word[i], size + 1
        self.lemma = write_text(edit.new_suffix, self.lemma, size)
        size += len(edit.new_suffix)
        for i in range(size):
            self.lemma[i] = lower_case(self.lemma[i])
        return size

    cdef int add_lemma(
        self, const uint32_t* word, size_t length, Analysis analysis, uint32_t label, int64_t sign
    ) except -1:
        """Count the stems of an analysis's lemma, and the rule that leads from it to the word."""
        cdef size_t size = self.spell_lemma(word, length, analysis.edit), stem, context
        if max(size, length) > MAX_INFLECTED:
            return 0
        cdef uint32_t ending, tags = analysis.kind << CLASS_BITS | label & CLASS_MASK
        for stem in range(max(<size_t>MIN_STEM, size - min(size, <size_t>MAX_GAINED)), size + 1):
            ending = self.ending_code(stem, size) | tags
            self.queue.add(&self.stems.store, stem_key(self.lemma, stem), ending, sign)
        stem = 0
        while stem < min(size, length) and word[stem] == self.lemma[stem]:
            stem += 1
        if stem < MIN_STEM or length - stem > MAX_LOST or size - stem > MAX_GAINED:
            return 0
        ending = self.ending_code(stem, size) | tags
        self.queue.add(&self.labels.store, key_of(rule_code(word, length, stem, 0), 0), 0, sign)
        for context in range(N_STEM_CONTEXTS):
            code = rule_code(word, length, stem, context)
            self.queue.add(&self.labels.store, rule_key(code, ending, LEMMA), label, sign)
            self.queue.add(&self.labels.store, rule_key(code, ending, LIKE_LEMMA), label, sign)
        return 0

    cdef inline uint32_t ending_code(self, size_t stem, size_t size) noexcept:
        return (hash_text(self.lemma + stem, size - stem) & 0x3FFFF) << KIND_BITS + CLASS_BITS

    cdef size_t write_siblings(self, const uint32_t* word, size_t length, Cue* cues) noexcept nogil:
        """Write a cue for each other ending of the word's stems, and return their number."""
        cdef size_t cut, i, size = 0
        cdef uint64_t own
        cdef const Row* row
        for cut in range(self.longest_ending + 1 if self.raw_endings.n_rows else 0):
            if length <= cut + MIN_STEM:
                break
            row = find1(self.raw_endings, self.symbols.find(word, length - cut))
            own = hash_text(word + length - cut, cut) % self.n_ending_codes
            for i in range(row.size * (row.size <= MAX_SIBLINGS)):
                cues[size] = Cue(SIBLING, own << 32 | cell_at(row, i).outcome)
                size += cell_at(row, i).outcome != own
        return size

    cdef Py_ssize_t write_entries(
        self, const uint32_t* word, size_t length, list entries, Cue* cues
    ) except -1:
        """Do the same for the word's entries in the lexicons."""
        cdef Analysis each
        cdef size_t i, n_letters, ending, size = 0
        for each in entries:
            n_letters = self.spell_lemma(word, length, each.edit)
            cues[size] = Cue(ENTRY_LEMMA, mix(hash_text(self.lemma, n_letters), each.class_code))
            cues[size + 1] = Cue(ENTRY, mix(each.tags_code, each.edit_code))
            size += 2
            if each.word_class:
                cues[size], size = Cue(ENTRY, each.tags_code), size + 1
            for i in range(1, 5):
                ending = min(n_letters, i)
                code = mix(hash_text(self.lemma + n_letters - ending, ending), each.class_code)
                cues[size].source = ENTRY if i == 1 else EXACT_ENTRY
                cues[size].code, size = mix(mix(code, each.edit_code), each.tags_code), size + 1
                if i > 1:
                    cues[size], size = Cue(ENTRY_ENDING, mix(code, each.spelling)), size + 1
        return size

    cdef int compare_tags(self, Analysis gold, list entries, int64_t sign) except -1:
        """Count how far the entries of a word agree with one of its gold analyses."""
        cdef Analysis each
        cdef bint has_class = False, has_features = False, same_class = False, same_features = False
        for each in entries:
            has_class |= each.word_class != ""
            has_features |= each.feats != "?"
            same_class |= each.word_class in (gold.word_class, gold.tag or None)
            same_features |= each.word_class == gold.word_class and each.feats == gold.feats
        self.trust.n_listed += sign
        self.trust.n_with_class += sign * has_class
        self.trust.n_same_class += sign * same_class
        self.trust.n_with_features += sign * has_features
        self.trust.n_same_features += sign * same_features
        return 0

    cdef int compare_lemmas(self, str lower, Analysis gold, list entries, int64_t sign) except -1:
        """Count the entries that give the gold lemma or, if none does, all as wrong."""
        cdef str word = as_spelled(lower, gold)
        cdef Key keys[3]
        cdef Analysis each
        cdef size_t i
        lemma = gold.edit.apply(word, lower)
        right = [each for each in entries if each.edit.apply(word, lower) == lemma]
        for each in right or entries:
            write_trust_keys(each, gold.spelling, gold.word_class, gold.tag, keys)
            for i in range(3):
                self.queue.add(&self.agreeing.store, keys[i], len(right) > 0, sign * UNIT)
        return 0

    cdef double trust_in(self, Analysis entry, int spelling, str word_class, str tag) except -1:
        """Return how likely an entry is to give the lemma of a word of this case, class and tag."""
        cdef Key keys[3]
        cdef double rate = PRIOR_TRUST
        cdef size_t i
        write_trust_keys(entry, spelling, word_class, tag, keys)
        for i in range(3):
            rate = witten_bell(find_key(&self.agreeing.store, keys[i]), True, rate, 1)
        return rate


cdef int write_trust_keys(
    Analysis entry, int spelling, str word_class, str tag, Key* keys
) except -1:
    """Write three keys, each the parent of the next: for any word, its class and the edit."""
    cdef bint fits = entry.word_class in ("", word_class, tag)
    cdef uint64_t code = 1 + (entry.spelling == spelling) + 2 * fits
    keys[0], code = key_of(code, 0), hash_string(word_class, 0, code << 32)
    keys[1], keys[2] = key_of(code, 0), key_of(code, entry.edit_code)
    return 0
