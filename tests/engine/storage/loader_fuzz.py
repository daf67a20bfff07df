"""Damages a model file behind a valid checksum, and uses whatever the loader lets through.

For a longer run than the tests': python tests/engine/storage/loader_fuzz.py FIRST_SEED LAST_SEED
"""

import faulthandler
import math
import random
import sys
import warnings
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import srsly

from spacy_hmmtag import Model, ModelFileError, Sentence, Word, read_sentences
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.settings import PRESETS
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.storage.model_file import HEADER, seal
from spacy_hmmtag.engine.storage.packing import Budget, pack_numbers, unpack_numbers
from spacy_hmmtag.stages.analyses.lemmas.counting import count_spelled, hashed

TREES = [
    [("the", "DT", "DET", 2), ("dog", "NN", "NOUN", 3), ("barks", "VBZ", "VERB", 0)],
    [("Dogs", "NNS", "NOUN", 2), ("bark", "VB", "VERB", 0), ("东海", "NN", "PROPN", 2)],
    [("the", "DT", "DET", 2), ("bark", "NN", "NOUN", 0), ("12", "CD", "NUM", 2)],
]
WORDS = ["the", "bark", "Zibs", "dog", "cat", "东海"]
TREEBANK = list(read_sentences(Path(__file__).parents[2] / "samples" / "format-2-stages.conllu"))
TREEBANK.append(
    Sentence([Word("东海", "NN", "PROPN", "", "东海", 0), Word("大", head=1)], "东海大")
)
TREEBANK.append(Sentence([Word(form, "NN", head=0) for form in ("x86", "a", "b")], "x86 ab"))
for each in TREEBANK[0].words:
    each.noun_chunk = {"DET": "B", "NOUN": "I"}.get(each.upos, "O")
TEXT = "Cf. x86 ab. M. Noé va au port. "
TEXT += "IL CHANTE, l'oiseau aime 10 000 quais ¡\nil va aux ports\n东海大云。"
ODD_VALUES = [
    *(None, True, -1, 0, 1, 2, 3, 255, 2**16, 2**31, 2**32, 2**61, 2**63, 0.5, 1e6, math.nan),
    *("", "NN", "none", "add_k", "interpolation", "context", "arc", "posterior", "parser"),
    *(b"", [], [0, [b""]], {}, {"a": 1}),
]
USES = [
    lambda model: model.annotate(
        TEXT, columns=["upos", "feats", "lemma", "noun_chunk", "confidence"]
    ),
    lambda model: model.annotate_sents(TREEBANK[:2], columns=["lemma"]),
    lambda model: operations.sentence_lengths(
        model.engine, Batch.of_texts([" ".join(WORDS)], [[WORDS]])
    ),
    lambda model: operations.word_analyses(model.engine, "port"),
    lambda model: model.tag(WORDS),
    lambda model: model.tag(WORDS, fixed=["NN", None] * 3, column="upos"),
    lambda model: model.marginals(WORDS),
    lambda model: model.nbest(WORDS, 3),
    lambda model: model.log_probability(WORDS),
    lambda model: model.parse(WORDS),
    lambda model: model.segment("the东海dog12"),
    lambda model: model.adapt([WORDS]),
    lambda model: model.annotate(TEXT),
    lambda model: model.learn([TREES[0], TREEBANK[0]]),
    lambda model: model.annotate(TEXT),
    lambda model: model.forget(TREEBANK[:1]),
    lambda model: model.forget(TREES[:1]),
    lambda model: model.tag(WORDS),
    lambda model: model.to_bytes(),
]


@cache
def sound_body(preset):
    model = Model(preset)
    model.learn([*TREES, *TREEBANK])
    model.add_dictionary({"cat": ["NN", "JJ"], "Mme.": None, "云计算": None})
    model.add_dictionary({"lac": "NOUN"})
    model.add_lexicon([("cieux", "ciel", "NOUN"), ("ports", "port", "NOUN", "Number=Plur")])
    model.engine.add(hashed(count_spelled([("yeux", "œil"), ("chats", "chat")], model.settings)))
    model.add_hints({"port": "place"})
    model.learn([[("un", "D"), ("quai", "N")]], 0.1)
    model.prune(0.5)
    model.adapt([["the", "Zibs", "bark"], ["a", "dog"], TEXT, "大云东海云大云海"], iterations=1)
    return model.to_bytes()[HEADER.size :]


def places(node):
    """Each `(container, key)` at any depth."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def is_array(node):
    match node:
        case [int(), [bytes(), *_]]:
            return True
    return False


def damage_bytes(rng, body):
    start = rng.randrange(len(body))
    return body[:start] + rng.randbytes(rng.randrange(3)) + body[start + rng.randrange(3) :]


def damage_structure(rng, content):
    everywhere = list(places(content))
    container, key = rng.choice(everywhere)
    other, other_key = rng.choice(everywhere)
    if rng.random() < 0.2:
        del container[key]
    else:
        value = rng.choice([rng.choice(ODD_VALUES), other[other_key]])
        container[key] = srsly.msgpack_loads(srsly.msgpack_dumps(value))


def damage_settings(rng, content):
    name, values = rng.choice(list(content["settings"].items()))
    alike = [value for value in ODD_VALUES if isinstance(value, str) == isinstance(values, str)]
    content["settings"][name] = rng.choice(alike)


def damage_tables(rng, content):
    """Each table stays well formed, but they no longer agree."""
    tables = content["tables"]
    table = rng.choice(tables)
    match rng.randrange(3):
        case 0:
            tables.remove(table)
        case 1:
            table[1][1] = rng.choice([1, 10**6, 2**40, 2**55])
        case 2:
            table[1] = rng.choice(
                [other for _, other in tables if len(other[0]) == len(table[1][0])]
            )


def damage_numbers(rng, content):
    container, key = rng.choice([(c, k) for c, k in places(content) if is_array(c[k])])
    numbers = unpack_numbers(container[key], Budget(), 2**63)
    if len(numbers):
        value = rng.choice([0, 1, 2, rng.randrange(20), 0x7BFF, 0xFBFF, 2**32 - 1, 2**40])
        numbers[rng.choice([rng.randrange(len(numbers)), slice(None)])] = value
    container[key] = pack_numbers(numbers if rng.random() < 0.9 else np.append(numbers, 1))


def damaged(seed):
    rng = random.Random(seed)
    body = sound_body(rng.choice([*PRESETS, *["default", "syntax"] * 3]))
    if rng.random() < 0.1:
        return seal(damage_bytes(rng, body))
    content = srsly.msgpack_loads(body)
    for damage in (damage_numbers, damage_tables, damage_settings):
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2])):
            damage(rng, content)
    if rng.random() < 0.2:
        damage_structure(rng, content)
    return seal(srsly.msgpack_dumps(content))


def try_seed(seed):
    """A damaged model may answer wrongly or refuse, but may do nothing worse."""
    try:
        model = Model.from_bytes(damaged(seed))
    except ModelFileError:
        return "refused"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for use in USES:
            with suppress(ValueError, OverflowError):
                use(model)
    return "used"


if __name__ == "__main__":
    faulthandler.enable()
    outcomes = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        print(f"seed {seed}", end="\r", flush=True)
        outcomes[try_seed(seed)] += 1
    print(dict(outcomes))
