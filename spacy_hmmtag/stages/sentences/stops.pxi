"""Gives each gap between chunks its first odds of being a sentence's end, before words are found.

Equation 29 of docs/models.md, with the rules that hold in any language.
"""

cimport cython
from libc.math cimport INFINITY, log

from spacy_hmmtag.core.kernels cimport (
    CITATION,
    CLOSING,
    INITIALS,
    LABEL,
    LOWER_CASE,
    NO_WORD,
    NUMBER,
    OPENING,
    QUOTE,
    Chunk,
    Chunks,
    ChunkType,
    is_line_end,
    logit,
)

from spacy_hmmtag.core.text.weights import WEIGHTS

AFTER_ABBREVIATION_TERMS = (
    *("bias", "stops", "before a starter", "before a name", "before initials"),
    *("in gold text", "last in gold text"),
)


cdef enum:
    N_AFTER_TERMS = 7
    MAX_QUOTATION = 200  # chunks
    MAX_SPEECH_TAG = 4  # chunks
    MAX_FINAL_MARKS = 8  # chunks without a word at the end of a line

cdef double SURE = 100  # the log odds of an end that a rule makes


cdef inline bint is_lone_stop(const Chunk* chunk) noexcept nogil:
    return chunk.end - chunk.start == 1 and chunk.type.last_mark == c"."


@cython.final
cdef class Stops:
    """Sets the `end_odds` of chunks, for one thread."""

    cdef EndModel ends
    cdef Abbreviations abbreviations
    cdef Chunks ellipsis
    cdef double weights[N_AFTER_TERMS]
    cdef size_t quoted_until  # the chunk up to which a quotation is taken to be open
    cdef object lone_marks  # a cache
    cdef list examples  # while `examples_in` runs

    def __init__(self, workspace):
        self.ends, self.abbreviations = EndModel(workspace.counts), Abbreviations(workspace)
        self.weights = [WEIGHTS["after abbreviations"][name] for name in AFTER_ABBREVIATION_TERMS]
        self.ellipsis = Chunks(workspace.words)
        self.ellipsis.scan(["..."])

    def follow(self, workspace, update):
        self.ends.follow()
        self.lone_marks = None
        return True

    def has_lone_marks(self):
        if self.lone_marks is None:
            self.lone_marks = self.ends.has_lone_marks()
        return self.lone_marks

    def mark(self, Chunks chunks, list is_counted):
        """Set `end_odds` inside each line.

        `is_counted` says of each text whether it is spaced like the counted ones, so that their
        counts apply.
        """
        cdef OpenSentence sentence = OpenSentence(0, 0, False, False)
        cdef Chunk* chunk
        cdef size_t i
        self.quoted_until = 0
        for i in range(chunks.size):
            chunks.items[i].is_counted = is_counted[chunks.items[i].text_number] is True
        with nogil:
            for i in range(chunks.size):
                chunk = chunks.items + i
                extend(&sentence, chunk.type)
                if chunk.type.is_quote or is_line_end(chunk):
                    self.note_quote(chunk, i)
                if not is_line_end(chunk):
                    chunk.end_odds = self.odds_after(chunks, i, &sentence)
                if chunk.end_odds > 0:
                    sentence = OpenSentence(i + 1, 0, False, False)

    def examples_in(self, Chunks chunks):
        """Do what `mark` does, and return what was weighed, for fitting.

        An item has the name of the weights, the text's number, the gap's offset and the terms.
        """
        self.examples = []
        self.mark(chunks, [True] * len(chunks.texts))
        examples, self.examples = self.examples, None
        return examples

    cdef inline void note_quote(self, const Chunk* chunk, size_t i) noexcept nogil:
        """Note whether a quotation is open after chunk `i`. One may span several sentences."""
        cdef bint opens = chunk.type.case != NO_WORD and chunk.type.first_mark == c'"'
        self.quoted_until = i + MAX_QUOTATION if opens and not is_line_end(chunk) else 0

    cdef double odds_after(
        self, Chunks chunks, size_t i, const OpenSentence* sentence
    ) except? 1 nogil:
        """Return the log odds of an end after chunk `i`, which is not the last of its line."""
        cdef Chunk* chunk = chunks.items + i
        cdef const ChunkType* own = chunk.type
        cdef ChunkType right = chunk[1].type[0]
        if not sentence.has_content or own.role == OPENING or trails(chunk + 1):
            return -INFINITY
        if right.role == QUOTE and (
            i < self.quoted_until or not is_line_end(chunk + 1) and trails(chunk + 2)
        ):
            return -INFINITY
        if right.case == NO_WORD and has_only_marks(chunk + 1):
            return -INFINITY
        if right.case == LOWER_CASE and ends_aside(chunk, chunks.items + sentence.first):
            return -INFINITY
        if right.role == OPENING:
            right = chunk[2].type[0]
            right.first_mark = chunk[1].type.first_mark
        if is_lone_stop(chunk) and is_lone_stop(chunk - 1):
            chunk.type = self.ellipsis.items[0].type
            if right.case == LOWER_CASE:
                return -INFINITY
        elif own.role in (CLOSING, QUOTE, CITATION) and i > sentence.first and follows_stop(chunk):
            chunk.type = (chunk - 1).type  # the end that its stop makes falls after this chunk
        cdef double odds = logit(prior_after(chunk.type))
        if chunk.is_counted:
            odds = self.ends.log_odds(chunks, i, &right, sentence)
        if self.examples is not None and odds > -INFINITY:
            with gil:
                self.note("stops", chunk, self.ends.latest_terms())
        if own.has_stop and (
            own.role in (INITIALS, LABEL)
            or own.last_mark == c'"'
            or own.last_mark == c"." and (is_short_word(own) or self.abbreviations.has_lists())
        ) and chunk.type == own:
            with gil:
                return self.revised(chunk, odds)
        return odds

    cdef double revised(self, Chunk* chunk, double odds) except? 1:
        """Return the log odds after a chunk whose stop may belong to a word or to a quotation."""
        if chunk.type.last_mark == c'"':
            if self.is_speech_tag(chunk):
                return -INFINITY
            return SURE if self.abbreviations.capital_of(chunk + 1) == STARTER else odds
        cdef Stopped word = self.abbreviations.look_up(chunk)
        if not (word.is_listed or word.in_gold.total or has_initials(chunk.type)):
            return odds
        cdef int capital = NO_CAPITAL
        if not has_initials(chunk[1].type):
            capital = self.abbreviations.capital_of(chunk + 1)
        if capital == STARTER:
            return SURE
        if word.is_listed or odds == -INFINITY:
            odds = -INFINITY
        else:
            odds = self.after_abbreviation(chunk, odds, capital, word.in_gold)
        chunk.is_abbreviation = odds <= 0
        return odds

    cdef double after_abbreviation(
        self, const Chunk* chunk, double odds, int capital, Seen in_gold
    ) except? 1:
        cdef double terms[N_AFTER_TERMS]
        terms[:5] = [1, odds, capital == STARTER, capital == NAME, has_initials(chunk[1].type)]
        terms[5], terms[6] = in_gold.total > 0, log((in_gold.at_edge + 1) / (inside(in_gold) + 1))
        if self.examples is not None:
            self.examples.pop()
            self.note("after abbreviations", chunk, terms)
        return weighted_sum(self.weights, terms, N_AFTER_TERMS)

    cdef bint is_speech_tag(self, const Chunk* chunk) except -1:
        """Return whether words such as `Mary asked.` follow a quoted question or exclamation."""
        cdef size_t size
        if chunk.type.tail >> 32 not in b"?!" or chunk[1].type.first_mark:
            return False
        if chunk[1].type.case == LOWER_CASE:
            return True
        for size in range(1, MAX_SPEECH_TAG + 1):
            if chunk[size].type.last_mark or is_line_end(chunk + size):
                break
        return (
            size > 1
            and chunk[size].type.case == LOWER_CASE
            and chunk[size].type.last_mark in b".,"
            and self.abbreviations.capital_of(chunk + 1) == NAME
        )

    cdef int note(self, str name, const Chunk* chunk, terms) except -1:
        self.examples.append((name, chunk.text_number, chunk.end, terms))
        return 0


