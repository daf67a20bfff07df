"""The kernels of equations 24, 25, 27 and 29 against the equations, on a few of their contexts."""

import math
import random
import re
from collections import Counter
from itertools import accumulate, pairwise

import numpy as np
import pytest

from spacy_hmmtag import Model, Sentence, Word
from spacy_hmmtag.core.kernels import Chunks
from spacy_hmmtag.core.text.contexts import GapContext
from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.sentences import tables as sentence_tables
from spacy_hmmtag.stages.sentences.kernels import Stops
from spacy_hmmtag.stages.tokens import kinds, tables
from spacy_hmmtag.stages.tokens.kernels import CutModel, JoinModel, MultiwordModel


def logit(p):
    return math.log(p / (1 - p))


def log_odds(contexts, counts, prior, weights):
    """Equation 24. `counts` has each context's yes and no."""
    estimates, total = {None: prior}, weights["prior"] * logit(prior)
    for context, (yes, no) in zip(contexts, counts, strict=True):
        parent = estimates[context.parent]
        strength = context.strength / math.sqrt(parent * (1 - parent))
        estimates[context.name] = (yes + strength * parent) / (yes + no + strength)
        total += weights[context.name] * (logit(estimates[context.name]) - logit(parent))
    return total


def taught(token_lists, joiner):
    model = Model()
    model.learn(
        Sentence([Word(form, "X") for form in forms], joiner.join(forms)) for forms in token_lists
    )
    return model


def learned(token_lists, joiner):
    return taught(token_lists, joiner).counts.copy()


