"""Which of the CoNLL formats a file is in, and whether a spreadsheet has saved it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from spacy_hmmtag.corpus.formats.line_format import MISSING
from spacy_hmmtag.corpus.formats.spreadsheet import CSV_DELIMITERS, cells_of
from spacy_hmmtag.util.features import sorted_features
from spacy_hmmtag.util.tag_sets import UD_TAGS

CONLLU_COLUMNS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")
_CONLL_2009_COLUMNS = (
    *("id", "form", "lemma", "plemma", "xpos", "ppos", "feats", "pfeats", "head", "phead"),
    *("deprel", "pdeprel"),
)
_OLDER_NAMES = {"upostag": "upos", "xpostag": "xpos", "cpostag": "upos", "postag": "xpos"}
_OLDER_UNIVERSAL_TAGS = {".", "PRT"}

_GLOBAL_COLUMNS = re.compile(r"\s*#\s*global\.columns\s*=(.*)")
_HEADER = re.compile(r"\s*id\tform\tlemma\t(upos|cpostag)", re.IGNORECASE)
_SENTENCE_COMMENT = re.compile(r"# (sent_id|text|global\.columns) =|# newdoc\b")
# The second form has spaces where its tabs were, as after a copy and paste.
_TOKEN_LINE = re.compile(r"\s*\d+([-.]\d+)? *(\t[^\t]*){7}|\d+([-.]\d+)?(?=.* _ )( +\S+){9} *$")
_QUOTED_CELL = re.compile(r'(?<![^\t])"((?:[^\t"]|"")*)"(?![^\t])')
_CELL_THAT_NEEDED_QUOTES = re.compile(r'(?="[^\t"]*(?:[,;]|""))' + _QUOTED_CELL.pattern)


@dataclass(frozen=True)
class ConllLayout:
    """The columns of a CoNLL file, and how to turn its lines back into plain ones with tabs."""

    dialect: str = "CoNLL-U"
    columns: tuple[str, ...] = CONLLU_COLUMNS
    delimiter: str = "\t"
    may_be_quoted: bool = False
    has_header: bool = False
    has_coarse_tags: bool = False  # in the place of UD tags
    has_ud_features: bool = True

    def plain(self, line: str) -> str:
        """Return the line without a spreadsheet's delimiters and quoting."""
        if self.delimiter != "\t":
            return "\t".join(cells_of(line, self.delimiter) or [line])
        if not (self.may_be_quoted and '"' in line):
            return line
        # A word may be in quotes of its own, so it takes more to show that a cell was quoted.
        quoted = _QUOTED_CELL if line[0] == '"' else _CELL_THAT_NEEDED_QUOTES
        return quoted.sub(lambda cell: cell[1].replace('""', '"'), line)


def fit_layout(sample: Sequence[str]) -> tuple[ConllLayout, bool]:
    """Return the sample's layout, and whether it looks like CoNLL at all, even if broken."""
    is_raw_quote = any('\t"\t' in line for line in sample)
    for delimiter in ("\t", *CSV_DELIMITERS):
        layout = ConllLayout(delimiter=delimiter, may_be_quoted=not is_raw_quote)
        lines = list(map(layout.plain, sample))
        rows = [line for line in lines if line.strip() and not line.lstrip().startswith("#")]
        has_header = bool(rows and _HEADER.match(rows[0]))
        tokens = [row.split("\t") for row in rows if _TOKEN_LINE.match(row)]
        # Any table with a column of numbers has such rows, but not one with CoNLL's empty fields.
        is_conll = delimiter == "\t" or has_header or _are_numbered_words(tokens)
        if is_conll and 2 * len(tokens) >= max(len(rows), 1):
            return _with_columns(layout, lines, tokens, has_header), True
    layout = ConllLayout(may_be_quoted=not is_raw_quote)
    lines = list(map(layout.plain, sample))
    rows = [line for line in lines if line.strip() and not line.startswith("#")]
    has_comments = any(map(_SENTENCE_COMMENT.match, lines)) and (not rows or rows[0][0].isdigit())
    layout = _with_columns(layout, lines, [row.split("\t") for row in rows], False)
    return layout, has_comments or layout.dialect == "CoNLL-U Plus"


def _are_numbered_words(rows: list[list[str]]) -> bool:
    starts_at_one = bool(rows) and rows[0][0].partition("-")[0] == "1"
    return starts_at_one and 2 * sum(MISSING in row[2:] for row in rows) > len(rows)


def _with_columns(
    saved: ConllLayout, lines: list[str], rows: list[list[str]], has_header: bool
) -> ConllLayout:
    """Return the layout `saved`, with the columns that these plain lines and word rows show."""
    widths = Counter(len("\t".join(row).rstrip().split("\t")) for row in rows)
    width = max(widths, key=widths.__getitem__, default=len(CONLLU_COLUMNS))
    has_comments = any(map(_SENTENCE_COMMENT.match, lines))
    dialect = "CoNLL-U"
    columns: tuple[str, ...] = CONLLU_COLUMNS
    if declared := next(filter(None, map(_GLOBAL_COLUMNS.match, lines)), None):
        columns = tuple(_OLDER_NAMES.get(name, name) for name in declared[1].lower().split())
        dialect = dialect if columns == CONLLU_COLUMNS else "CoNLL-U Plus"
    elif width >= len(_CONLL_2009_COLUMNS) and _mostly_heads(rows, 8):
        dialect, columns = "CoNLL 2009", _CONLL_2009_COLUMNS
    elif width == 8 and max(map(len, rows)) < 10 and not has_comments and _mostly_heads(rows, 6):
        dialect, columns = "CoNLL-X", CONLLU_COLUMNS[:8]

    def values(column: str) -> list[str]:
        at = columns.index(column) if column in columns else len(columns)
        found = (row[at].strip() for row in rows if at < min(len(row), len(columns)))
        return [value for value in found if value not in ("", MISSING)]

    upos = values("upos")
    others = [tag for tag in upos if tag not in UD_TAGS]
    is_coarse = 2 * len(others) > len(upos) and len(set(others)) > 1
    is_coarse |= not has_comments and not _OLDER_UNIVERSAL_TAGS.isdisjoint(others)
    dialect = "CoNLL-X" if is_coarse and dialect == "CoNLL-U" and not has_comments else dialect
    has_ud_features = dialect.startswith("CoNLL-U") or all(map(_are_features, values("feats")))
    return ConllLayout(
        dialect,
        columns,
        saved.delimiter,
        saved.may_be_quoted,
        has_header,
        is_coarse,
        has_ud_features,
    )


def _mostly_heads(rows: list[list[str]], at: int) -> bool:
    heads = ("".join(row[at : at + 1]).strip() for row in rows)
    return 2 * sum(head.isdigit() or head == MISSING for head in heads) > len(rows)


def _are_features(value: str) -> bool:
    try:
        sorted_features(value)
    except ValueError:
        return False
    return True
