"""Detect a text file's format from its first lines, and refuse if they could be read two ways."""

from collections.abc import Sequence

from spacy_hmmtag.corpus.columns import DELIMITERS, ROWS_TO_FIT, Columns, FittedColumns, fit_table
from spacy_hmmtag.corpus.conllu import Conllu, looks_like_conllu
from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.inline import SEPARATORS, Inline, split_tokens
from spacy_hmmtag.corpus.jsonl import JsonLines, looks_like_json
from spacy_hmmtag.corpus.line_format import MISSING, LineFormat
from spacy_hmmtag.corpus.tag_evidence import look_like_tags
from spacy_hmmtag.corpus.text import RawText

FORMATS = ("conllu", "slash", "underscore", "columns", "docbin", "jsonl", "text")

_SENTENCE_ENDS = {".", "!", "?", "。"}
_ROWS_TO_SUGGEST_A_TABLE = 4
_TOKENS_TO_SUGGEST_TAGGING = 3


def choose_format(sample: Sequence[str], name: str, requested: str | None) -> LineFormat:
    """Return the `requested` format, or else the detected one, fitted to the sample lines."""
    if requested is None:
        return _detect(sample, name)
    if requested in SEPARATORS:
        return Inline.fitted_to(sample, requested)
    if requested == "columns":
        tables = _tables(sample)
        return tables[0].layout if tables else _untagged_column()
    return {"conllu": Conllu(), "jsonl": JsonLines.fitted_to(sample), "text": RawText()}[requested]


def _detect(sample: Sequence[str], name: str) -> LineFormat:
    """Return the sample's format, trying CoNLL-U, JSON, word/TAG, columns and raw text in turn.

    Raises `CorpusError` if the sample could be either tagged or raw.
    """
    if looks_like_conllu(sample):
        return Conllu()
    if looks_like_json(sample):
        return JsonLines.fitted_to(sample)

    suspected = []
    tokens = [token for line in sample for token in split_tokens(line)]
    for inline_name in sorted(SEPARATORS, key=lambda each: -_count_joined(tokens, each)):
        inline = Inline.fitted_to(sample, inline_name)
        pairs = [pair for pair in map(inline.split_token, tokens) if _could_be_tagged(*pair)]
        are_tags = look_like_tags(pairs) or all(tag == MISSING for _, tag in pairs)
        if 2 * len(pairs) > len(tokens):
            if are_tags and not _is_table_of_joined_words(sample):
                return inline
            suspected.append(inline_name)
        elif are_tags and len(pairs) >= max(_TOKENS_TO_SUGGEST_TAGGING, len(tokens) / 5):
            suspected.append(inline_name)

    for table in _tables(sample):
        if _is_clearly_tagged(table):
            return table.layout
        if _may_be_tagged(table, sample):
            suspected.append("columns")
    if suspected:
        problem = (
            f"cannot tell whether this is raw text or tagged text in the {suspected[0]} format"
        )
        raise CorpusError(name, None, problem, f"Pass --format text or --format {suspected[0]}")
    return _untagged_column() if _is_a_word_a_line(sample) else RawText(was_detected=True)


def _could_be_tagged(word: str, tag: str) -> bool:
    """Whether a split token could be a word and a tag, and not a URL, date or ruled line."""
    is_address = "://" in f"{word}/" and not tag.isupper()
    return bool(word.strip("_") and tag) and not is_address and not tag.isdigit()


def _count_joined(tokens: list[str], inline_name: str) -> int:
    return sum(SEPARATORS[inline_name] in token for token in tokens)


def _is_table_of_joined_words(sample: Sequence[str]) -> bool:
    """Whether the lines are CSV rows such as `I/O,NN`, whose separators are part of a word."""
    rows = [line for line in sample if line.strip()]
    return all(len(row.split()) == 1 and "," in row.strip()[1:-1] for row in rows)


def _tables(sample: Sequence[str]) -> list[FittedColumns]:
    """Return the ways to read the sample as columns, best first."""
    tables = [table for each in DELIMITERS if (table := fit_table(sample, each))]
    return sorted(tables, key=lambda table: (not table.layout.has_header, not table.has_tags))


def _is_clearly_tagged(table: FittedColumns) -> bool:
    """Whether the evidence is strong enough to read the table as tagged without being told."""
    layout = table.layout
    if layout.has_header or layout.delimiter == "\t":
        return table.has_tags
    # Prose has spaces and commas too, and one line of it can be "the US economy".
    words = [row[layout.positions["words"]] for row in table.rows]
    tags = [row[layout.positions["tag"]] for row in table.rows]
    few_rows = len(table.rows) < max(2, layout.width)
    lettered = sum(any(map(str.isalpha, tag)) for tag in tags)
    pairs = list(zip(words, tags, strict=True))
    # Test each half alone, so that one odd word among a few lines decides nothing.
    halves = look_like_tags(pairs[::2]) and look_like_tags(pairs[1::2])
    convincing = halves or lettered == 2 < len(tags)
    return table.has_tags and convincing and not _has_phrases(table) and not few_rows


def _may_be_tagged(table: FittedColumns, sample: Sequence[str]) -> bool:
    """Whether the sample is too much like a table to be read as raw text without being told."""
    layout = table.layout
    if _has_phrases(table):
        return False
    sample = sample[:ROWS_TO_FIT]
    filled = sum(1 for line in sample if layout.is_row(line))
    mostly_pairs = layout.width == 2 and 2 * len(table.rows) > filled
    if layout.delimiter == "\t" or (table.has_tags and mostly_pairs):
        return True
    # Prose seldom has exactly two words on every line.
    is_regular = layout.width == 2 and len(table.rows) == filled >= _ROWS_TO_SUGGEST_A_TABLE
    return is_regular and (filled < len(sample) or any(r[0] in _SENTENCE_ENDS for r in table.rows))


def _has_phrases(table: FittedColumns) -> bool:
    """Whether at least half of the rows have a space inside their word or their tag."""
    at = table.layout.positions
    phrases = sum(" " in row[at["words"]] or " " in row[at["tag"]] for row in table.rows)
    return 2 * phrases >= len(table.rows)


def _is_a_word_a_line(sample: Sequence[str]) -> bool:
    """Whether the sample is one column of words, with sentence-final punctuation among them."""
    rows = [line.split() for line in sample if line.strip()]
    return (
        len(rows) > 1
        and all(len(row) == 1 for row in rows)
        and any(row[0] in _SENTENCE_ENDS for row in rows)
    )


def _untagged_column() -> Columns:
    return Columns("\t", width=1)
