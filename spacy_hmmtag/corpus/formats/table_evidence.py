"""Tell a table with a word on each line from prose, which has commas and spaces too."""

from collections.abc import Sequence

from spacy_hmmtag.corpus.formats.line_format import Certainty
from spacy_hmmtag.corpus.formats.sentence_ends import FINAL_MARKS
from spacy_hmmtag.corpus.formats.spreadsheet import DELIMITERS
from spacy_hmmtag.corpus.formats.table_fitting import ROWS_TO_FIT, FittedTable, fit_table
from spacy_hmmtag.corpus.formats.tag_evidence import look_like_tags

_ROWS_TO_SUGGEST_A_TABLE = 4


def tables_in(sample: Sequence[str]) -> list[FittedTable]:
    """Return the ways to read the sample as columns, best first."""
    tables = [table for each in DELIMITERS if (table := fit_table(sample, each))]
    return sorted(tables, key=lambda table: (not table.layout.has_header, not table.has_tags))


def certainty_of(table: FittedTable, sample: Sequence[str]) -> Certainty:
    """Return how sure it is that the sample is this table, and not raw text."""
    layout = table.layout
    if layout.has_header:
        return Certainty.SURE
    if not table.rows or _has_phrases(table):
        return Certainty.SURE if layout.delimiter == "\t" and table.has_tags else Certainty.NO
    sample = sample[:ROWS_TO_FIT]
    n_filled = sum(1 for line in sample if layout.is_row(line))
    if not layout.has_tag_column:  # numbers, and then the words
        is_whole = len(table.rows) == n_filled > 1 and layout.delimiter != " "
        return Certainty.SURE if is_whole and table.rows[0][0].isdigit() else Certainty.NO
    if _is_clearly_tagged(table):
        return Certainty.SURE
    mostly_pairs = layout.width == 2 and 2 * len(table.rows) > n_filled
    if layout.delimiter == "\t" or (table.has_tags and mostly_pairs):
        return Certainty.UNSURE
    # Prose seldom has exactly two words on every line.
    is_regular = layout.width == 2 and len(table.rows) == n_filled >= _ROWS_TO_SUGGEST_A_TABLE
    has_ends = n_filled < len(sample) or any(row[0] in FINAL_MARKS for row in table.rows)
    return Certainty.UNSURE if is_regular and has_ends else Certainty.NO


def _is_clearly_tagged(table: FittedTable) -> bool:
    """Whether the evidence is strong enough to read the table as tagged without being told."""
    if table.layout.delimiter == "\t":
        return table.has_tags
    # One line of prose can be "the US economy".
    tags = table.column("tag")
    few_rows = len(table.rows) < max(2, table.layout.width)
    lettered = sum(any(map(str.isalpha, tag)) for tag in tags)
    pairs = list(zip(table.column("words"), tags, strict=True))
    # Test each half alone, so that one odd word among a few lines decides nothing.
    halves = look_like_tags(pairs[::2]) and look_like_tags(pairs[1::2])
    return table.has_tags and (halves or lettered == 2 < len(tags)) and not few_rows


def _has_phrases(table: FittedTable) -> bool:
    """Whether at least half of the rows have a space inside their word or their tag."""
    places = [at for name, at in table.layout.positions.items() if name in ("words", "tag")]
    return 2 * sum(any(" " in row[at] for at in places) for row in table.rows) >= len(table.rows)
