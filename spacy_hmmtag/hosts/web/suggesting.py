"""What the page shows in each cell of a draft: a value, its alternatives, and any doubt."""

from collections.abc import Collection, Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from spacy_hmmtag.corpus.formats.line_format import ATTRIBUTES
from spacy_hmmtag.corpus.formats.sentence_ends import FINAL_MARKS
from spacy_hmmtag.engine import operations
from spacy_hmmtag.hosts.jobs.selecting import block_of
from spacy_hmmtag.hosts.web.draft import COLUMNS, DraftRow, SentenceDraft
from spacy_hmmtag.model import Model
from spacy_hmmtag.sentence import Sentence, Word

SURE = 0.8  # a suggestion below this probability is marked as doubtful
UNLIKELY = 0.05  # and so is a value of the file's below this
MAX_CHOICES = 8
_TAGS = ("upos", "xpos")


def fields_of(model: Model) -> dict[str, str]:
    """Return the columns that the model can fill, each with its field of `Word`."""
    summary = operations.summarise(model.engine)
    tags = [name for name in _TAGS if summary.column in (name, "both")]
    return {name: ATTRIBUTES[name] for name in (*tags, *summary.morphology) if summary.tags}


def cells_of(model: Model, draft: SentenceDraft, *, is_trusted: bool) -> list[dict[str, Any]]:
    """Return each word's cells under their columns, and under `is_known` whether it is.

    Unless the sentence `is_trusted`, a value that the model would suggest is doubted like that.
    """
    rows, fields = draft.words, fields_of(model)

    filled = tuple(name for name in fields if any(getattr(row, name) is not None for row in rows))
    tags = tuple(name for name in filled if name in _TAGS)
    in_file = {c for row in rows for c in COLUMNS if getattr(row, c) and c not in row.typed}

    @cache
    def given(columns: Collection[str]) -> list[tuple[Word, operations.Alternatives]]:
        words = [_word(row, {name: fields[name] for name in columns}) for row in rows]
        return operations.alternatives(model.engine, words) if fields else [(w, {}) for w in words]

    def cell(at: int, row: DraftRow, column: str) -> dict[str, Any]:
        # A value that is there is judged without itself, and without what follows from it.
        value = getattr(row, column)
        found = given(filled if value is None else () if column in _TAGS else tags)[at][1]
        choices = dict(found.get(fields.get(column, ""), {}))
        best = next(iter(choices), "")
        if value is None:
            value = best
            is_doubtful = choices.get(value, 1) < SURE or bool(value and column in in_file)
        elif value == best and not (is_trusted or column in row.typed):
            is_doubtful = choices.get(value, 1) < SURE
        else:
            is_judged = column not in row.typed and (value != "" or column == "feats")
            is_unlikely = choices.get(value, 0) < UNLIKELY < SURE <= max([0, *choices.values()])
            is_doubtful = (is_judged and is_unlikely) or bool(row.fault(column))
        listed: list[tuple[str, float | None]] = [*choices.items()]
        del listed[MAX_CHOICES:]
        if column == "lemma":
            others = dict.fromkeys((row.form, row.form.lower()))
            listed += [(each, None) for each in others if each not in choices]
        return {"value": value, "choices": listed, "is_doubtful": is_doubtful}

    return [
        {column: cell(at, row, column) for column in COLUMNS}
        | {"is_known": given(())[at][0].is_known is not False}
        for at, row in enumerate(rows)
    ]


def _word(row: DraftRow, fields: dict[str, str]) -> Word:
    word = Word(row.form or "_")
    for column, field in fields.items():
        value = getattr(row, column)
        if (value or column == "feats") and not row.fault(column):
            setattr(word, field, value)
    return word


def split_again(model: Model, sentence: Sentence, draft: SentenceDraft) -> None:
    """Give the draft of an untouched sentence the words that the model finds in it by now."""
    is_blank = all(getattr(row, column) is None for row in draft.words for column in COLUMNS)
    if not (model.tags and is_blank and draft.comment("checked") == "no" and sentence.text):
        return
    if operations.split_method(model.engine, operations.SplitOptions()) != "learned":
        return
    (found,) = model.annotate(sentence.text, line_sentences=True, columns=["is_known"])
    chosen = _where_known(found.words, sentence.words)
    words = [Word(each.form, start=each.start, end=each.end) for each in chosen]
    new = SentenceDraft.parsed(block_of(([], Sentence(words, found.text))))
    if [row.form for row in new.rows] != [row.form for row in draft.rows]:
        new.tokens[-1].misc = draft.tokens[-1].misc
        draft.rows = new.rows


def _where_known(new: list[Word], old: list[Word]) -> Iterator[Word]:
    """Yield the new words of each stretch that has a known one, as a small model splits badly."""
    ends = sorted({each.end or 0 for each in new} & {each.end or 0 for each in old})
    for start, end in pairwise([0, *ends]):
        found, given = ([w for w in each if start < (w.end or 0) <= end] for each in (new, old))
        is_known = any(each.is_known and each.form not in FINAL_MARKS for each in found)
        yield from found if is_known else given
