"""The open texts that the teacher labels. Each function yields one source's paragraphs."""

import html
import random
import re
import shutil
import tempfile
from pathlib import Path

import lxml.html
import wordnet

BRACKETS = {"-LRB-": "(", "-RRB-": ")", "``": '"', "''": '"'}
# NLTK's other books are in verse, or in an older English.
BOOKS = ("austen", "bryant", "burgess", "carroll", "chesterton", "edgeworth", "melville")
WORDS_PER_BOOK = 70_000
# The pages of each Debian package, and how many of its words are taken.
MANUALS = {
    "gnome-user-docs": ("/usr/share/help/C", "*/*.page", 100_000),
    "python3.11-doc": ("/usr/share/doc/python3.11/html", "[fhlrtu]*/*.html", 200_000),
    "postgresql-doc-15": ("/usr/share/doc/postgresql-doc-15/html", "*.html", 120_000),
    "sqlite3-doc": ("/usr/share/doc/sqlite3", "*.html", 60_000),
    "python-sklearn-doc": ("/usr/share/doc/python-sklearn-doc/html/modules", "*.html", 80_000),
}
PROSE_SHARE = 0.8  # of a paragraph's words, that must be plain ones


def corpus_texts(nltk_data, name):
    """Return the texts of one of NLTK's corpora by their names, from its folder or its archive."""
    folder, texts = nltk_data / "corpora" / name, {}
    with tempfile.TemporaryDirectory() as unpacked:
        if not folder.is_dir():
            shutil.unpack_archive(f"{folder}.zip", folder := Path(unpacked))
        for path in sorted(folder.rglob("*.txt")):
            try:
                texts[path.name] = path.read_text("utf-8")
            except UnicodeDecodeError:
                texts[path.name] = path.read_text("latin-1")
    texts.pop("categories.txt", None)
    return texts


def sample(paragraphs, n_words):
    """Yield distinct paragraphs at random, up to about this many words."""
    distinct = list(dict.fromkeys(" ".join(each.split()) for each in paragraphs))
    random.Random(0).shuffle(distinct)
    for paragraph in distinct:
        if (n_words := n_words - len(paragraph.split())) < 0:
            return
        yield paragraph


def masc(nltk_data):
    """Yield MASC's sentences as lists of tokens, since it has no text. Its tags are dropped."""
    for text in corpus_texts(nltk_data, "masc_tagged").values():
        for line in text.splitlines():
            words = (token.rpartition("_")[0] for token in line.split())
            yield [BRACKETS.get(word, word) for word in words if word]


def speeches(nltk_data):
    for text in corpus_texts(nltk_data, "state_union").values():
        yield from text.splitlines()


def books(nltk_data):
    for name, text in corpus_texts(nltk_data, "gutenberg").items():
        if name.startswith(BOOKS):
            plain = text.replace("\r", "").replace("_", "").replace("`", "'")
            yield from sample(re.split(r"\n\s*\n", plain), WORDS_PER_BOOK)


def manuals():
    for package, (folder, pattern, n_words) in MANUALS.items():
        if not (pages := sorted(Path(folder).glob(pattern))):
            raise FileNotFoundError(f"{folder} has no pages. Run: apt-get install {package}")
        found = (
            html.unescape(element.text_content())
            for page in pages
            for element in lxml.html.fromstring(page.read_text("utf-8").encode()).iter("p")
        )
        yield from sample(filter(is_prose, found), n_words)


def is_prose(text):
    words = text.split()
    n_plain = sum(word.strip(".,:;()").isalpha() for word in words)
    return len(words) > 1 and n_plain >= PROSE_SHARE * len(words)


def examples():
    for _, _, gloss in wordnet.synsets():
        yield from (each.replace("`", "'") for each in re.findall(r'"([^"]+)"', gloss))


def commands():
    """Yield WordNet's definitions of verbs, which read as commands."""
    for category, _, gloss in wordnet.synsets():
        if category.startswith("verb"):
            parts = gloss.partition('"')[0].replace("`", "'").split(";")
            yield from (part.strip(" :") for part in parts)