@pytest.mark.parametrize("seed", range(3))
def test_sentence_ends(seed, monkeypatch):
    contexts = (
        GapContext("mark nothing", None, 0.5),
        GapContext("mark next_case", "mark nothing", 2),
        GapContext("nothing nothing", None, 1),
    )
    monkeypatch.setattr(sentence_tables, "END_CONTEXTS", contexts)
    rng, chunks = random.Random(seed), ["ab", "Ab", "cd!", "Cd!", "e?"]
    sents = [rng.choices(chunks, k=rng.randint(1, 5)) for _ in range(30)]

    def mark(chunk):
        return "" if chunk[-1].isalpha() else chunk[-1]

    def expected(left, right):
        counts = []
        for of_left, of_right in (mark, bool), (mark, str.istitle), (bool, bool):
            sides = of_left(left), of_right(right)
            ends = sum(of_left(sent[-1]) == sides[0] for sent in sents)
            starts = sum(of_right(sent[0]) == sides[1] for sent in sents)
            inside = sum(
                (of_left(a), of_right(b)) == sides for sent in sents for a, b in pairwise(sent)
            )
            counts.append((ends * starts / len(sents), inside))
        prior = 0.9 if mark(left) else 0.01
        return WEIGHTS["stops"]["bias"] + log_odds(contexts, counts, prior, WEIGHTS["stops"])

    text = rng.choices(chunks, k=12)
    with taught(sents, " ").engine.workspace() as workspace:
        scanned = Chunks(workspace.words)
        scanned.scan([" ".join(text)])
        examples = Stops(workspace).examples_in(scanned)
    weights = [WEIGHTS["stops"][name] for name in ("prior", *(c.name for c in contexts), "bias")]
    found = [np.dot(terms, weights) for *_, terms in examples]
    assert found == pytest.approx([expected(*pair) for pair in pairwise(text)], abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_cuts(seed, monkeypatch):
    contexts = (
        GapContext("two_classes", None, 1),
        GapContext("right_pair", "two_classes", 0.5),
    )
    monkeypatch.setattr(tables, "CUT_CONTEXTS", contexts)
    rng = random.Random(seed)
    # Each sentence is one chunk that starts and ends with a letter, so it is its own core.
    sents = [["a", *rng.choices(["a", "b", "-", "-b"], k=2), "b"] for _ in range(25)]
    sents = [forms if rng.random() < 0.5 else ["".join(forms[:3]), "b"] for forms in sents]
    gaps = [
        ("".join(forms), gap, gap in accumulate(map(len, forms)))
        for forms in sents
        for gap in range(1, len("".join(forms)))
    ]

    def features(chunk, gap):
        left, right = (each.isalpha() for each in chunk[gap - 1 : gap + 1])
        return (left, right), (left, chunk[gap : gap + 2])

    def expected(chunk, gap):
        counts = []
        for i, value in enumerate(features(chunk, gap)):
            seen = Counter(is_cut for *place, is_cut in gaps if features(*place)[i] == value)
            counts.append((seen[True], seen[False]))
        is_boundary = chunk[gap - 1].isalpha() != chunk[gap].isalpha()
        p = 1 / (
            1
            + math.exp(-log_odds(contexts, counts, 0.95 if is_boundary else 0.05, WEIGHTS["cuts"]))
        )
        own = [is_cut for *place, is_cut in gaps if place == [chunk, gap]]
        return (sum(own) + 0.5 * p) / (len(own) + 0.5)

    model = CutModel(learned(sents, ""))
    for chunk in ("".join(sents[0]), "b-a--ba"):
        wanted = [expected(chunk, gap) for gap in range(1, len(chunk))]
        assert model.probabilities_in(chunk, True) == pytest.approx(wanted, abs=1e-5)


def test_joins(monkeypatch):
    contexts = (GapContext("marks", None, 0.3), GapContext("left_word", "marks", 0.6))
    monkeypatch.setattr(tables, "JOIN_CONTEXTS", contexts)
    model = JoinModel(learned([["a b"], ["a b"], ["a", "b"], ["a", "c"], ["c", "a"]], " "))
    p = 1 / (1 + math.exp(-log_odds(contexts, [(2, 3), (2, 2)], 0.001, WEIGHTS["joins"])))
    assert model.probabilities_in("a b") == pytest.approx([(2 + 0.7 * p) / (3 + 0.7)], abs=1e-5)
    assert model.probabilities_in("a z") == pytest.approx([p], abs=1e-5)


def random_chunks(rng, n):
    return ["".join(rng.choices("aabbcC1-", k=rng.randint(2, 6))) for _ in range(n)]


@pytest.mark.parametrize("seed", range(3))
def test_the_splitter_s_shortcuts_change_no_cut(seed, monkeypatch):
    rng = random.Random(seed)
    sents = [re.findall("ab$|-|[^-]+?(?=ab$|-|$)", chunk) for chunk in random_chunks(rng, 300)]
    model = Model()
    model.learn(Sentence([Word(form, "X") for form in forms], "".join(forms)) for forms in sents)
    cuts, n_between_letters = CutModel(model.counts.copy()), 0
    for kind in kinds.FLOORS:
        monkeypatch.setitem(kinds.FLOORS, kind, (0.5, 0.5, 0.5))  # so that no gap is doubtful
    for chunk in random_chunks(rng, 400):
        wanted = [gap for gap, p in enumerate(cuts.probabilities_in(chunk, True), 1) if p > 0.5]
        assert [word.start for word in model.annotate(chunk)[0].words] == [0, *wanted]
        n_between_letters += sum(chunk[gap - 1 : gap + 1].isalpha() for gap in wanted)
    assert n_between_letters


def test_the_splitter_s_shortcuts_change_no_join_in_any_batch(monkeypatch):
    monkeypatch.setitem(kinds.FLOORS, "words of syllables", (0.5, 0.5, 0.5))
    monkeypatch.setitem(WEIGHTS["words of syllables"], "gap", 1e6)  # so that the gaps decide
    rng, words = random.Random(0), ["an", "be", "Co", "do", "12", "e"]
    tokens = [*words, *words, *words, "12 12", "an Co", "be do"]
    sents = [rng.choices(tokens, k=6) for _ in range(200)]
    model = Model()
    model.learn(Sentence([Word(form, "X") for form in forms], " ".join(forms)) for forms in sents)
    texts = [f"{a} {b}" for a in [*words, "new"] for b in [*words, "77"]]
    wanted = [JoinModel(model.counts.copy()).probabilities_in(text)[0] > 0.5 for text in texts]
    assert [
        len(found[0].words[0].form.split()) > 1 for found in model.annotate_texts(texts)
    ] == wanted
    assert any(wanted)


def test_multiword_rules():
    model = MultiwordModel(Model().counts.copy())
    model.add("darlo", ("dar", "él"), 2_000_000)
    model.add("darlo", (), 1_000_000)
    model.add("mano", (), 1_000_000)
    assert model.readings("Darlo") == [
        (pytest.approx(2 / 3), ("Dar", "él")),
        (pytest.approx(1 / 3), ("Darlo",)),
    ]
    share = 0.0  # the suffix "o" is too short for the rule, and "lo" and "rlo" have both readings
    for _ in ("lo", "rlo"):
        share = (2 + 2 * share) / (3 + 2)
    assert model.readings("verlo")[0] == (pytest.approx(share), ("ver", "él"))


def test_a_token_keeps_its_three_best_readings_that_fit():
    model = MultiwordModel(Model().counts.copy())
    for count, last in enumerate(("a", "b", "c", "d"), 1):
        model.add("darlo", ("dar", last), count * 1_000_000)
    model.add("lo", ("x", "y"), 1_000_000)
    assert model.readings("darlo") == [
        (pytest.approx(count / 10), ("dar", last)) for count, last in [(4, "d"), (3, "c"), (2, "b")]
    ]
    assert model.readings("mano") == model.readings("x") == []
