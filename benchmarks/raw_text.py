"""The gain in accuracy from `adapt` with its default arguments."""

import random
import re
import warnings
from itertools import accumulate
from statistics import mean

from measuring import accuracy, learned, table
from splits import TREEBANKS, Split, load_split, treebank_file, words_of

from spacy_hmmtag import read_raw, read_tagged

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


def hausa(corpora, part):
    """Return the trial for Hausa. Its dev and test sentences are dropped from the raw text."""
    parts = {
        name: list(read_tagged(corpora / "hausa" / f"{name}.txt")) for name in Split._fields[1:]
    }

    def letters(words):
        return re.sub(r"\W", "", "".join(words).lower())

    known = set(map(letters, words_of(parts["dev"] + parts["test"])))
    raw = read_raw(corpora / "hausa" / "raw.txt", lang="xx")
    sizes = accumulate(map(len, parts["train"]))
    gold = parts["train"][: next(n for n, size in enumerate(sizes, 1) if size >= 3000)]
    return gold, [[words for words in raw if letters(words) not in known]], parts[part]


def experiments(corpora, part="test"):
    """Yield each experiment's title and its trials: `(gold, raw texts in turn, held-out)`."""
    ewt, pku = (load_split(corpora, name) for name in ("EWT XPOS", "PKU"))

    def sampled(split, n_tokens, more=()):
        parts = (sample(split.train, n_tokens, seed) for seed in SEEDS)
        return [(gold, [words_of([*rest, *more])], getattr(split, part)) for gold, rest in parts]

    source, target = ("weblog", "newsgroup"), ("reviews", "answers")
    gold, raw = (of_genres(corpora, ewt, "train", genres) for genres in (source, target))
    held_out = [
        sent for name in sorted({"dev", part}) for sent in of_genres(corpora, ewt, name, target)
    ]
    yield "10k tokens of EWT; the rest", sampled(ewt, 10_000)
    brown = load_split(corpora, "Brown")
    yield (
        "The same; the rest and Brown's words",
        sampled(ewt, 10_000, brown.train + brown.dev + brown.test),
    )
    yield "20k tokens of PKU; the rest", sampled(pku, 20_000)
    yield "3k tokens of Hausa; its raw news", [hausa(corpora, part)]
    yield "EWT weblogs and newsgroups; reviews and answers", [(gold, [words_of(raw)], held_out)]

    gold, (raw,), held_out = sampled(ewt, 10_000)[0]
    for title, texts in {
        "the rest, in 100 updates": [raw[i::100] for i in range(100)],
        "Maltese": [words_of(load_split(corpora, "Maltese UPOS").train)],
        "five sentences, 3,000 times over": [raw[:5] * 3000],
    }.items():
        yield f"10k tokens of EWT, one sample; {title}", [(gold, texts, held_out)]
    for split in (load_split(corpora, f"{name} UPOS") for name in TREEBANKS):
        for times, suffix in (1, ""), (20, ", 20 times"):
            trial = (split.train, [words_of(split.dev)] * times, getattr(split, part))
            yield f"All of {split.name}; its dev words{suffix}", [trial]


def scores(gold, texts, held_out):
    """Return the accuracy before adapting and after."""
    model = learned(gold)
    before = accuracy(model.tag_sents, held_out)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*left out")
        for text in texts:
            model.adapt(text)
    return before, accuracy(model.tag_sents, held_out)


def tables(corpora, part="test"):
    """Yield the name and Markdown of the table "raw text"."""
    rows = []
    for title, trials in experiments(corpora, part):
        before, after = map(mean, zip(*(scores(*trial) for trial in trials), strict=True))
        rows.append([title, before, f"{after - before:+.2f}"])
    yield "raw text", table(["Tagged text; raw text", "Before", "Gain"], rows)
