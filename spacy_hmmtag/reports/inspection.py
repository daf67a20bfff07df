"""What a model holds: its totals, its ambiguity, its tag set, and the entry of one word."""

import json
import math
from collections import Counter, defaultdict

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import BOUNDARY, UNIT
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.state import Credit
from spacy_hmmtag.engine.storage.catalogue import is_non_commercial
from spacy_hmmtag.model import Model
from spacy_hmmtag.reports.evaluation import TEXT_LABELS
from spacy_hmmtag.reports.layout import Section, amount, percent, probability_text

SHOWN_CLASSES = 10
SHOWN_EXAMPLES = 3
SHOWN_GUESSES = 5
_PREFIXES = {"Gold": "", "Raw": schema.RAW, "Dictionary": schema.DICTIONARY}

TagCounts = dict[int, dict[str, float]]  # a word's or a tag's id -> tag -> count


def describe_model(model: Model, file_bytes: int) -> list[Section]:
    """Return the tables that `hmmtag inspect` shows for a model whose file has this size."""
    counts = model.counts.copy()
    size = [
        ["File", f"{file_bytes:,} bytes"],
        ["Tags", f"{len(model.tags):,}"],
        ["Counts", f"{sum(len(counts[name]) for name in counts.names()):,}"],
    ]
    lexicon = _lexicon(counts)
    sections = [
        Section("Size", ["", ""], "<>", size),
        *(each for credit in operations.credits(model.engine) for each in describe_credit(credit)),
        _totals(counts),
        _settings(model.settings),
        _ambiguity(lexicon),
        _ambiguity_classes(lexicon, counts),
        _predictiveness(counts),
    ]
    return [section for section in sections if section.rows]


def describe_credit(credit: Credit) -> list[Section]:
    """Return the tables of a treebank's licence and contributors, and of the scores it gave."""
    notice = ", for non-commercial use only" * is_non_commercial(credit.licence)
    about = [["Licence", credit.licence + notice], ["Contributors", credit.contributors]]
    about += [["Lexicon", credit.lexicon]] * bool(credit.lexicon)
    rows = [[TEXT_LABELS.get(name, name), percent(f)] for name, f in credit.scores.items()]
    title = f"F scores from running text, as downloaded, on {credit.scored_on}"
    return [
        Section(f"UD_{credit.treebank}, {credit.release}", ["", ""], "<<", about),
        *[Section(title, ["", ""], "<>", rows)] * bool(rows),
    ]


def describe_word(model: Model, word: str) -> list[Section]:
    """Return the tables that `hmmtag inspect --word` shows."""
    return _word_tags(model, word) + _word_morphology(model, word)


def _word_morphology(model: Model, word: str) -> list[Section]:
    """Return a table of the word's features and lemmas or, if it has none, its likely ones."""
    if not operations.summarise(model.engine).morphology:
        return []
    analyses = sorted(
        operations.word_analyses(model.engine, word), key=lambda row: (-(row.gold or 0), row[:4])
    )
    rows = [[*row[:4], "lexicon" if row.gold is None else amount(row.gold)] for row in analyses]
    if not rows:
        (guess,) = model.annotate_sents([[word]])[0].words
        tags = [guess.upos, guess.tag] if guess.upos not in (None, guess.tag) else [guess.tag, None]
        rows = [[each or "" for each in (*tags, guess.feats, guess.lemma, "a guess")]]
    headings = ["Class", "Tag", "Features", "Lemma", "Gold"]
    return [Section("Features and lemmas", headings, "<<<<>", rows)]


def _word_tags(model: Model, word: str) -> list[Section]:
    """Return a table of the word's counts with each tag or, if it is unknown, its likely tags."""
    gold, raw, listed = (
        operations.word_counts(model.engine, word, prefix) for prefix in _PREFIXES.values()
    )
    tags = sorted(gold | raw | listed, key=lambda tag: (-gold.get(tag, 0), -raw.get(tag, 0), tag))
    if tags:
        rows = [
            [
                tag,
                amount(gold.get(tag, 0)),
                percent(gold.get(tag, 0) / sum(gold.values()) if gold else None, 1),
                amount(raw.get(tag, 0)),
                "yes" if tag in listed else "",
            ]
            for tag in tags
        ]
        return [Section(word, ["Tag", "Gold", "Share", "Raw", "Dictionary"], "<>>><", rows)]
    guesses = list(model.marginals([word])[0].items())[:SHOWN_GUESSES]
    rows = [[tag, probability_text(probability)] for tag, probability in guesses]
    title = f"{word} is unknown. As a sentence of its own it would be:"
    return [Section(title, ["Tag", "Chance"], "<>", rows)]


