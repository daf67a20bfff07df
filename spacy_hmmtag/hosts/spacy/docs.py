"""Makes a Doc from a text and the extents of its tokens, and writes gold words to it."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
from spacy.parts_of_speech import IDS as POS_IDS  # type: ignore[import-not-found]
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_hmmtag.corpus.docs import listed_words, main_word, set_noun_chunks, set_words_of_token
from spacy_hmmtag.hosts.spacy.tokens import DEP, HEAD, LEMMA, MORPH, POS, SENT_START, TAG
from spacy_hmmtag.sentence import Word
from spacy_hmmtag.util.noun_chunks import spans_of
from spacy_hmmtag.util.tag_sets import upos_error


def doc_of(vocab: Vocab, text: str, extents: Iterable[tuple[int, int]]) -> tuple[Doc, list[int]]:
    """Return a Doc whose text is `text`, and the number in it of each of the given tokens.

    Any whitespace beyond one space after a token becomes a token too, as with spaCy's tokenizer.
    """
    words: list[str] = []
    spaces: list[bool] = []
    numbers, done = [], 0
    for start, end in extents:
        if done < start:
            words.append(text[done:start])
            spaces.append(False)
        numbers.append(len(words))
        words.append(text[start:end])
        spaces.append(text[end : end + 1] == " ")
        done = end + spaces[-1]
    if done < len(text):
        words.append(text[done:])
        spaces.append(False)
    return Doc(vocab, words=words, spaces=spaces), numbers


def with_spaces(doc: Doc, spaces: Sequence[bool]) -> Doc:
    """Return a Doc with the same words and annotation, and a space after each flagged token."""
    attrs = [TAG, POS, MORPH, LEMMA, *([HEAD, DEP] if doc.has_annotation("DEP") else [SENT_START])]
    spaced = Doc(doc.vocab, [token.text for token in doc], list(spaces))
    return spaced.from_array(attrs, doc.to_array(attrs))  # type: ignore[arg-type]


def set_sentence_starts(doc: Doc, starts: list[int]) -> None:
    """Mark these tokens as starting sentences. The first sentence also takes any before it."""
    if len(doc):
        values = np.full(len(doc), -1, np.int64)
        values[[0, *starts[1:]]] = 1
        doc.from_array([SENT_START], values.astype(np.uint64))  # type: ignore[arg-type]


def annotate(doc: Doc, numbers: list[int], sizes: list[int], words: list[Word]) -> None:
    """Write one sentence's gold words to its Doc. The token `numbers[i]` has `sizes[i]` of them."""
    remaining, strings = iter(words), doc.vocab.strings
    token_of_word = np.repeat(numbers, sizes).tolist()
    has_tree = all(word.head is not None for word in words)
    rows = np.zeros((len(doc), 6), np.uint64)  # TAG, POS, MORPH, LEMMA, HEAD, DEP
    has_feats = any(word.feats for word in words)
    if has_chunks := all(word.noun_chunk for word in words):
        spans = spans_of([word.noun_chunk for word in words])
        chunks = [doc[token_of_word[start] : token_of_word[end - 1] + 1] for start, end in spans]
        set_noun_chunks(doc, np.array([(each.start_char, each.end_char) for each in chunks]))
    for number, size in zip(numbers, sizes, strict=True):
        own = list(islice(remaining, size))
        main = own[main_word([word.upos for word in own])] if size > 1 else own[0]
        if size > 1:
            more = ["head"] * has_tree + ["noun_chunk"] * has_chunks
            set_words_of_token(doc[number], listed_words(own, more))
        if main.upos is not None and main.upos not in POS_IDS:
            raise upos_error(main.upos)
        rows[number, :2] = strings.add(main.tag or ""), POS_IDS[main.upos or ""]
        if has_feats and main.feats is not None:
            rows[number, 2] = doc.vocab.morphology.add(main.feats)
        rows[number, 3] = strings.add(main.lemma or "")
        if has_tree:
            heads = [token_of_word[word.head - 1] if word.head else None for word in (main, *own)]
            head = next((head for head in heads if head != number), None)
            rows[number, 4] = ((number if head is None else head) - number) % 2**64
            rows[number, 5] = strings.add("ROOT" if head is None else "dep")
    doc.from_array([TAG, POS, MORPH, LEMMA], rows[:, :4])  # type: ignore[arg-type]
    if has_tree:
        doc.from_array([HEAD, DEP], rows[:, 4:])  # type: ignore[arg-type]
    if not has_tree or len(numbers) < len(doc):
        set_sentence_starts(doc, [0])
