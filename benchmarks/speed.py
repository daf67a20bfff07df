"""Speed beside other taggers', on one core and on text that no tagger has seen."""

import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

import spacy
from cache import trained
from measuring import (
    DOCS,
    OURS,
    accuracy,
    cold,
    learned,
    median_seconds,
    n_tokens,
    new_plot,
    table,
    timed,
)
from peers import PEERS
from spacy.tokens import Doc
from splits import load_split, words_of

ROUNDS = 7
SLOW_PEERS = ("NLTK HMM", "NLTK perceptron", "spaCy tagger")  # timed in the first round only
LOAD = """
import memory, time
start = time.perf_counter()
from spacy_hmmtag import Model
before = memory.reset_peak()
Model.load("en").tag("The dog barks .".split())
print(time.perf_counter() - start, memory.peak_megabytes() - before)
"""
IMPORT = (
    "import time; start = time.perf_counter(); import spacy; print(time.perf_counter() - start)"
)


def in_turns(preparers, once=()):
    """Return each job's median seconds, given a function by name that prepares and returns it.

    The jobs take turns, so that changes in a shared machine's speed affect all alike. Those named
    in `once` run only in the first round.
    """
    seconds = defaultdict(list)
    for turn in range(ROUNDS):
        for name, prepare in preparers.items():
            if not turn or name not in once:
                seconds[name].append(timed(prepare())[1])
    return {name: median(times) for name, times in seconds.items()}


def compare_taggers(split, model):
    """Return each tagger's accuracy, tokens per second and seconds of training, by name."""
    words = words_of(split.test)
    folders = {name: trained(name, peer, split) for name, peer in PEERS.items()}
    loaders = {OURS: lambda: cold(model).tag_sents}
    loaders |= {name: partial(peer.load, folders[name][0]) for name, peer in PEERS.items()}
    seconds = in_turns(
        {name: lambda load=load: partial(load(), words) for name, load in loaders.items()},
        once=SLOW_PEERS,
    )
    training = {name: spent for name, (_, spent) in folders.items()}
    training[OURS] = median_seconds(lambda: lambda: learned(split.train).tag(words[0]), ROUNDS)
    return {
        name: (accuracy(load(), split.test), round(n_tokens(words) / seconds[name]), training[name])
        for name, load in loaders.items()
    }


def draw(results):
    """Plot each tagger's accuracy against its speed, for the docs."""
    figure, axes = new_plot()
    for name, (score, speed, _) in results.items():
        axes.scatter(speed, score, s=55, color="#c2410c" if name == OURS else "#475569")
        axes.annotate(name, (speed, score), (0, 7), textcoords="offset points", ha="center")
    axes.set(xscale="log", xlabel="Tokens a second, one core", ylabel="Accuracy, EWT XPOS (%)")
    axes.margins(0.12)
    figure.savefig(DOCS / "img" / "accuracy-speed.png")


def on_docs(corpora, split):
    """Return the seconds that our component and spaCy's tagger take on tokenised Docs.

    They are under "ours" and "theirs". The tokenizer's seconds on the same text are under "split".
    """
    model, words = learned(load_split(corpora, "EWT").train), words_of(split.test)
    theirs = PEERS["spaCy tagger"].pipeline(
        trained("spaCy tagger", PEERS["spaCy tagger"], split)[0]
    )
    ours = spacy.blank("en")
    component = ours.add_pipe("hmm_tagger")

    def tagging(nlp):
        component.hmm = cold(model)
        docs = [
            Doc(nlp.vocab, sent, sent_starts=[True] + [False] * (len(sent) - 1)) for sent in words
        ]
        return lambda: list(nlp.pipe(docs))

    def tokenizing():
        texts = [" ".join(sent) for sent in words]
        return lambda: list(ours.tokenizer.pipe(texts))

    tokenizing()()
    work = {"ours": partial(tagging, ours), "theirs": partial(tagging, theirs), "split": tokenizing}
    return in_turns(work)