def _entries(counts: Counts, table: str) -> TagCounts:
    """Return a table that has one key and a tag as nested dicts: key's id, tag, count."""
    entries: TagCounts = defaultdict(dict)
    cells = counts.cells(table)
    for (key, tag), count in zip(cells.fields.tolist(), cells.counts.tolist(), strict=True):
        entries[key][counts.tags[tag]] = count / UNIT
    return entries


def _lexicon(counts: Counts) -> TagCounts:
    """Return each word's tags in gold text or the dictionary, with their gold counts."""
    lexicon = _entries(counts, schema.LEXICON)
    for word, tags in _entries(counts, schema.DICTIONARY + schema.LEXICON).items():
        lexicon[word] = dict.fromkeys(tags, 0.0) | lexicon[word]
    return lexicon


def _totals(counts: Counts) -> Section:
    """Return a table of the words and tokens in gold text, raw text and dictionaries."""
    rows = []
    for name, prefix in _PREFIXES.items():
        table = counts[prefix + schema.LEXICON]
        n_words = len(np.unique(counts.cells(prefix + schema.LEXICON).fields[:, 0]))
        tokens = "-" if prefix == schema.DICTIONARY else amount(table.total / UNIT)
        rows.append([name, f"{n_words:,}", tokens])
    return Section("Totals", ["", "Words", "Tokens"], "<>>", rows)


def _settings(settings: Settings) -> Section:
    values = settings.as_dict()
    is_tuned = values.pop("weights") != Settings().as_dict()["weights"]
    rows = [
        [name, json.dumps(value, ensure_ascii=False).strip('"')] for name, value in values.items()
    ]
    return Section(
        "Settings", ["", ""], "<<", [*rows, ["weights", "tuned" if is_tuned else "default"]]
    )


def _ambiguity(lexicon: TagCounts) -> Section:
    """Return a table of how many words and tokens have each number of tags (Yuan 2012, table 1)."""
    types: Counter[int] = Counter()
    tokens: dict[int, float] = defaultdict(float)
    for tags in lexicon.values():
        types[len(tags)] += 1
        tokens[len(tags)] += sum(tags.values())
    n_tokens = sum(tokens.values())
    rows = [
        [
            str(n_tags),
            f"{types[n_tags]:,}",
            percent(types[n_tags] / len(lexicon)),
            amount(tokens[n_tags]),
            percent(tokens[n_tags] / n_tokens if n_tokens else None),
        ]
        for n_tags in sorted(types)
    ]
    return Section("Ambiguity", ["Tags", "Words", "Share", "Tokens", "Share"], ">>>>>", rows)


def _ambiguity_classes(lexicon: TagCounts, counts: Counts) -> Section:
    """Return a table of the sets of two or more tags that the most words have."""
    classes: dict[str, list[tuple[float, str]]] = defaultdict(list)
    words = counts.symbols.strings(np.array(list(lexicon), np.uint32))
    for word, tags in zip(words, lexicon.values(), strict=True):
        if len(tags) > 1:
            classes[" ".join(sorted(tags))].append((-sum(tags.values()), word))
    ranked = sorted(classes, key=lambda name: (-len(classes[name]), name))
    rows = [
        [
            name,
            f"{len(classes[name]):,}",
            amount(sum(abs(tokens) for tokens, _ in classes[name])),
            ", ".join(word for _, word in sorted(classes[name])[:SHOWN_EXAMPLES]),
        ]
        for name in ranked[:SHOWN_CLASSES]
    ]
    headings = ["Tags", "Words", "Tokens", "Examples"]
    return Section("Commonest ambiguity classes", headings, "<>><", rows)


def _predictiveness(counts: Counts) -> Section:
    """Return a table of the entropy of the next tag, given each tag.

    A tag is informative if its entropy is below that of the first row, which is given no tag.
    """
    following = _entries(counts, schema.BIGRAMS)
    following.pop(BOUNDARY, None)
    overall: dict[str, float] = defaultdict(float)
    for row in following.values():
        for tag, count in row.items():
            overall[tag] += count

    def described(name: str, row: dict[str, float]) -> list[str]:
        total, likeliest = sum(row.values()), max(sorted(row), key=row.__getitem__)
        bits = sum(count * math.log2(total / count) for count in row.values()) / total
        share = percent(row[likeliest] / total, 1)
        return [name, amount(total), f"{bits:.2f}", likeliest or "(end)", share]

    ranked = sorted(following, key=lambda tag: (-sum(following[tag].values()), counts.tags[tag]))
    rows = [described(counts.tags[tag], following[tag]) for tag in ranked]
    return Section(
        "How well each tag predicts the next (fewer bits of entropy are better)",
        ["Tag", "Tokens", "Bits", "Likeliest next", "Share"],
        "<>><>",
        [described("(any)", overall), *rows] if rows else [],
    )
