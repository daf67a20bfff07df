"""The kernels of equations 30 and 31 against plain Python."""

import math
import random
from collections import Counter
from itertools import chain, combinations, pairwise

import pytest
from small_models import trained

from spacy_hmmtag import Model
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.kernels import Chunks, Column
from spacy_hmmtag.engine import operations
from spacy_hmmtag.stages.sentences.kernels import WORD_END_TERMS, EndFinder, Lengths, Stops


def runs_of(*runs):
    return Batch.of_texts(list(runs), [[run.split()] for run in runs])


def split(model, *runs):
    return operations.sentence_lengths(model.engine, runs_of(*runs))


@pytest.mark.parametrize("preset", ["default", "baseline", "bigram", "mfm"])
def test_ends_fall_where_they_did_in_training(toy_sents, preset):
    model = trained(toy_sents * 3, preset)
    assert split(model, "the dog barks . a cat sleeps .", "the red", "ball") == [4, 4, 2, 1]
    assert split(model) == []


def test_a_model_of_no_sentences_ends_one_at_each_stop():
    model = Model()
    model.add_dictionary({"dogs": ["N"], ".": ["P"]})
    assert split(model, "dogs . dogs dogs .") == [2, 3]


def logit(p):
    return math.log(p / (1 - p))


def towards(at_edge, total, parent):
    strength = 1 / math.sqrt(parent * (1 - parent))
    return (at_edge + strength * parent) / (total + strength)


def together(count, by_chance):
    return math.log((count + 0.5) / (by_chance + 0.5))


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_terms_are_those_of_equation_30(side):
    rng = random.Random(0)
    tag = {"ab": "X", "cd": "X", "ef": "Y", "gh": "Y", "ij": "Z"}  # all of one shape
    sents = [rng.choices(list(tag), k=rng.randint(2, 7)) for _ in range(60)]
    model = trained([[(word, tag[word]) for word in sent] for sent in sents])
    run = rng.choices(list(tag), k=30)
    with model.engine.workspace() as workspace:
        batch, chunks, examples = runs_of(" ".join(run)), Chunks(workspace.words), []
        chunks.scan(batch.spacing.texts)
        Stops(workspace).mark(chunks, [False])
        finder = EndFinder(workspace)
        encoded = workspace.encode(finder.read(chunks, batch))
        model_tags = workspace.counts.tag_ids([tag[word] for word in run])
        encoded.set_column(Column.TAG, model_tags)
        finder.weigh(encoded, examples)
    if side == "left":  # mirrored, so that the side always reads away from the gap to the right
        sents, run = [sent[::-1] for sent in sents], run[::-1]
    n_words = sum(map(len, sents))
    rate = (len(sents) + 1) / (n_words + 2)

    def seen(*views):
        """How often words like those after the gap opened a sentence, and stood anywhere."""
        starts = [
            at
            for sent in sents
            for at in range(len(sent) - len(views) + 1)
            if all(view(sent[at + i]) == view(run[gap + i]) for i, view in enumerate(views))
        ]
        return starts.count(0), len(starts)

    def term(views, parent):
        return logit(towards(*seen(*views), parent)) - logit(parent)

    assert len(examples) == len(run) - 1
    for _, word, terms in examples[4:-4]:
        gap = word + 1 if side == "right" else len(run) - word - 1
        by_tag, by_shape = towards(*seen(tag.get), rate), towards(*seen(bool), rate)
        by_tags, by_both = towards(*seen(tag.get, tag.get), by_tag), towards(*seen(str), by_tag)
        third = sum(sent[2:3] == [run[gap + 2]] for sent in sents)
        n_third = sum(sent.count(run[gap + 2]) for sent in sents)
        pairs = Counter(pair for sent in sents for pair in pairwise(sent))
        left, right = run[gap - 1 : gap + 1]
        by_chance = sum(n for pair, n in pairs.items() if pair[0] == left)
        by_chance *= sum(n for pair, n in pairs.items() if pair[1] == right) / (pairs.total() + 1)
        expected = {
            f"{side}: tag": term([tag.get], rate),
            f"{side}: two tags": term([tag.get] * 2, by_tag),
            f"{side}: three tags": term([tag.get] * 3, by_tags),
            f"{side}: word": term([str], by_shape),
            f"{side}: word and tag": term([str], by_tag),
            f"{side}: two words": term([str, str], by_both),
            f"{side}: word and next tag": term([str, tag.get], by_both),
            f"{side}: tag and next word": term([tag.get, str], by_tags),
            f"{side}: third word": logit(towards(third, n_third, rate)) - logit(rate),
            "words together": together(pairs[left, right], by_chance),
            "rate": logit(rate),
        }
        found = dict(zip(WORD_END_TERMS, terms, strict=True))
        assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_ends_are_the_best_of_all_by_equation_31(seed):
    rng, mean, spread, length = random.Random(seed), 8, 0.5, 25
    weights = {"weight": 0.7, "bias": -0.2, "floor": 0.05, "cost": rng.choice([0.05, 0.3])}
    odds = {place: rng.uniform(-3, 2) for place in rng.sample(range(1, length), 8)}

    def score(start, end):
        deviation = (math.log((end - start) / mean) + spread**2 / 2) / spread
        density = math.exp(-(deviation**2) / 2) / ((end - start) * spread * math.sqrt(2 * math.pi))
        ratio = density / (math.exp(-(end - start) / mean) / mean)
        return (
            weights["bias"]
            + weights["weight"] * math.log(ratio + weights["floor"])
            + odds.get(end, 0)
        )

    subsets = chain.from_iterable(combinations(sorted(odds), n) for n in range(len(odds) + 1))
    divisions = [list(pairwise([0, *ends, length])) for ends in subsets]
    masses = [math.exp(sum(score(*span) for span in spans)) for spans in divisions]
    probability = Counter()
    for spans, mass in zip(divisions, masses, strict=True):
        probability.update(dict.fromkeys(spans, mass / sum(masses)))

    def value(span):
        return probability[span] - weights["cost"] * max(1, (span[1] - span[0]) / (2 * mean))

    best = max(divisions, key=lambda spans: sum(map(value, spans)))
    assert Lengths(mean, spread, weights).ends(odds, length) == [end for _, end in best]