cdef inline bint has_initials(const ChunkType* chunk) noexcept nogil:
    """Return whether it is like `J.`, `U.S.` or `e.g.`. A label such as `I.` may be one too."""
    return chunk.role == INITIALS or (
        chunk.role == LABEL and chunk.case != NUMBER and chunk.length == 1 and chunk.tail == c"."
    )


cdef inline bint trails(const Chunk* chunk) noexcept nogil:
    """Return whether the chunk belongs to the sentence before it, as `»` and a joined `[4]` do."""
    if chunk.type.role == CITATION:
        return chunk.start == (chunk - 1).end
    return chunk.type.role == CLOSING


cdef inline bint ends_aside(const Chunk* chunk, const Chunk* first) noexcept nogil:
    """Return whether a stop lies in brackets, as in `(why?)`, that hold only part of a sentence."""
    return chunk.type.has_stop and chunk.type.last_mark == c")" and first.type.first_mark != c"("


cdef bint has_only_marks(const Chunk* chunk) noexcept nogil:
    """Return whether the rest of the line, from this chunk on, is a few chunks without a word."""
    cdef size_t i
    for i in range(MAX_FINAL_MARKS):
        if chunk[i].type.case != NO_WORD:
            return False
        if is_line_end(chunk + i):
            break
    return True


cdef inline bint follows_stop(const Chunk* chunk) noexcept nogil:
    """Return whether a chunk that is no stop or comma of its own comes after a stop."""
    return (chunk - 1).type.has_stop and not (chunk.type.has_stop or chunk.type.last_mark in b",;:")
