"""Bad input is refused with its cause, and a change that fails changes nothing."""

import math
from itertools import count

import pytest
from small_models import answers, random_sents, trained, words_of

from spacy_hmmtag import Model, Sentence, Word
from spacy_hmmtag.core import limits
from spacy_hmmtag.core.bulk.batch import BATCH_WORDS
from spacy_hmmtag.core.counts import tables
from spacy_hmmtag.core.kernels import add_to_tables
from spacy_hmmtag.engine.operations import adaptation, learning

GOLD, MORE = random_sents(0), [[("new", "NEW"), ("ab", "A")], *random_sents(1)]
TOO_LONG = "x" * (limits.MAX_WORD_LENGTH + 1)


@pytest.fixture
def model():
    """A model that the test must leave as it found it."""
    model = trained(GOLD)
    model.adapt([["ab", "zab"]])
    saved, before = model.to_bytes(), answers(model)
    yield model
    assert answers(model) == before
    assert model.to_bytes() == saved


REFUSALS = [
    *(
        (method, (sents, weight), error, message)
        for method, sents in (("learn", GOLD), ("forget", GOLD), ("adapt", [["ab"]]))
        for weight, error, message in (
            (-1, ValueError, r"use forget\(\)"),
            (math.nan, ValueError, "weight must be"),
            (1e-9, ValueError, "weight must be"),
            (limits.MAX_WEIGHT + 1, ValueError, "1,000,000"),
            ("2", TypeError, "must be a number"),
        )
    ),
    ("learn", ("dogs/NNS",), TypeError, "list of sentences"),
    ("learn", (None,), TypeError, "list of sentences"),
    ("learn", ([["dogs", "bark"]],), TypeError, r"adapt\(\)"),
    ("learn", ([*MORE, [(7, "A")]],), TypeError, "word must be a string"),
    ("learn", ([*MORE, [("a", 7)]],), TypeError, "tag must be a non-empty string"),
    ("learn", ([*MORE, [("a", "")]],), ValueError, "tag must be a non-empty string"),
    ("learn", ([*MORE, [("a", "A", "NN")]],), ValueError, "not a Universal Dependencies tag"),
    ("learn", ([*MORE, [(TOO_LONG, "A")]],), ValueError, "limit is 1,000,000"),
    ("forget", (MORE,), ValueError, "has not learned"),
    ("forget", (GOLD, 1.5), ValueError, "has not learned"),
    ("forget", ([*GOLD[:3], GOLD[3][::-1] + GOLD[4]],), ValueError, "has not learned"),
    ("adapt", ("some text",), TypeError, "list of sentences"),
    ("adapt", (["some", "text"],), TypeError, "list of its own"),
    ("adapt", (GOLD,), TypeError, "word must be a string"),
    ("add_dictionary", (["ab"],), TypeError, "maps words to their tags"),
    ("add_dictionary", ({"new": "NEW", "ab": ["A", None]},), ValueError, "'ab' has an empty"),
    ("add_dictionary", ({"new": "NEW", "ab": 3},), TypeError, "non-empty string"),
    ("merge", ("other.hmm",), TypeError, r"Model\.load"),
    ("merge", (Model(fold=False),), ValueError, "fold=False"),
    ("merge", (Model("chinese"),), ValueError, "segmentation=True"),
    ("merge", (Model("syntax"),), ValueError, "syntax=True"),
    ("configure", ("fourgram",), ValueError, "Choose from default"),
    ("configure", ("chinese",), ValueError, "decides what is counted"),
    ("configure", ("syntax",), ValueError, "no trees"),
    ("tune", ([],), ValueError, "held-out sentences"),
    ("tune", ([[("ab", "FOREIGN")]],), ValueError, "model's tags"),
    ("tag", (None,), TypeError, "list of words"),
    ("tag", ([b"ab"],), TypeError, "word must be a string"),
    ("tag", ([TOO_LONG],), ValueError, "Split the text"),
    ("tag_sents", (["ab", "ba"],), TypeError, "list of its own"),
    ("marginals", ("ab",), TypeError, r"marginals\(\['dogs'"),
    *(("nbest", (["ab"], n), ValueError, "1 to 10,000") for n in (0, 2.5, limits.MAX_NBEST + 1)),
    ("log_probability", (["ab", "ba"], ["A"]), ValueError, "each of the 2 words"),
    ("perplexity", ([[]],), ValueError, "at least one word"),
    ("parse", (["ab"],), ValueError, "no trees"),
]


@pytest.mark.parametrize(("method", "arguments", "error", "message"), REFUSALS)
def test_a_wrong_argument_is_refused(model, method, arguments, error, message):
    with pytest.raises(error, match=message):
        getattr(model, method)(*arguments)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("adapt", {"iterations": 0}, "whole number from 1"),
        ("adapt", {"tolerance": math.nan}, "number from 0"),
        ("adapt", {"held_out": []}, "has no tags"),
        ("tag", {"fixed": "A"}, "a tag or None for each"),
        ("tag", {"column": "lemma"}, "'upos', 'xpos' or None"),
        ("tag", {"column": "upos"}, "no UD tags"),
    ],
)
def test_a_wrong_option_is_refused(model, method, options, message):
    with pytest.raises(ValueError, match=message):
        getattr(model, method)([["ab"]] if method == "adapt" else ["ab"], **options)


