"""Segmentation and tagging of PKU's test lines, with their spaces removed."""

import itertools
from functools import partial

import jieba.posseg
from cache import trained
from measuring import OURS, cold, learned, table, timed
from peers import CHARACTER_CRF
from speed import in_turns
from splits import Split, load_split

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.tokens.unspaced.tables import ACCESSORS

BATCHED = "The same, by `annotate_texts`"
LONG_TEXTS = (100_000, 1_000_000)
GOLD_LINES, RAW_LINES = (250, 1000, 4000, 13_000), 4000


def spans(sents):
    """Return the set of `(line, start, word, tag)` for all the words."""
    return {
        (line, start, word, tag)
        for line, sent in enumerate(sents)
        for (word, tag), start in zip(
            sent, itertools.accumulate((len(word) for word, _ in sent), initial=0), strict=False
        )
    }


def scores(found, gold, vocabulary):
    """Return word F, word-and-tag F, and recall on unknown words, in %."""
    found, gold = spans(found), spans(gold)
    words, gold_words = ({span[:3] for span in each} for each in (found, gold))
    unknown = {span for span in gold_words if span[2] not in vocabulary}
    total = len(found) + len(gold)
    return [
        200 * len(words & gold_words) / total,
        200 * len(found & gold) / total,
        100 * len(words & unknown) / len(unknown),
    ]


def character_places(sent):
    """Return each character with its place in its word: Beginning, Middle, End or Single."""
    return [
        pair
        for word, _ in sent
        for pair in zip(word, "S" if len(word) == 1 else f"B{'M' * (len(word) - 2)}E", strict=True)
    ]


def crf_segmenter(split):
    """Return a function that segments text with a character CRF trained on this split."""
    places = Split(split.name, [character_places(sent) for sent in split.train], [], [])
    tag_sents = CHARACTER_CRF.load(trained("character CRF", CHARACTER_CRF, places)[0])

    def segment(text):
        starts = [i for i, place in enumerate(tag_sents([text])[0]) if place in "BS" or not i]
        return [(text[start:end], None) for start, end in itertools.pairwise([*starts, len(text)])]

    return segment


def jieba_segment(text):
    return [(pair.word, pair.flag) for pair in jieba.posseg.cut(text)]


def raw_text_row(split, n_lines):
    """Return the scores of a model of this many lines, before and after it reads raw text."""
    gold = split.train[:n_lines]
    model, vocabulary = learned(gold, "chinese"), {word for sent in gold for word, _ in sent}
    lines = [*(split.train + split.dev)[-RAW_LINES:], *split.test]
    texts = ["".join(word for word, _ in sent) for sent in lines]

    def cell(model):
        found = list(map(model.segment, texts[RAW_LINES:]))
        word_f, _, recall = scores(found, split.test, vocabulary)
        return f"{word_f:.2f} ({recall:.1f})"

    before = cell(model)
    model.adapt(texts)
    ablated = model.copy()
    with ablated.engine.changing() as state:
        for name in set(state.counts.names()) - set(ACCESSORS):
            if name.startswith(schema.RAW):
                state.counts.drop_table(name)
    return [n_lines, before, cell(ablated), cell(model)]


def tables(corpora):
    """Yield the name and Markdown of the tables "chinese", "new words" and "unbroken"."""
    split = load_split(corpora, "PKU")
    model, crf = learned(split.train, "chinese"), crf_segmenter(split)
    texts = ["".join(word for word, _ in sent) for sent in split.test]
    vocabulary = {word for sent in split.train for word, _ in sent}

    def warmed():
        fresh = cold(model)
        fresh.segment("。")
        return fresh.segment

    jieba_segment("。")  # which loads its dictionary
    loaders = {
        OURS: warmed,
        "Character CRFsuite": lambda: crf,
        "jieba.posseg": lambda: jieba_segment,
    }

    def prepare(load):
        segment = load()
        return lambda: [segment(text) for text in texts]

    def in_batches():
        annotate = warmed().__self__.annotate_texts
        return lambda: list(annotate(texts))

    jobs = {name: partial(prepare, load) for name, load in loaders.items()}
    seconds = in_turns(jobs | {BATCHED: in_batches})
    rows = []
    for name, load in loaders.items():
        word_f, tag_f, recall = scores(prepare(load)(), split.test, vocabulary)
        speed = round(sum(map(len, texts)) / seconds[name])
        rows.append([name, word_f, tag_f if name == OURS else None, recall, speed])
    lines = ([(w.form, w.tag) for each in line for w in each.words] for line in in_batches()())
    speed = round(sum(map(len, texts)) / seconds[BATCHED])
    rows.insert(1, [BATCHED, *scores(lines, split.test, vocabulary), speed])
    header = ["Segmenter", "Word F", "Word and tag F", "Unknown words' recall", "Characters/s"]
    yield "chinese", table(header, rows)

    header = ["Tagged lines", "Before `adapt`", "Neighbours alone", "After `adapt`"]
    yield "new words", table(header, [raw_text_row(split, size) for size in GOLD_LINES])

    unbroken = "".join(c for sent in split.train for word, _ in sent for c in word if c.isalpha())
    rows = [[size, timed(warmed(), unbroken[:size])[1]] for size in LONG_TEXTS]
    yield "unbroken", table(["Characters without punctuation", "Seconds"], rows)
