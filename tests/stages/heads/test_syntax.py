import itertools
import random

import pytest

from spacy_hmmtag import Model
from spacy_hmmtag.core.bulk.batch import one_sentence
from spacy_hmmtag.core.limits import MAX_PARSE_LENGTH
from spacy_hmmtag.stages.heads.kernels import Parser

LEFT, RIGHT = 0, 1
TEXT = """
the/D/2 dog/N/3 barks/V/0
the/D/3 old/A/3 cat/N/4 sleeps/V/0
dogs/N/2 chase/V/0 the/D/4 cat/N/2
the/D/2 cat/N/3 sees/V/0 a/D/6 red/A/6 ball/N/3
"""


def read(text):
    lines = ([token.split("/") for token in line.split()] for line in text.strip().splitlines())
    return [[(word, tag, None, int(head)) for word, tag, head in line] for line in lines]


SENTS = read(TEXT)


def trained(sents=SENTS, **settings):
    model = Model("syntax", **settings)
    model.learn(sents)
    return model


def projective_trees(length):
    """Every list of heads, from 1 with 0 for the root, with one root and no crossing arcs."""
    for heads in itertools.product(range(length + 1), repeat=length):
        arcs = [sorted(arc) for arc in enumerate(heads, 1)]
        ancestors = heads
        for _ in range(length):
            ancestors = [head and heads[head - 1] for head in ancestors]
        crossing = any(a < c < b < d for a, b in arcs for c, d in arcs)
        if heads.count(0) == 1 and not any(ancestors) and not crossing:
            yield heads


def tree_score(pieces, chosen, heads):
    words, arcs, modifiers = pieces
    score = sum(words[word][2] for word in chosen) + arcs[None, chosen[heads.index(0)]]
    for place, head in enumerate(chosen):
        for side, outward in (
            (LEFT, range(place - 1, -1, -1)),
            (RIGHT, range(place + 1, len(heads))),
        ):
            sibling = None
            for word in (chosen[i] for i in outward if heads[i] == place + 1):
                score += arcs[head, word] + modifiers[head, side, sibling, word]
                sibling = word
            score += modifiers[head, side, sibling, None]
    return score


@pytest.mark.parametrize("beam", [0, 0.02])
@pytest.mark.parametrize("seed", range(10))
def test_the_chart_finds_the_best_of_all_trees_and_tags(seed, beam):
    rng, trees = random.Random(seed), {n: list(projective_trees(n)) for n in range(1, 6)}
    sents = [
        [(rng.choice("abcd"), rng.choice("XYZ"), None, head) for head in rng.choice(trees[n])]
        for n in rng.choices(range(1, 6), k=25)
    ]
    model = trained(sents, syntax_weight=1, beam=beam)
    words = rng.choices("abcde", k=1 + seed % 5)
    with model.engine.workspace() as workspace:
        parser, decoder = workspace.part(Parser), workspace.decoder()
        pieces = parser.pieces(decoder, workspace.encode(one_sentence(words, "")))
        total = parser.parse(decoder, workspace.encode(one_sentence(words, "")))[2][0]
        names = workspace.counts.tags
    columns = [[i for i, word in enumerate(pieces[0]) if word[0] == n] for n in range(len(words))]
    scores = {
        tuple(
            (names[pieces[0][word][1]], head) for word, head in zip(chosen, heads, strict=True)
        ): (tree_score(pieces, chosen, heads))
        for chosen in itertools.product(*columns)
        for heads in trees[len(words)]
    }
    assert total == pytest.approx(max(scores.values()))
    assert scores[tuple(model.parse(words))] == pytest.approx(total)
    assert model.tag(words) == [tag for tag, _ in model.parse(words)]


def test_it_parses_a_new_sentence():
    words = ["a", "red", "dog", "sees", "the", "ball"]
    assert trained().parse(words) == list(zip("DANVDN", [3, 3, 4, 0, 6, 4], strict=True))


def test_the_parse_settles_a_tag_that_the_neighbours_cannot():
    """Only the first word, far away, tells what the last one is."""
    filler = "x/F/1 " * 4
    model = trained(read(f"up/U/0 {filler} it/P/1\ndown/D/0 {filler} it/Q/1\n" * 10))
    sents = [[first, *"xxxx", "it"] for first in ("up", "down")]
    assert [tags[-1] for tags in model.tag_sents(sents)] == ["P", "Q"]
    model.configure("default")
    assert len({tags[-1] for tags in model.tag_sents(sents)}) == 1


def test_merge_forget_and_save_hold():
    whole, merged = trained(), trained(SENTS[2:])
    merged.merge(trained(SENTS[:2]))
    merged.refit()
    loaded = Model.from_bytes(merged.to_bytes())
    assert loaded.counts == whole.counts
    assert loaded.parse(["a", "dog", "naps"]) == whole.parse(["a", "dog", "naps"])
    whole.forget(SENTS[:2])
    assert whole.counts == trained(SENTS[2:]).counts


def test_a_crossing_tree_is_counted():
    crossing = read("a/X/3 b/Y/4 c/Z/0 d/W/3")
    model = trained(crossing)
    arcs = model.counts["syntax: tag side > head_tag"]
    heads = {model.counts.tags[tag] for tag in arcs.row(model.counts.tags.index("Y"), LEFT)}
    assert heads == {"W"}


def test_sentences_without_heads_train_the_tagger_alone():
    model = trained([[("zip", "Z")], [("zap", "V", None, 0), ("it", "N", None, None)]])
    assert model.tag(["zip"]) == ["Z"]
    with pytest.raises(ValueError, match="learned no trees"):
        model.parse(["zip"])


def test_a_long_sentence_falls_back_to_the_sequence_model():
    words = ["the", "dog", "barks"] * MAX_PARSE_LENGTH
    model = trained()
    assert None not in [head for _, head in model.parse(words[:MAX_PARSE_LENGTH])]
    assert model.parse(words) == [(tag, None) for tag in "DNV" * MAX_PARSE_LENGTH]
    assert model.parse([]) == []


@pytest.mark.parametrize(
    ("heads", "message"), [((2, 1), "circle"), ((0, 3), "from 1 to 2"), ((0, "1"), "from 1 to 2")]
)
def test_bad_heads_are_refused_and_nothing_is_learned(heads, message):
    model = trained()
    with pytest.raises(ValueError, match=message):
        model.learn([[("w", "N", None, head) for head in heads]])
    assert model.counts == trained().counts
