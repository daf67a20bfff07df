"""Work out a table's layout from its first lines, or from `--fields`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from spacy_hmmtag.corpus.formats.headings import (
    HEADINGS,
    NUMBERINGS,
    TAG_COLUMNS,
    find_columns,
    has_heading_over_numbers,
    plain_heading,
)
from spacy_hmmtag.corpus.formats.line_format import MISSING, stripped
from spacy_hmmtag.corpus.formats.spreadsheet import DELIMITERS
from spacy_hmmtag.corpus.formats.table_layout import COMMENT, TableLayout, possible_splits
from spacy_hmmtag.corpus.formats.tag_evidence import (
    are_well_known,
    look_like_lemmas,
    look_like_tags,
)
from spacy_hmmtag.util.tag_sets import are_ud_tags

ROWS_TO_FIT = 1000
_MOST_PREAMBLE_ROWS = 5
_NOT_AVAILABLE = ("NA", "<NA>", "NaN", "nan", "#N/A")  # as R, pandas and Excel write an empty cell
_MIN_ROWS_TO_TELL_RUNS = 6


@dataclass
class FittedTable:
    """A layout, the sample's rows under it, and whether one of the columns looks like tags."""

    layout: TableLayout
    rows: list[list[str]]
    has_tags: bool

    def column(self, name: str) -> list[str]:
        return [row[self.layout.positions[name]] for row in self.rows]


def fit_table(sample: Sequence[str], delimiter: str) -> FittedTable | None:
    """Work out the sample's columns with this delimiter, from a header or from the content.

    Return None if there is no header and most lines do not share a width of two or more.
    """
    lines = _filled_lines(sample, delimiter)
    layout = _layout_from_header(lines, delimiter)
    if layout is None:
        widths = Counter(_count_fields(line, delimiter) for line in reversed(lines.values()))
        width = max(widths, key=lambda each: (widths[each], each > 1), default=0)
        if width < 2 or 2 * widths[width] < len(lines):
            return None
        layout = TableLayout(delimiter, width)
    body = [line for number, line in lines.items() if number > layout.preamble]
    rows = [row for row in map(layout.split, body) if row]
    if layout.has_header or not rows:
        _fit_numbers(layout, rows, layout.positions["words"])
        _fit_values(layout, rows)
        return FittedTable(layout, rows, layout.has_tag_column)

    is_number = [all(row[at].isdigit() for row in rows[1:] or rows) for at in range(layout.width)]
    word_at = min([*is_number, False].index(False), layout.width - 1)
    last_two = [(row[-2], row[-1]) for row in rows]
    if word_at == layout.width - 1 and (look_like_tags(last_two) or all(is_number)):
        word_at -= 1  # the words themselves are numbers
    has_tags = _fit_tags(layout, rows, word_at)
    _fit_numbers(layout, rows, word_at)
    if layout.has_tag_column:
        layout.preamble = _measure_title(lines, layout, rows)
    _fit_values(layout, rows)
    return FittedTable(layout, rows, has_tags and not _is_in_runs(rows, layout.positions["words"]))


def named_table(sample: Sequence[str], fields: list[str]) -> FittedTable | None:
    """Return the sample as a table with these kinds of column first, or None if it is none."""
    found = (fit_table(sample, delimiter) for delimiter in DELIMITERS)
    tables = [each for each in found if each and each.layout.width >= len(fields)]
    if not tables and len(fields) > 1:
        return None
    default = FittedTable(TableLayout("\t", 1), [[line] for line in sample if line.strip()], False)
    table = min(tables, key=lambda each: each.layout.width != len(fields), default=default)
    layout, rows = table.layout, table.rows
    layout.positions = {kind: at for at, kind in enumerate(fields) if kind in HEADINGS}
    if "upos" in layout.positions and "tag" in layout.positions:
        layout.positions.setdefault("xpos", layout.positions.pop("tag"))
    # An `id` may count words or sentences, which its values have shown.
    id_at = fields.index("id") if "id" in fields else -1
    layout.id_places = [id_at] * (id_at in layout.id_places)
    layout.id_places += [at for at, kind in enumerate(fields) if kind in ("sentence", "doc")]
    layout.word_number_at = id_at if id_at == layout.word_number_at else None
    if not layout.has_header:
        lines = _filled_lines(sample, layout.delimiter)
        layout.preamble = _measure_title(lines, layout, rows) if "tag" in layout.positions else 0
        if has_heading_over_numbers(rows):
            layout.preamble = next(at for at in lines if layout.split(lines[at]))
            layout.has_header = True
    layout.is_named = True
    _fit_values(layout, rows)
    return table


def _filled_lines(sample: Sequence[str], delimiter: str) -> dict[int, str]:
    return {
        number: line
        for number, line in enumerate(sample[:ROWS_TO_FIT], 1)
        if line.strip(delimiter + " \t") and not COMMENT.match(line)
    }


def _is_in_runs(rows: list[list[str]], at: int) -> bool:
    """Whether a column mostly repeats the row above, as a page does and no word or tag."""
    values = [row[at] for row in rows if row[at] not in ("", MISSING, *_NOT_AVAILABLE)]
    n_same = sum(a == b for a, b in pairwise(values))
    is_long = len(values) >= _MIN_ROWS_TO_TELL_RUNS and len({*map(tuple, rows)}) > 2
    return is_long and n_same > 0.7 * len(values) and not are_well_known(values)


