"""Time and memory at 1M and 10M tokens. Each figure comes from a process of its own."""

import itertools
import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor

from measuring import learned, table, timed
from memory import peak_megabytes, reset_peak
from splits import load_split, words_of

from spacy_hmmtag import Model

SIZES = (1_000_000, 10_000_000)
JOBS = ("learn", "tag_sents", "tag, as one sentence", "adapt")


def stream(sents, n_tokens):
    """Yield about `n_tokens` of sentences, each made of the halves of two random ones.

    None of the tagged corpora is large enough by itself.
    """
    generator = random.Random(0)
    while n_tokens > 0:
        first, second = generator.choices(sents, k=2)
        sent = first[: len(first) // 2] + second[len(second) // 2 :]
        n_tokens -= len(sent)
        yield sent


def measure(corpora, job, n_tokens):
    """Run one job on this many tokens, and return its row of the table."""
    brown = load_split(corpora, "Brown").train
    model = Model() if job == "learn" else learned(load_split(corpora, "EWT XPOS").train)
    sents = list(stream(brown if job == "learn" else words_of(brown), n_tokens))
    if job == "tag, as one sentence":
        work, sents = model.tag, list(itertools.chain.from_iterable(sents))
    else:
        work = getattr(model, job)
    before = reset_peak()
    seconds = timed(work, sents)[1] + timed(model.tag, ["."])[1]
    grown = peak_megabytes() - before
    return [f"`{job}`", n_tokens, seconds, round(grown), len(model.to_bytes()) / 1e6]


def tables(corpora):
    """Yield the name and Markdown of the table "scaling"."""
    rows = []
    for job, n_tokens in itertools.product(JOBS, SIZES):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rows.append(pool.submit(measure, corpora, job, n_tokens).result())
    yield "scaling", table(["Job", "Tokens", "Seconds", "Added peak memory, MB", "File, MB"], rows)
