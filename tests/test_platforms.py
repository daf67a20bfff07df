"""The package does not depend on the width of NumPy's default integer, and can be interrupted."""

import _thread
import random
import threading
from functools import wraps

import french as french_treebank
import numpy as np
import pytest

from spacy_hmmtag import Model, load
from spacy_hmmtag.core.workspace import Workspace


def narrowed(function):
    """Make it give 32 bits where the caller asks for no type, as NumPy 1 does on Windows."""

    @wraps(function)
    def call(*arguments, **options):
        result = function(*arguments, **options)
        given = [*arguments, *options.values()]
        is_chosen = any(
            isinstance(each, type | np.dtype | np.generic)
            or getattr(each, "dtype", None) == np.int64
            or (isinstance(each, list | tuple) and any(hasattr(x, "dtype") for x in each[:9]))
            for each in given
        )
        return result if is_chosen or result.dtype != np.int64 else result.astype(np.int32)

    return call


def every_stage(toy_triples, chinese_sents):
    chinese, parser, french = Model("chinese"), Model("syntax"), french_treebank.model()
    chinese.learn(chinese_sents)
    chinese.add_dictionary({"云计算": None})
    text = "".join(word for word, _ in chinese_sents[0]) + " e\u0301云计算"
    chinese.adapt([text])
    parser.learn([(*token, number) for number, token in enumerate(sent)] for sent in toy_triples)
    parser.adapt([["the", "wug", "barks"]])
    french.adapt(["Il va au port. Il pleut."])
    return [
        chinese.segment(text),
        chinese.segment_nbest(text, 2),
        parser.parse(["the", "dog", "barks"]),
        Model.from_bytes(french.to_bytes()).annotate("Il va au cafe\u0301. Il pleut."),
        [each.to_json() for each in load(parser).pipe(["the dog barks .  a dog", ""])],
        load(french)("Il va au port.").to_json(),
    ]


def test_a_default_integer_of_32_bits_changes_nothing(monkeypatch, toy_triples, chinese_sents):
    expected = every_stage(toy_triples, chinese_sents)
    for name in ("array", "arange", "full", "append", "repeat", "cumsum", "diff", "where"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
    assert every_stage(toy_triples, chinese_sents) == expected


@pytest.fixture
def unpruned():
    rng = random.Random(0)
    model = Model("trigram", beam=0, max_states=0, unknown="all")
    model.learn([[("a", f"T{rng.randrange(200)}") for _ in range(5000)]])
    return model


def test_a_long_search_can_be_interrupted(unpruned):
    words, done = ["a"] * 300, []
    unpruned.tag(words[:1])
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        done.append(unpruned.tag_sents([words] * 50))  # which would take an hour
    assert not done
    assert len(unpruned.tag(words[:3])) == 3


def test_running_out_of_memory_in_it_names_the_settings(unpruned, monkeypatch):
    def no_memory(*_):
        raise MemoryError

    monkeypatch.setattr(Workspace, "decoder", no_memory)
    with pytest.raises(MemoryError, match=r"'beam'.*'max_states'"):
        unpruned.tag(["a"])
