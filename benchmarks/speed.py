"""Speed beside other taggers', on one core and on text that no tagger has seen."""

import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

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
from splits import load_split, words_of

ROUNDS = 15
SLOW_PEERS = ("NLTK HMM", "NLTK perceptron")  # timed in the first round only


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

    fifth = learned(ewt.train[::5])
    (mean, median_time), (_, median_time_small) = (
        correction_seconds(cold(each), ewt.dev) for each in (model, fifth)
    )
    texts = {"EWT": (model, words_of(ewt.test)), "Brown": (brown_model, words_of(brown.test))}
    for split in (load_split(corpora, f"Tamil {column}") for column in ("XPOS", "UPOS")):
        texts[split.name] = learned(split.train), words_of(split.dev + split.test)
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
        [
            "Learning one sentence and tagging the next: mean, including refits",
            f"{1000 * mean:.2f} ms, 1/{training / mean:.0f} of a full training",
        ],
        [
            "Learning one sentence and tagging the next: median on all of EWT, and on a fifth",
            f"{1000 * median_time:.2f} ms, {1000 * median_time_small:.2f} ms",
        ],
        [
            "Speed on Brown, with its 472 tags, relative to EWT",
            f"{rates['Brown'] / rates['EWT']:.2f}×",
        ],
        [
            f"Speed on Tamil's {len(texts['Tamil XPOS'][0].tags)} own tags, relative to UPOS",
            f"{rates['Tamil XPOS'] / rates['Tamil UPOS']:.2f}×",
        ],
        [
            "Speed-up from a second thread, on Brown's 930k tokens",
            f"{thread_gain(model, large):.2f}×",
        ],
    ]
    yield "work", table(["Work", "Result"], rows)
