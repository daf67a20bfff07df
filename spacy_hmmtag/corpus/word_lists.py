"""The lines of a dictionary, a lexicon or a file of hints, even if a spreadsheet has saved it."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice

from spacy_hmmtag.corpus.formats.headings import HEADINGS, plain_heading
from spacy_hmmtag.corpus.formats.spreadsheet import CSV_DELIMITERS, cells_of
from spacy_hmmtag.corpus.lines import Lines, is_blank

Numbered = Iterator[tuple[int, str]]
WORD_HEADINGS = HEADINGS["words"]
TAG_HEADINGS = (*HEADINGS["tag"], *HEADINGS["xpos"], *HEADINGS["upos"])

_LINES_TO_TELL_LAYOUT = 200
_MOST_TITLE_ROWS = 4
_COMMENT = re.compile(r"# +[^\W\d_]*[a-z]{3}:? +\S")  # `#` may also be a word with tags


def filled_lines(lines: Lines, headings: Sequence[Collection[str]]) -> Numbered:
    """Yield the numbered lines that have entries. A table's rows get tabs between their cells.

    `headings` has the names that each column may have. If a header has the first two, it picks and
    orders the columns, and any title above it is left out.
    """
    filled = (pair for pair in lines if not (is_blank(pair[1]) or _COMMENT.match(pair[1])))
    first = list(islice(filled, _LINES_TO_TELL_LAYOUT))
    sample = [line for _, line in first]
    if not sample or sample[0].lstrip().startswith(("{", "[")):
        return chain(first, filled)
    for delimiter in ("\t", *CSV_DELIMITERS):
        rows = [cells_of(line, delimiter) or [line] for line in sample]
        for count, row in enumerate(rows[: _MOST_TITLE_ROWS + 1], 1):
            names = list(map(plain_heading, row))
            found = [next((names.index(n) for n in each if n in names), None) for each in headings]
            # `word POS` may be an entry, but a header's names are not in capitals beside others.
            if (
                found
                and None not in found[:2]
                and (row[found[0] or 0].isupper() or row[found[1] or 0] != "POS")
            ):
                return _as_tabs(chain(first[count:], filled), delimiter, found)
        if _is_table(sample, rows, delimiter):
            return _as_tabs(chain(first, filled), delimiter, None)
    return chain(first, filled)


def _is_table(sample: list[str], rows: list[list[str]], delimiter: str) -> bool:
    """Whether lines without a header are rows that have to be unquoted or split."""
    if delimiter == "\t":
        return all(re.fullmatch(r'"[^\t]*"(\t"[^\t]*")+', line) for line in sample)
    # In `run NN,VB` the space comes first.
    split = [row for row in rows if not "".join(row[0].split()[1:]).isupper()]
    is_split = (len(row) > 1 and row[1].strip()[:1].isalpha() for row in split)
    return not any("\t" in line for line in sample) and 2 * sum(is_split) > len(rows)


def _as_tabs(numbered: Numbered, delimiter: str, places: list[int | None] | None) -> Numbered:
    for number, line in numbered:
        cells = [cell.strip() for cell in cells_of(line, delimiter) or line.split(delimiter)]
        if places is not None:
            cells = ["".join(cells[at : at + 1]) for at in places if at is not None]
        if any(cells):
            yield number, "\t".join(cells) + "\t" * (len(cells) == 1)
