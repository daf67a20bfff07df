"""Random corpora small enough to list every path through a sentence."""

import math
import random
from collections import Counter
from itertools import product

from spacy_hmmtag import Model
from spacy_hmmtag.core.bulk.batch import one_sentence
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import UNIT
from spacy_hmmtag.engine.operations.self_training import drop_self_trained

EXACT = {"beam": 0, "max_states": 0}
TAGS = ("A", "B", "C", "D")
COMMON = ("ab", "Ab", "ba", "cab", "dab", "Bad")
UNSEEN = ("zab", "Zing", "going", "qq")


def random_sents(seed, size=25):
    """The commoner words have several tags each. D is a closed class: no rare word has it."""
    rng = random.Random(seed)
    emitted = {tag: rng.sample(COMMON, 3) for tag in TAGS}
    following = {tag: [rng.random() ** 2 + 0.02 for _ in TAGS] for tag in ("", *TAGS)}
    sents = []
    for _ in range(size):
        sents.append([])
        tag = ""
        for _ in range(rng.randint(1, 6)):
            [tag] = rng.choices(TAGS, following[tag])
            rare = "".join(rng.choices("efgh", k=3)) + rng.choice(["ing", "ab", "s"])
            word = rare if tag != "D" and rng.random() < 0.3 else rng.choice(emitted[tag])
            sents[-1].append((word, tag))
    return sents


def random_words(seed, size=4):
    """Sentences of one word, of two, and so on."""
    rng = random.Random(seed)
    return [rng.choices(COMMON * 2 + UNSEEN, k=length) for length in range(1, size + 1)]


def words_of(sents):
    return [[token[0] for token in sent] for sent in sents]


def trained(sents, preset="default", **settings):
    model = Model(preset, **settings)
    model.learn(sents)
    return model


def all_paths(score, words, tags=TAGS):
    """Each possible path's score."""
    scores = {path: score(words, path) for path in product(tags, repeat=len(words))}
    return {path: value for path, value in scores.items() if value > -math.inf}


def lattice_steps(model, words):
    """Each path's score, step by step, as the model's own lattice gives it without any search."""
    with model.engine.workspace() as workspace:
        batch, decoder = workspace.encode(one_sentence(words, "steps")), workspace.decoder()
        candidates = [[node[0] for node in column] for column in decoder.columns(batch)]
        return {
            tuple(workspace.counts.tags[tag] for tag in path): [
                sum(step) for step in decoder.steps(batch, list(path))
            ]
            for path in product(*candidates)
        }


def lattice_paths(model, words):
    scores = {path: sum(steps) for path, steps in lattice_steps(model, words).items()}
    return {path: score for path, score in scores.items() if score > -math.inf}


def agreeing(paths, fixed):
    return {
        path: score
        for path, score in paths.items()
        if all(tag in (None, own) for tag, own in zip(fixed, path, strict=True))
    }


def log_total(paths):
    return math.log(math.fsum(map(math.exp, paths.values()))) if paths else -math.inf


def shares(paths):
    total = log_total(paths)
    return {path: math.exp(score - total) for path, score in paths.items()}


def marginals(paths):
    columns = [Counter() for _ in next(iter(paths))]
    for path, share in shares(paths).items():
        for column, tag in zip(columns, path, strict=True):
            column[tag] += share
    return columns


def table(model, name):
    """A table of words and tags as a Counter of tuples. The boundary is the empty string."""
    counts = model.counts
    fields, values = counts.cells(name)
    columns = [
        [counts.tags[tag] for tag in ids]
        if kind is schema.FieldType.TAG
        else counts.symbols.strings(ids)
        for ids, kind in zip(fields.T.copy(), schema.field_types(name), strict=True)
    ]
    return Counter(dict(zip(zip(*columns, strict=True), (values / UNIT).tolist(), strict=True)))


def answers(model):
    """Enough of what a model says to tell it from any other."""
    sents = random_words(0, 6)
    return model.tags, model.tag_sents(sents), [model.marginals(words) for words in sents]


def without_self_training(model):
    """Leave only Baum-Welch's expected counts, of all that the model took from raw text."""
    with model.engine.changing() as state:
        drop_self_trained(state.counts)