def correction_seconds(model, sents):
    """Return the mean and the median seconds to learn one sentence and tag the next."""
    times = []
    for sent, following in zip(sents, words_of(sents[1:]), strict=False):
        start = time.perf_counter()
        model.learn([sent])
        model.tag(following)
        times.append(time.perf_counter() - start)
    return sum(times) / len(times), median(times)


def thread_gain(model, words):
    """Return how many times faster two threads tag the sentences than one does."""

    def prepare(n_threads):
        fresh, parts = cold(model), [words[i::n_threads] for i in range(n_threads)]
        return lambda: list(ThreadPoolExecutor(n_threads).map(fresh.tag_sents, parts))

    seconds = in_turns({n: partial(prepare, n) for n in (1, 2)})
    return seconds[1] / seconds[2]


def fresh_process(code):
    """Run the code in new processes, and return the median of each number that it prints."""
    command, folder = [sys.executable, "-c", code], Path(__file__).parent
    runs = [subprocess.check_output(command, cwd=folder).split() for _ in range(ROUNDS)]
    return [median(map(float, values)) for values in zip(*runs, strict=True)]


def tables(corpora):
    """Yield the name and Markdown of the tables "speed" and "work"."""
    ewt, brown = load_split(corpora, "EWT XPOS"), load_split(corpora, "Brown")
    model, brown_model = learned(ewt.train), learned(brown.train)
    results = compare_taggers(ewt, model)
    draw(results)
    _, speed, training = results[OURS]
    rows = [
        [name, rate, f"{speed / rate:.1f}×", spent, f"{spent / training:.0f}×"]
        for name, (_, rate, spent) in results.items()
    ]
    header = ["Tagger", "Tokens/s", "Relative time to tag", "Training, s", "Relative time to train"]
    yield "speed", table(header, rows)

    docs, tokens = on_docs(corpora, ewt), n_tokens(ewt.test)
    fifth = learned(ewt.train[::5])
    (mean, median_time), (_, median_time_small) = (
        correction_seconds(cold(each), ewt.dev) for each in (model, fifth)
    )
    (loading, megabytes), (importing,) = fresh_process(LOAD), fresh_process(IMPORT)
    texts = {"EWT": (model, words_of(ewt.test)), "Brown": (brown_model, words_of(brown.test))}
    seconds = in_turns(
        {name: lambda m=m, w=w: partial(cold(m).tag_sents, w) for name, (m, w) in texts.items()}
    )
    rates = {name: n_tokens(words) / seconds[name] for name, (_, words) in texts.items()}
    large = words_of(brown.train)
    large_seconds = median_seconds(lambda: partial(cold(model).tag_sents, large), 3)
    rows = [
        [
            "Tagging Brown's 930k training tokens with the EWT model",
            f"{n_tokens(large) / large_seconds:,.0f} tokens/s",
        ],
        ["The spaCy component on tokenised Docs", f"{tokens / docs['ours']:,.0f} tokens/s"],
        [
            "The component's speed, relative to spaCy's tagger",
            f"{docs['theirs'] / docs['ours']:.0f}×",
        ],
        [
            "The component's time, relative to spaCy's tokenizer with a warm cache",
            f"{docs['ours'] / docs['split']:.1f}×",
        ],
        [
            "Learning one sentence and tagging the next: mean, including refits",
            f"{1000 * mean:.2f} ms, 1/{training / mean:.0f} of a full training",
        ],
        [
            "Learning one sentence and tagging the next: median on all of EWT, and on a fifth",
            f"{1000 * median_time:.2f} ms, {1000 * median_time_small:.2f} ms",
        ],
        [
            "Importing, loading `en` and tagging a sentence",
            f"{loading:.2f} s and {megabytes:.0f} MB; `import spacy`: {importing:.2f} s",
        ],
        [
            "Speed on Brown, with its 472 tags, relative to EWT",
            f"{rates['Brown'] / rates['EWT']:.2f}×",
        ],
        [
            "Speed-up from a second thread, on Brown's 930k tokens",
            f"{thread_gain(model, large):.2f}×",
        ],
    ]
    yield "work", table(["Work", "Result"], rows)
