"""The jobs that `releases.py` measures. Each runs in a new process, with either release.

python release_jobs.py JOB CORPORA prints the job's figures as JSON.
"""

import json
import sys
import time
from itertools import islice, product
from pathlib import Path
from statistics import median
from string import ascii_lowercase

import memory
from measuring import cold, learned, timed
from splits import load_split, state_of_the_union, treebank_file, words_of

from spacy_hmmtag import Model, read_sentences

N_CALLS = 500
MILLIONS = 3  # of distinct words


def long_text(corpora):
    model, texts = Model.load("en"), state_of_the_union(corpora)
    model.annotate(".")
    found, seconds = timed(list, model.annotate_texts(texts))
    return {"seconds": seconds, "words": sum(len(each.words) for text in found for each in text)}


def start(corpora):
    started = time.perf_counter()
    (model := Model.load("en")).annotate("The dog barks.", columns=())
    tags = time.perf_counter() - started
    model.annotate("The dog barks.")
    return {"tags": tags, "all": time.perf_counter() - started}


def tokenizer(corpora):
    import spacy

    # It takes twice as long over whole addresses.
    lines = [line for text in state_of_the_union(corpora) for line in text.splitlines() if line]
    pipe = spacy.blank("en").tokenizer.pipe
    return {name: timed(list, pipe(lines))[1] for name in ("first", "second")}


def first_sight(corpora):
    split = load_split(corpora, "EWT XPOS")
    return {"seconds": timed(cold(learned(split.train)).tag_sents, words_of(split.test))[1]}


def call_times(model, call, inputs, corrections):
    """Return the median seconds of a usual call, a correction, and the call after one.

    Three copies of the model get the same calls. The second gets a correction before each. The
    third is the control: an unrelated model is corrected, which empties the processor's caches.
    """

    def seconds(work, *arguments):
        start = time.perf_counter()
        work(*arguments)
        return time.perf_counter() - start

    def after(learner, tagger):
        pairs = [
            (seconds(learner.learn, [sent]), seconds(call, tagger, item))
            for sent, item in zip(corrections, inputs, strict=False)
        ]
        return list(map(median, zip(*pairs, strict=True)))

    usual, corrected, control = (cold(model) for _ in range(3))
    earlier, inputs = inputs[:-N_CALLS], inputs[-N_CALLS:]
    for each, item in product((usual, corrected, control), earlier):
        call(each, item)
    figures = {"usual": median(seconds(call, usual, item) for item in inputs)}
    figures["learn"], figures["after"] = after(corrected, corrected)
    return figures | {"control": after(cold(model), control)[1]}


def tag_calls(corpora):
    split = load_split(corpora, "EWT XPOS")
    return call_times(learned(split.train), Model.tag, words_of(split.test), split.dev)


def annotate_calls(corpora):
    dev, test = (read_sentences(treebank_file(corpora, "EWT", part)) for part in ("dev", "test"))
    return call_times(Model.load("en"), Model.annotate, [each.text for each in test], list(dev))


def distinct_words(corpora):
    """Return the process's peak megabytes after each million words, none of which recurs."""
    model, words, peaks = Model.load("en"), map("".join, product(ascii_lowercase, repeat=7)), {}
    for million in range(1, MILLIONS + 1):
        texts = (" ".join(islice(words, 20)) + "." for _ in range(50_000))
        for _ in model.annotate_texts(texts):
            pass
        peaks[million] = memory.peak_megabytes()
    return peaks


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](Path(sys.argv[2]))))
