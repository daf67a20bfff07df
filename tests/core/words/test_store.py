"""The word store keeps what a correction does not touch, and never anything that it does."""

import gc
import random
import weakref

import french as french_treebank
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag import Model, Sentence, Word
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.kernels import Column, EncodedBatch, Symbols, Table, WordStore
from spacy_hmmtag.core.tagger import guesser_fitting
from spacy_hmmtag.core.words.folding import fold
from spacy_hmmtag.engine import derived

COLUMNS = ["upos", "feats", "lemma", "confidence"]


@given(st.lists(st.lists(st.text("aA.@1é\u0301’，中😀", max_size=3), min_size=1), max_size=3))
def test_records_and_spellings_agree_with_plain_python(batches):
    store, seen = WordStore(Symbols(), fold=True, add=True), set()
    for words in batches:
        encoded = EncodedBatch(store, Batch.of_lists([words]))
        seen.update(words)
        assert len(store) == len(seen)
        assert store.symbols.strings(encoded.column(Column.WORD)) == list(map(fold, words))


def test_an_interrupted_batch_leaves_no_word_half_described():
    interrupts = [KeyboardInterrupt()]

    def respell(word):
        if interrupts:
            raise interrupts.pop()
        return "!"

    store = WordStore(Symbols(), fold=True, add=True, lexicon=Table(1))
    store.respell = respell
    with pytest.raises(KeyboardInterrupt):
        EncodedBatch(store, Batch.of_lists([["a", "?", "b"]]))
    encoded = EncodedBatch(store, Batch.of_lists([["b", "a", "?"]]))
    assert store.symbols.strings(encoded.column(Column.WORD)) == ["b", "a", "!"]


def store_of(model):
    with model.engine.workspace() as workspace:
        return workspace.words


def test_a_correction_keeps_what_is_known_of_unrelated_words(bundled):
    model, words = bundled.copy(), ["zorbling", "Zorb", "zorb", "anti-zorb", "table", "quiffs"]
    model.annotate("See the table")
    model.tag(words)
    store = store_of(model)
    assert all(store.count_facts("candidates", word) for word in words)
    model.learn([[("zorb", "VB")]])
    assert store_of(model) is store
    assert [word for word in words if store.count_facts("candidates", word)] == ["table", "quiffs"]
    assert store.count_facts("lemmas", "table") == store.count_facts("tokens", "table") == 1


def random_word(rng):
    stem = rng.choice(["port", "chant", "mar", "oi", "dans", "中", "中文", "ex-mar", "!", "¡", "«"])
    word = stem + rng.choice(["", "", "s", "e", "ent", "文", "-il", "'", "."])
    return rng.choice([str, str, str, str.title, str.upper])(word)


def random_sentence(rng, rare_share):
    """Some of its columns are missing, and a `rare_share` of its words have seldom seen tags."""
    words = []
    for form in (random_word(rng) for _ in range(rng.randint(1, 4))):
        tag, upos, feats, _ = rng.choice(list(french_treebank.ENTRIES.values())[:16])
        if rng.random() < rare_share:
            tag, feats = rng.choice("RST"), f"Case={rng.choice('ABC')}"
        words.append(Word(form, tag, upos, feats, rng.choice([form, form[:3], form + "r"])))
    for name in rng.sample(["upos", "feats", "lemma"], rng.choice([0, 0, 1, 2])):
        for word in words:
            setattr(word, name, None)
    return Sentence(words, rng.choice([None, " ".join(w.form for w in words)]))


@pytest.mark.parametrize("seed", range(12))
def test_after_any_corrections_a_model_answers_as_a_fresh_copy_does(seed, monkeypatch):
    monkeypatch.setattr(guesser_fitting, "STALE_SHARE", 100)  # since a refit empties the slot
    rng = random.Random(seed)
    model = french_treebank.model(**[{}, {}, {"scoring": "hmm"}, {"upos_tagger": False}][seed % 4])
    model.learn(french_treebank.sentences(), 30)
    model.learn([random_sentence(rng, 0.1) for _ in range(10)])
    if seed % 3 == 0:
        model.adapt([[random_word(rng) for _ in range(4)] + ["il", "va"] * 2 for _ in range(9)])
    sents = [[random_word(rng) for _ in range(rng.randint(1, 5))] for _ in range(80)]
    given = [[(word, None, rng.choice(["NOUN", None])) for word in sent] for sent in sents[:20]]
    text = " ".join(word for sent in sents for word in sent)

    def answers(model):
        return [
            model.annotate(text, columns=COLUMNS),
            model.annotate_sents(sents + given, columns=COLUMNS),
            [model.log_probability(sent) for sent in sents[:9]],
        ]

    answers(model)
    store = store_of(model)
    for _ in range(25):
        model.learn([random_sentence(rng, 0.2)], rng.choice([1, 1, 4]))
        assert answers(model) == answers(model.copy())
    assert store_of(model) is store


@pytest.mark.parametrize("seed", range(4))
def test_so_it_does_after_forgetting_them(seed):
    rng, model = random.Random(seed), french_treebank.model()
    model.learn(learned := [random_sentence(rng, 0.1) for _ in range(30)])
    model.add_lexicon([(word, word[:4], "NOUN") for word in (random_word(rng) for _ in range(40))])
    sents = [[random_word(rng) for _ in range(rng.randint(1, 5))] for _ in range(80)]
    for sentence in learned[:15]:
        found = model.annotate_sents(sents, columns=COLUMNS)
        assert found == model.copy().annotate_sents(sents, columns=COLUMNS)
        model.forget([sentence])


def test_a_full_store_is_replaced_and_freed_without_the_collector(french, monkeypatch):
    monkeypatch.setattr(derived, "MAX_STORE_BYTES", 100_000)
    wanted, sizes = french.annotate("Il va au port."), []

    class Witness:
        def __call__(self, word):
            return word

    store_of(french).respell = witness = Witness()
    witness = weakref.ref(witness)
    gc.disable()
    try:
        for first in range(0, 5000, 50):
            french.annotate(" ".join(f"mot{n}" for n in range(first, first + 50)))
            sizes.append(store_of(french).n_bytes)
        assert witness() is None
    finally:
        gc.enable()
    assert 50_000 < max(sizes) <= 100_000
    assert french.annotate("Il va au port.") == wanted


def test_a_model_is_freed_without_the_collector():
    gc.disable()
    try:
        model = Model.from_bytes(french_treebank.model().to_bytes())
        model.annotate("Il va au port ¡")
        with model.engine.reading() as state:
            counts = weakref.ref(state.counts)
        del model, state
        assert counts() is None
    finally:
        gc.enable()