def _fit_values(layout: TableLayout, rows: list[list[str]]) -> None:
    """Note whether NA is no tag, as it is in some tag sets."""
    places = [at for name, at in layout.positions.items() if name in TAG_COLUMNS]
    tags = [row[at] for row in rows for at in places if row[at] not in _NOT_AVAILABLE]
    layout.missing = _NOT_AVAILABLE if are_well_known(tags) else ()


def _fit_tags(layout: TableLayout, rows: list[list[str]], word_at: int) -> bool:
    """Place the words, tags and lemmas, and return whether the tags look like tags."""
    later = range(word_at + 1, min(layout.width, word_at + 4))
    pairs = {at: [(row[word_at], row[at]) for row in rows] for at in later}
    found = [at for at in later if look_like_tags(pairs[at]) and not _is_in_runs(rows, at)]
    layout.positions = {"words": word_at}
    if later:
        layout.positions["tag"] = [*found, *later][0]
    if found:
        for at in later[:2]:
            if at != found[0] and look_like_lemmas(pairs[at]):
                layout.positions["lemma"] = at
    elif layout.delimiter != " " and look_like_tags([(row[1], row[0]) for row in rows]):
        layout.positions = {"words": 1, "tag": 0}
        return True
    return bool(found)


def _fit_numbers(layout: TableLayout, rows: list[list[str]], word_at: int) -> None:
    """Note any column before the words that numbers the sentences, or the words of each."""
    for at in range(word_at):
        steps = [
            (a[at], b[at]) for a, b in pairwise(rows) if a[at].isdecimal() and b[at].isdecimal()
        ]
        changes = [(int(a[:18]), int(b[:18])) for a, b in steps if a != b]
        if changes and 2 * len(changes) <= len(steps) and not layout.has_header:
            layout.id_places.append(at)
        elif any(b < a for a, b in changes) and all(b == a + 1 or b < 2 for a, b in changes):
            layout.word_number_at = at


def _layout_from_header(lines: dict[int, str], delimiter: str) -> TableLayout | None:
    """Return the layout that a header among the first lines describes, or None."""
    for number, line in list(lines.items())[:_MOST_PREAMBLE_ROWS]:
        fields = next(possible_splits(line, delimiter))
        positions = find_columns(fields)
        if "words" not in positions or len(fields) < 2:
            continue
        layout = TableLayout(delimiter, len(fields), positions, preamble=number, has_header=True)
        headings = list(map(plain_heading, fields))
        if ids := [at for at, each in enumerate(headings) if each in NUMBERINGS["sentence"]][:1]:
            layout.id_places = ids + [
                at for at, each in enumerate(headings) if each in NUMBERINGS["doc"]
            ]
        body = [each for below, each in lines.items() if below > number]
        rows = list(filter(None, map(layout.split, body)))
        # A sentence can hold "word" and "tag" too, and "word POS" can be a row of data.
        is_sentence = delimiter == " " and len(fields) > len(positions) and len(rows) < 2
        is_data = any(layout.split(lines[above]) for above in lines if above < number) and (
            not any(each.islower() or each.istitle() for each in fields[1:])
        )
        if 2 * len(rows) < len(body) or is_sentence or is_data:
            continue
        if {"pos", "tag"} <= {*headings} and _has_upos_as_pos(positions, rows):
            positions["upos"], positions["xpos"] = positions.pop("tag"), headings.index("tag")
        if layout.has_tag_column or _fits_without_tags(layout, fields, rows):
            return layout
    return None


def _has_upos_as_pos(positions: dict[str, int], rows: list[list[str]]) -> bool:
    """Whether the column `pos` is the only one with UD tags, as spaCy's `pos_` is."""
    if not positions.keys().isdisjoint(("upos", "xpos")):
        return False
    tags = (row[positions["tag"]] for row in rows)
    return are_ud_tags(Counter(tag for tag in tags if tag not in _NOT_AVAILABLE))


def _fits_without_tags(layout: TableLayout, fields: list[str], rows: list[list[str]]) -> bool:
    """Whether a line that names no tags is a header. Tags under another name are placed."""
    word_at = layout.positions["words"]
    words = [row[word_at] for row in rows]
    for at in range(layout.width):
        if at != word_at and look_like_tags([(row[word_at], row[at]) for row in rows]):
            is_data = fields[at].isupper() or any(row[at] == fields[at] for row in rows)
            layout.positions |= {} if is_data else {"tag": at}
            return not is_data
    is_prose = 2 * sum(" " in word for word in words) > len(words)
    return bool(rows) and not is_prose and (layout.delimiter != " " or len(layout.positions) > 1)


def _measure_title(lines: dict[int, str], layout: TableLayout, rows: list[list[str]]) -> int:
    """Return how many leading lines are a title, or a header with unrecognised headings."""
    tag_at = layout.positions["tag"]
    later_rows = rows[2:]
    later_tags = "".join(row[tag_at] for row in later_rows)
    preamble = 0
    for number, line in list(lines.items())[:_MOST_PREAMBLE_ROWS]:
        row = layout.split(line)
        stands_apart = number + 1 not in lines
        if row is None:
            # One word directly above the rows is more likely a word that lacks its tag.
            is_title = stands_apart or (" " in line.strip() and "\t" not in line.strip())
        elif not row[tag_at]:
            is_title = all(each[tag_at] for each in later_rows)
        else:
            is_title = later_tags.isupper() and len(row[tag_at]) > 3 and not row[tag_at].isupper()
        if not is_title:
            break
        preamble = number
    return preamble


def _count_fields(line: str, delimiter: str) -> int:
    fields = next(possible_splits(line, delimiter))
    # TnT lines its tags up with runs of tabs.
    return sum(1 for each in fields if stripped(each)) if delimiter == "\t" else len(fields)
