"""The open text that the teacher tags, as lists of words, and WordNet's categories."""

import re
import zipfile
from collections import defaultdict

MAX_SENTENCE = 80  # words
BRACKETS = {"-LRB-": "(", "-RRB-": ")", "``": '"', "''": '"'}
PARTS_OF_SPEECH = ("noun", "verb", "adj", "adv")


def archived_texts(corpora, name):
    """Yield the texts in one of NLTK's archives."""
    with zipfile.ZipFile(corpora / "nltk_data" / "corpora" / f"{name}.zip") as archive:
        for member in sorted(archive.namelist()):
            if member.endswith(".txt") and not member.endswith("categories.txt"):
                content = archive.read(member)
                try:
                    yield content.decode("utf-8")
                except UnicodeDecodeError:
                    yield content.decode("latin-1")


def split(model, texts):
    """Return the sentences of running texts, split as the treebank that `model` learned."""
    return [each.forms for found in model.annotate_texts(texts, columns=()) for each in found]


def masc(corpora, model):
    """Return MASC's sentences without its tags. Its hyphenated words are cut as the model cuts."""
    sents = []
    for text in archived_texts(corpora, "masc_tagged"):
        for line in text.splitlines():
            words = []
            for token in line.split():
                word = token.rpartition("_")[0]
                if re.search(r"\w[-/]\w", word):
                    words += [part for parts in split(model, [word]) for part in parts]
                elif word:
                    words.append(BRACKETS.get(word, word))
            sents.append(words)
    return sents


def state_of_the_union(corpora, model):
    return split(model, archived_texts(corpora, "state_union"))


def synsets(wordnet):
    """Yield each synset's category number, words and gloss, from WordNet's database files."""
    for part in PARTS_OF_SPEECH:
        for line in (wordnet / f"data.{part}").read_text("utf-8").splitlines():
            if not line.startswith(" "):  # the licence comes first
                head, _, gloss = line.partition(" | ")
                _, category, _, size, *rest = head.split()
                words = [word.partition("(")[0] for word in rest[: 2 * int(size, 16) : 2]]
                yield f"{part}.{category}", words, gloss


def glosses(wordnet, model):
    """Return WordNet's definitions and examples."""
    parts = (part.strip(' "') for *_, gloss in synsets(wordnet) for part in gloss.split(";"))
    return split(model, (part.replace("`", "'") for part in parts))


def categories(wordnet):
    """Return WordNet's categories as hints. Irregular forms get their parts of speech."""
    hints = defaultdict(set)
    for category, words, _ in synsets(wordnet):
        for word in words:
            if "_" not in word and not any(map(str.isdigit, word)):
                hints[word] |= {category, category.partition(".")[0]}
    for part in PARTS_OF_SPEECH:
        for line in (wordnet / f"{part}.exc").read_text("utf-8").splitlines():
            if "_" not in (form := line.split()[0]):
                hints[form].add(f"{part}.irregular")
    return {word: sorted(labels) for word, labels in hints.items()}


def without(sents, excluded):
    """Return the distinct sentences of a usable length, except those among `excluded`."""

    def letters(words):
        return re.sub(r"[\W_]", "", "".join(words).lower())

    known = set(map(letters, excluded)) | {""}
    distinct = dict.fromkeys(tuple(words) for words in sents if len(words) <= MAX_SENTENCE)
    return [list(words) for words in distinct if letters(words) not in known]
