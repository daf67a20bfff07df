"""Reads a spaCy Doc as sentences, for DocBin files and for the pipeline's Examples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from spacy_hmmtag.corpus.formats.line_format import MISSING, Extras
from spacy_hmmtag.sentence import ANALYSIS_FIELDS, Sentence, Word
from spacy_hmmtag.util.arrays import Ints
from spacy_hmmtag.util.noun_chunks import labels_of_tree

if TYPE_CHECKING:
    from spacy.tokens import Doc, Token

WORDS = "hmm_words"  # the extension that lists the words of a token such as "au"
_WORDS_TOKEN = "hmm_words_token"  # the text of the token that they were set for
_NOUN_CHUNKS = "hmm_noun_chunks"
WORD_FIELDS = ("form", *ANALYSIS_FIELDS)
NEGATION = "!"  # before a tag, it says that the word does not have it
_CONTENT_TAGS = frozenset(("ADJ", "ADV", "NOUN", "NUM", "PROPN", "VERB"))


def negated_tag(tag: str) -> str | None:
    """Return the tag that a `tag_` such as "!NN" rules out, or None if it is an ordinary one."""
    return tag[1:] if tag.startswith(NEGATION) and tag.strip(NEGATION) else None


def given_tag(tag: str) -> str | None:
    return None if negated_tag(tag) else tag or None


def main_word(upos: Sequence[str | None]) -> int:
    """Return which word speaks for its token: the first content word, or else the first."""
    return next((index for index, tag in enumerate(upos) if tag in _CONTENT_TAGS), 0)


def _key(name: str, offset: int) -> Any:
    """Return spaCy's own `user_data` key for an extension of the token at this offset."""
    return ("._.", name, offset, None)


def words_of_token(token: "Token") -> Any:
    """Return the token's `hmm_words`, or None if it was merged or split after they were set."""
    data = token.doc.user_data
    is_same = data.get(_key(_WORDS_TOKEN, token.idx), token.text) == token.text
    return data.get(_key(WORDS, token.idx)) if is_same else None


def set_words_of_token(token: "Token", words: Any) -> None:
    data = token.doc.user_data
    data[_key(WORDS, token.idx)], data[_key(_WORDS_TOKEN, token.idx)] = words, token.text


def listed_words(words: Sequence[Word], more: Sequence[str] = ()) -> list[dict[str, Any]]:
    """Return the value of `hmm_words` for a token with these words, with `more` of their fields."""
    return [{name: getattr(word, name) for name in (*WORD_FIELDS, *more)} for word in words]


def set_noun_chunks(doc: "Doc", extents: Ints) -> None:
    """Store each noun chunk's start and end in the Doc's text.

    Such offsets outlive a change of tokens, and spaCy moves their key when Docs are cut or joined.
    """
    for key in _noun_chunk_keys(doc):
        del doc.user_data[key]
    doc.user_data[_key(_NOUN_CHUNKS, 0)] = extents.astype("<i4").tobytes()


def _noun_chunk_keys(doc: "Doc") -> list[Any]:
    return [key for key in doc.user_data if isinstance(key, tuple) and _NOUN_CHUNKS in key]


def stored_noun_chunks(doc: "Doc") -> Ints | None:
    """Return what `set_noun_chunks` stored, as a line for each chunk, or None if it did not."""
    keys = sorted(_noun_chunk_keys(doc))
    parts = [np.frombuffer(doc.user_data[key], "<i4").astype(np.int64) + key[2] for key in keys]
    return np.concatenate(parts).reshape(-1, 2) if parts else None


def token_spans(doc: "Doc", extents: Ints) -> list[tuple[int, int]]:
    """Return the tokens that cover each of these extents in the Doc's text, without overlaps."""
    offsets, lengths = doc.to_array(["IDX", "LENGTH"]).astype(np.int64).reshape(-1, 2).T
    starts = np.searchsorted(offsets + lengths, extents[:, 0], "right")
    ends = np.searchsorted(offsets, extents[:, 1])
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    return list(zip(starts[starts < ends].tolist(), ends[starts < ends].tolist(), strict=True))


