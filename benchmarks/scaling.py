"""Time and memory at 1M and 10M tokens. Each figure comes from a process of its own."""

import itertools
import multiprocessing
import random
import string
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from measuring import learned, table, timed
from memory import peak_megabytes, reset_peak
from splits import load_split, treebank_file, words_of

from spacy_hmmtag import Model, read_sentences

SIZES = (1_000_000, 10_000_000)
JOBS = ("learn", "tag_sents", "tag, as one sentence", "adapt")
STAGE_JOBS = ("learn", "annotate_texts", "annotate, without spaces", "adapt")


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


def enciphered(sentence, shift):
    """Return the sentence with its letters shifted in the alphabet, and so with new words."""
    cases = (string.ascii_lowercase, string.ascii_uppercase)
    code = str.maketrans("".join(cases), "".join(each[shift:] + each[:shift] for each in cases))
    words = [
        replace(
            word, form=word.form.translate(code), lemma=word.lemma and word.lemma.translate(code)
        )
        for word in sentence.words
    ]
    return replace(sentence, words=words, text=sentence.text and sentence.text.translate(code))


def measure_stages(corpora, job, n_copies):
    """Run one job with every stage on this many copies of EWT, and return its two cells."""
    train = list(read_sentences(treebank_file(corpora, "EWT", "train")))
    sents = [enciphered(each, shift) for shift in range(n_copies) for each in train]
    texts = [each.text or " ".join(each.forms) for each in sents]
    model = None if job == "learn" else learned(sents)
    work = {
        "learn": partial(learned, sents),
        "adapt": lambda: model.adapt(texts, iterations=1),
        "annotate_texts": lambda: deque(model.annotate_texts(texts), 0),
        "annotate, without spaces": partial(
            Model.annotate, model, "".join(" ".join(texts).split())
        ),
    }[job]
    before = reset_peak()
    seconds = timed(work)[1]
    return [seconds, round(peak_megabytes() - before)]


def in_new_process(*call):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(*call).result()


def tables(corpora):
    """Yield the name and Markdown of the tables "stage growth" and "scaling"."""
    rows = [
        [
            f"`{job}`",
            *(cell for n in (1, 10) for cell in in_new_process(measure_stages, corpora, job, n)),
        ]
        for job in STAGE_JOBS
    ]
    yield "stage growth", table(["Job", "EWT: seconds", "MB", "Ten times EWT: seconds", "MB"], rows)
    rows = [in_new_process(measure, corpora, *case) for case in itertools.product(JOBS, SIZES)]
    yield "scaling", table(["Job", "Tokens", "Seconds", "Added peak memory, MB", "File, MB"], rows)
