"""The gain in accuracy from `adapt` with its default arguments."""

import random
import re
from statistics import mean

from measuring import accuracy, learned, table
from splits import load_split, treebank_file, words_of

SEEDS = range(5)


def sample(sents, n_tokens, seed):
    """Return random sentences that add up to at least `n_tokens`, and the other sentences."""
    shuffled = random.Random(seed).sample(sents, len(sents))
    taken = 0
    while n_tokens > 0:
        n_tokens -= len(shuffled[taken])
        taken += 1
    return shuffled[:taken], shuffled[taken:]


def of_genres(corpora, split, part, genres):
    """Return the sentences of EWT's train, dev or test part that are in these genres."""
    text = treebank_file(corpora, "EWT", part).read_text("utf-8")
    found = re.findall(r"^# sent_id = (\w+)", text, re.MULTILINE)
    return [
        sent for sent, genre in zip(getattr(split, part), found, strict=True) if genre in genres
    ]


def experiments(corpora, part="test"):
    """Yield each experiment's title and its trials: `(gold, raw, times to adapt, held-out)`."""
    ewt, pku, szeged = (load_split(corpora, name) for name in ("EWT XPOS", "PKU", "Szeged UPOS"))

    def sampled(split, n_tokens):
        parts = (sample(split.train, n_tokens, seed) for seed in SEEDS)
        return [(gold, rest, 1, getattr(split, part)) for gold, rest in parts]

    source, target = ("weblog", "newsgroup"), ("reviews", "answers")
    gold, raw = (of_genres(corpora, ewt, "train", genres) for genres in (source, target))
    held_out = [
        sent for name in sorted({"dev", part}) for sent in of_genres(corpora, ewt, name, target)
    ]
    yield "10k tokens of EWT; the rest", sampled(ewt, 10_000)
    yield "EWT weblogs and newsgroups; reviews and answers", [(gold, raw, 1, held_out)]
    yield "20k tokens of PKU; the rest", sampled(pku, 20_000)
    for split in (ewt, szeged):
        for times, suffix in (1, ""), (20, ", 20 times over"):
            trial = (split.train, split.dev, times, getattr(split, part))
            yield f"All of {split.name}; its dev words{suffix}", [trial]


def scores(gold, raw, times, held_out):
    """Return the accuracy before adapting, after one iteration, and after two."""
    once, twice = learned(gold), learned(gold)
    before = accuracy(once.tag_sents, held_out)
    for _ in range(times):
        once.adapt(words_of(raw))
        twice.adapt(words_of(raw), iterations=2)
    return before, accuracy(once.tag_sents, held_out), accuracy(twice.tag_sents, held_out)


def tables(corpora, part="test"):
    """Yield the name and Markdown of the table "raw text"."""
    rows = []
    for title, trials in experiments(corpora, part):
        before, *afters = map(mean, zip(*(scores(*trial) for trial in trials), strict=True))
        rows.append([title, before, *(f"{after - before:+.2f}" for after in afters)])
    header = ["Tagged text; raw text", "Before", "Gain", "With `iterations=2`"]
    yield "raw text", table(header, rows)