def sentences_of(doc: "Doc", extras: Extras) -> list[Sentence]:
    """Return the Doc's sentences that are not blank. A Doc that marks none is one sentence.

    Whitespace tokens are left out, and a token with `hmm_words` becomes those words.
    """
    strings = doc.vocab.strings
    rows = doc.to_array(["ORTH", "TAG", "POS", "IDX", "SENT_START", "MORPH", "LEMMA"]).tolist()
    tokens = [
        Word(strings[row[0]], given_tag(strings[row[1]]), strings[row[2]] or None) for row in rows
    ]
    for token, (*_, morph, lemma) in zip(tokens, rows, strict=True):
        if morph and "feats" in extras:
            token.feats = "" if strings[morph] == MISSING else strings[morph]
        # `spacy convert` keeps CoNLL-U's `_`.
        if lemma and "lemma" in extras and strings[lemma].strip(MISSING + " \t\n\r"):
            token.lemma = " ".join(strings[lemma].split())
    has_text = "text" in extras and not doc.has_unknown_spaces
    text, ends_known = doc.text if has_text else "", doc.has_annotation("SENT_START")
    offsets = [row[3] for row in rows]
    starts = [i for i, row in enumerate(rows) if i == 0 or row[4] == 1]
    if "noun_chunk" in extras:
        for token, label in zip(tokens, noun_chunk_labels(doc), strict=True):
            token.noun_chunk = label
    has_words, sentences = bool(doc.user_data), []
    for first, end in pairwise([*starts, len(rows)]):
        # `is_space` is set by a language's vocabulary, and a DocBin does not say its language.
        kept = [i for i in range(first, end) if not tokens[i].form.isspace()]
        if not kept:
            continue
        groups = [_words(tokens[i], words_of_token(doc[i]) if has_words else None) for i in kept]
        sentence = Sentence([word for words in groups for word in words], ends_known=ends_known)
        if not any(word.feats for word in sentence.words):  # as in CoNLL-U, they are unknown
            for word in sentence.words:
                word.feats = None
        if "head" in extras:
            _add_heads(doc, kept, groups)
        if has_text:
            for i, words in zip(kept, groups, strict=True):
                for word in words:
                    word.start, word.end = offsets[i], offsets[i] + len(tokens[i].form)
            sentence.start = offsets[kept[0]]
            sentence.text = text[sentence.start : sentence.words[-1].end]
        sentences.append(sentence)
    return sentences


def noun_chunk_labels(doc: "Doc") -> Sequence[str | None]:
    """Return each token's label: by its sentence's tree if that is UD's, or else as stored."""
    labels: list[str | None] = [None] * len(doc)
    if (extents := stored_noun_chunks(doc)) is not None:
        labels = ["O"] * len(doc)
        for start, end in token_spans(doc, extents):
            labels[start:end] = ["B", *"I" * (end - start - 1)]
    for span in doc.sents if doc.has_annotation("DEP") else ():
        first, end = span.start, span.end
        heads = [0 if token.head.i == token.i else token.head.i - first + 1 for token in span]
        found = labels_of_tree([t.pos_ or None for t in span], heads, [t.dep_ for t in span])
        labels[first:end] = found or labels[first:end]
    return labels


def _words(token: Word, listed: Sequence[Mapping[str, Any]] | None) -> list[Word]:
    """Return a token's words. The main one takes the token's tags, which may be corrections."""
    if not listed:
        return [token]
    try:
        words = [Word(**each) for each in listed]
    except TypeError:
        raise ValueError(
            f"token._.{WORDS} must be None or a list such as [{{'form': 'à', 'tag': 'P'}}, ...], "
            f"not {listed!r:.60}."
        ) from None
    main = main_word([word.upos for word in words])
    given = {name: value for name in ANALYSIS_FIELDS if (value := getattr(token, name)) is not None}
    words[main] = replace(words[main], **given)
    return words


def _add_heads(doc: "Doc", kept: list[int], groups: list[list[Word]]) -> None:
    """Give each token's main word its head, if that is in the sentence.

    The others hang on it, unless `hmm_words` gave them heads.
    """
    numbers, count = {}, 0
    mains = [main_word([word.upos for word in words]) for words in groups]
    for i, words, main in zip(kept, groups, mains, strict=True):
        numbers[i] = count + main + 1
        count += len(words)
    for i, words, main in zip(kept, groups, mains, strict=True):
        if doc[i].has_head() and any(word.head is None for word in words):
            for word in words:
                word.head = numbers[i]
            head = doc[i].head.i
            words[main].head = 0 if head == i else numbers.get(head)
