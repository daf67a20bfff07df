"""Write a sentence as CoNLL-U."""

from collections.abc import Sequence

from spacy_hmmtag.bulk.spacing import group_tokens
from spacy_hmmtag.corpus.formats.conllu_layout import CONLLU_COLUMNS
from spacy_hmmtag.corpus.formats.conllu_spacing import spacing_field
from spacy_hmmtag.corpus.formats.line_format import ATTRIBUTES, MISSING, field_of
from spacy_hmmtag.sentence import Sentence, Word

_WIDTH, _MISC = len(CONLLU_COLUMNS), CONLLU_COLUMNS.index("misc")


def format_conllu(sentence: Sentence, columns: Sequence[str]) -> str:
    """Return a sentence as CoNLL-U with these columns filled, and the empty line that ends it."""
    rows = [_row(number, word, columns) for number, word in enumerate(sentence.words, 1)]
    comment = ""
    if sentence.text is not None:
        comment = f"# text = {' '.join(sentence.text.split())}\n"
        rows = _with_spacing(rows, sentence, sentence.text)
    return comment + "".join(["\t".join(fields) + "\n" for fields in rows]) + "\n"


def _row(number: int, word: Word, columns: Sequence[str]) -> list[str]:
    fields = [str(number), field_of(word.form), *[MISSING] * (_WIDTH - 2)]
    for column in columns:
        fields[CONLLU_COLUMNS.index(column)] = field_of(getattr(word, ATTRIBUTES[column]))
    return fields


def _with_spacing(rows: list[list[str]], sentence: Sentence, text: str) -> list[list[str]]:
    """Return the words' rows with a range before each multiword token, and with MISC filled."""
    tokens = group_tokens(sentence.words)
    starts = [(token[0].start or 0) - sentence.start for token in tokens]
    spaced, first, before = [], 0, sentence.space_before
    for token, start, following in zip(tokens, starts, [*starts[1:], None], strict=True):
        end, last = (token[-1].end or 0) - sentence.start, first + len(token)
        fields = rows[first]
        if len(token) > 1:
            form = " ".join(text[start:end].split())
            fields = [f"{first + 1}-{last}", form, *[MISSING] * (_WIDTH - 2)]
            spaced.append(fields)
        after = sentence.space_after if following is None else text[end:following]
        fields[_MISC] = spacing_field(before, text[start:end], after)
        spaced += rows[first:last]
        first, before = last, ""
    return spaced
