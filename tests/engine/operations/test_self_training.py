"""Raw text in the context tables, the guards on it, and pruning."""

import math
import random

import pytest
from small_models import random_sents, table, trained, words_of

from spacy_hmmtag import Model, evaluate, read_tagged
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.engine import operations

GOLD, RAW = random_sents(0, 400), words_of(random_sents(1, 400))


def weight(model):
    with model.engine.statistics() as statistics:
        return statistics.self_trained_weight


def test_a_history_that_only_raw_text_has_counts_no_more_than_its_weight():
    def change(**settings):
        model = Model("trigram", raw_weight=1e-4, **settings)
        model.learn([[("a", "A"), ("x", "X")], [("a", "A"), ("x", "Y")], [("b", "B")]])
        before = model.log_probability(["b", "a", "x"])
        model.adapt([["b", "a", "b"]], iterations=1)
        return abs(model.log_probability(["b", "a", "x"]) - before)

    assert change() < 0.01 < 0.3 < change(raw_limits=False)


def test_raw_text_is_counted_with_its_likely_tags_but_never_in_pairs():
    model = trained(GOLD, decoder="posterior")
    likely = [
        [next((tag for tag, p in each.items() if p >= 0.6), None) for each in marginals]
        for marginals in map(model.marginals, RAW)
    ]
    assert any(None in tags for tags in likely)
    tagged = trained([list(zip(*pair, strict=True)) for pair in zip(RAW, likely, strict=True)])
    model.adapt(RAW, iterations=1)
    for name in ("lower-1 suffix > tag", "word tag > tag+1"):
        assert table(model, f"raw: {name}") == table(tagged, name)
    assert not any(name.count("lower") > 1 for name in model.counts.names() if "raw" in name)


def test_raw_counts_score_as_gold_counts_would_at_their_weight():
    """Equation 9 for one term, with the raw row added to the gold one."""
    model, name = trained(GOLD, beam=0), "lower-1 suffix > tag"
    model.adapt(RAW, iterations=1)
    r = weight(model)

    def row(table_name, key):
        gold, raw = (
            {
                cell[-1]: count
                for cell, count in table(model, prefix + table_name).items()
                if cell[:-1] == key
            }
            for prefix in ("", "raw: ")
        )
        size = max(len(gold), 1, min(len(raw), r * sum(raw.values())))
        return {tag: gold.get(tag, 0) + r * raw.get(tag, 0) for tag in model.tags}, size

    with model.engine.statistics() as statistics:
        prior = dict(zip(model.counts.tags, statistics.prior, strict=True))
    (suffix, d), (pair, pair_d) = row("suffix > tag", ("ab",)), row(name, ("ba", "ab"))
    scores = operations.score_tags(model.engine, Batch.of_lists([["ba", "cab"]]))[1]
    assert r > 0 and len(scores) > 1
    for tag, scored in scores.items():
        parent = (suffix[tag] + 4 * d * prior[tag]) / (sum(suffix.values()) + 4 * d)
        expected = model.settings.weights[name][2] * math.log(1 + pair[tag] / (3 * pair_d * parent))
        assert scored.terms[name] == pytest.approx(expected, abs=1e-3)


def test_the_number_of_iterations_follows_the_size_of_the_text():
    assert [trained(GOLD).adapt(text, tolerance=0).kept for text in (RAW[:50], RAW)] == [1, 3]
    assert trained(GOLD).adapt(RAW, iterations=2, tolerance=0).kept == 2
    textbook = trained(GOLD, "bigram")
    assert textbook.adapt(RAW).kept == 1
    assert weight(textbook) == 0


def test_repeated_text_loses_its_weight():
    once, often = trained(GOLD), trained(GOLD)
    once.adapt(RAW)
    often.adapt(RAW * 20)
    assert weight(often) < weight(once) / 100


def test_another_language_is_left_out():
    model, rng = trained(GOLD), random.Random(0)
    foreign = [["".join(rng.choices("uvwxyz", k=5)) for _ in range(6)] for _ in range(20)]
    with pytest.warns(UserWarning, match="another language"):
        report = model.adapt(foreign)
    assert (report.tokens, report.foreign_tokens, report.kept) == (120, 120, 0)
    assert model.counts == trained(GOLD).counts


def test_raw_strings_are_split_as_learned_and_both_tag_sets_forget_them(french):
    from_words, before = french.copy(), french.to_bytes()
    french.adapt(["Il va au jardin. Il pleut."], progress=True)
    from_words.adapt([["Il", "va", "à", "le", "jardin", "."], ["Il", "pleut", "."]])
    assert french.counts == from_words.counts
    assert french.counts.has("raw: upos: ")
    with pytest.raises(TypeError, match="list of its own"):
        french.adapt(["Il", "pleut"])
    french.forget_raw()
    assert french.to_bytes() == before


def test_raw_text_improves_both_columns_of_a_small_model(corpora):
    train, dev = (
        list(read_tagged(corpora / f"en_ewt-ud-{part}.conllu")) for part in ("train", "dev")
    )
    model = Model()
    model.learn(train[::20])
    before = evaluate(model, dev)
    model.adapt(words_of(train))
    after = evaluate(model, dev)
    assert after.accuracy - before.accuracy > 0.015
    assert after.upos.accuracy - before.upos.accuracy > 0.013


def test_pruning_drops_rare_pairs_and_forgetting_still_works():
    model, name = trained(GOLD), "lower-1 lower > tag"
    before, lexicon = table(model, name), table(model, "word > tag")
    model.prune(2)
    totals = {
        key[:2]: sum(n for other, n in before.items() if other[:2] == key[:2]) for key in before
    }
    assert table(model, name) == {key: n for key, n in before.items() if totals[key[:2]] > 2}
    assert table(model, "word > tag") == lexicon
    model = Model.from_bytes(model.to_bytes())
    model.forget(GOLD)
    assert (model.tags, table(model, name)) == ((), {})
    with pytest.raises(ValueError, match="above 0"):
        model.prune(0)
