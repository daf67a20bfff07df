"""Reads WordNet 3.0's database, as Debian's package wordnet-base installs it."""

from collections import Counter, defaultdict
from pathlib import Path

FOLDER = Path("/usr/share/wordnet")
UD_TAGS = {"noun": "NOUN", "verb": "VERB", "adj": "ADJ", "adv": "ADV"}


def synsets():
    """Yield each synset's category, such as `noun.05`, its words and its gloss."""
    for part in UD_TAGS:
        for line in (FOLDER / f"data.{part}").read_text("utf-8").splitlines():
            if not line.startswith(" "):  # the licence comes first
                head, _, gloss = line.partition(" | ")
                _, category, _, size, *rest = head.split()
                words = [word.partition("(")[0] for word in rest[: 2 * int(size, 16) : 2]]
                yield f"{part}.{category}", words, gloss


def exceptions():
    """Yield the part of speech of each irregular form, the form, and its lemmas."""
    for part in UD_TAGS:
        for line in (FOLDER / f"{part}.exc").read_text("utf-8").splitlines():
            if "_" not in line:
                form, *lemmas = line.split()
                yield part, form, lemmas


def frequencies():
    """Return how often each word had each part of speech in the texts that WordNet has tagged."""
    parts, counts = dict(zip("12345", (*UD_TAGS, "adj"), strict=True)), Counter()
    for line in (FOLDER / "cntlist.rev").read_text("utf-8").splitlines():
        word, _, rest = line.partition("%")
        counts[word, parts[rest[0]]] += int(rest.split()[-1])
    return counts


def categories():
    """Return the words' categories as hints. Irregular forms get their parts of speech."""
    hints = defaultdict(set)
    for category, words, _ in synsets():
        for word in words:
            if "_" not in word and not any(map(str.isdigit, word)):
                hints[word] |= {category, category.partition(".")[0]}
    for part, form, _ in exceptions():
        hints[form].add(f"{part}.irregular")
    return {word: sorted(labels) for word, labels in hints.items()}