@pytest.mark.parametrize("method", ["tag", "marginals", "log_probability"])
def test_an_empty_model_says_how_to_fill_it(method):
    with pytest.raises(ValueError, match=r"learn\(\)"):
        getattr(Model(), method)(["dog"])


def test_a_partly_tagged_sentence_needs_some_tag_to_start_from():
    model = Model()
    with pytest.raises(ValueError, match="no counts yet"):
        model.learn([[("dog", None)]])
    assert model.counts == Model().counts


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
@pytest.mark.parametrize("method", ["learn", "forget", "adapt"])
def test_a_corpus_that_breaks_off_changes_nothing(model, method, failure):
    def corpus():
        sents = words_of(GOLD) if method == "adapt" else GOLD
        yield from sents * (BATCH_WORDS // sum(map(len, sents)) + 2)
        raise failure

    with pytest.raises(failure):
        getattr(model, method)(corpus())


def fail_at(monkeypatch, owner, name, call):
    calls, real = count(1), getattr(owner, name)

    def failing(*arguments):
        if next(calls) == call:
            raise MemoryError
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


def test_a_failure_in_a_later_iteration_changes_nothing(model, monkeypatch):
    fail_at(monkeypatch, adaptation, "expected_counts", 3)
    with pytest.raises(MemoryError):
        model.adapt(words_of(MORE), iterations=5, tolerance=0)


def test_a_failure_to_infer_tags_takes_the_given_ones_back(model, monkeypatch):
    fail_at(monkeypatch, learning, "expected_counts", 1)
    with pytest.raises(MemoryError):
        model.learn([*MORE, [("ab", "A"), ("ba", None)]])


@pytest.mark.parametrize("method", ["learn", "forget", "merge", "adapt"])
def test_a_failure_between_two_tables_changes_nothing(model, method, monkeypatch):
    argument = {"learn": MORE, "forget": GOLD[:9], "merge": trained(MORE), "adapt": words_of(MORE)}

    class Failing:
        def add_cells(self, fields, counts):
            raise KeyboardInterrupt

    def interrupted(changes):
        add_to_tables([*changes[:2], (Failing(), None, None), *changes[2:]])

    with monkeypatch.context() as patch:
        patch.setattr(tables, "add_to_tables", interrupted)
        with pytest.raises(KeyboardInterrupt):
            getattr(model, method)(argument[method])


def test_counts_that_would_overflow_are_refused():
    model = Model()
    model.learn(GOLD, limits.MAX_WEIGHT)
    with pytest.raises(OverflowError, match="smaller weights"):
        for _ in range(30):
            before = model.copy()
            model.merge(model)
    assert model.counts == before.counts == Model.from_bytes(model.to_bytes()).counts


@pytest.mark.filterwarnings("ignore:.*new to the model")
def test_tags_past_the_limit_are_refused(model):
    most = [[("word", f"T{n}")] for n in range(limits.MAX_TAGS)]
    assert len(trained(most).tags) == limits.MAX_TAGS
    with pytest.raises(ValueError, match="at most 10,000 tags"):
        model.learn(most)


def test_forgotten_tags_do_not_count_towards_the_limit():
    """As when words and tags have changed places, and the user takes that back."""
    model, swapped = Model(), [[("NN", f"word{n}")] for n in range(limits.MAX_TAGS)]
    model.learn(swapped)
    model.forget(swapped)
    model.learn([[("dog", "NN")]])
    assert model.tags == ("NN",)


def test_the_longest_word_and_list_are_served(model):
    assert model.tag([TOO_LONG[1:]])[0] in model.tags
    paths = model.nbest(["zab"] * 12, limits.MAX_NBEST)
    assert len({tuple(tags) for tags, _ in paths}) == limits.MAX_NBEST


def test_a_search_too_large_for_memory_is_refused():
    sents = [[(f"w{n}", f"T{n}")] for n in range(5000)]
    model = trained(sents, "trigram", unknown="all", beam=0, max_states=0)
    with pytest.raises(ValueError, match="Raise the setting 'beam'"):
        model.tag(["never", "seen"])
    assert model.tag(["w1", "w2"]) == ["T1", "T2"]


def test_an_update_in_another_tag_set_is_warned_of(toy_sents, recwarn):
    model = trained(toy_sents * 2)
    model.learn([*toy_sents, [("lol", "SLANG")]])
    assert not recwarn
    with pytest.warns(UserWarning, match="another tag set, column or letter case") as caught:
        model.learn([[(word, tag.lower()) for word, tag in sent] for sent in toy_sents])
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "offsets", [[(5, 900)], [(-1, 1)], [(2, 0)], [(0, 3)], [(0, 1), (5, 6)], [(0, 1), (None, 9)]]
)
def test_offsets_that_cannot_lie_in_the_text_are_refused(model, offsets):
    forms = ["ab"] if len(offsets) == 1 else ["a", "b"]
    words = [Word(form, "A", start=a, end=b) for form, (a, b) in zip(forms, offsets, strict=True)]
    with pytest.raises(ValueError, match="do not fit the sentence 'ab'"):
        model.learn([Sentence(words, "ab")])


def test_offsets_may_be_counted_in_a_longer_text(french):
    second = french.annotate("Il pleut. Il va.")[1]
    same = french.copy()
    same.learn([second])
    french.learn([Sentence(second.words, second.text)])
    assert french.counts == same.counts
