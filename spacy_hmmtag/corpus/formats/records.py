"""A record holds one sentence as lists under keys. It is a line of JSON, or a row of a table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, repeat
from typing import Any

from spacy_hmmtag.corpus.errors import UnexpectedValue, excerpt
from spacy_hmmtag.corpus.formats.headings import HEADINGS, plain_heading
from spacy_hmmtag.corpus.formats.line_format import (
    MISSING,
    Extras,
    RawItem,
    named,
    sentence_of,
    set_text,
    sourced,
    without_placeholders,
)
from spacy_hmmtag.corpus.formats.morphology import (
    leave_out,
    read_features,
    read_lemmas,
    read_noun_chunks,
    read_upos,
)
from spacy_hmmtag.corpus.formats.tag_evidence import count_unmistakable_tags, look_like_spans
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.tag_sets import UD_TAGS

Record = dict[str, Any]

# JSON escapes can spell these, but no encoding can store them.
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")
_BREAK = re.compile(r"[\t\n\r]")
_WORD_KEYS = ("words", "tokens", "word", "token", "forms", "form", "sentence")
_TEXT_KEYS = ("text", "sentence")
# Those that name parts of speech come first, since "tags" may be those of named entities.
_TAG_KEYS = (*HEADINGS["xpos"], "postags", "postag", "partofspeech", "poslabels", "tags", "tag")
_LABEL_KEYS = ("labels", "label")
_LONGEST_REFERENCE = 100


@dataclass
class RecordReader:
    """Reads records by the keys that a file's first records show to hold its tags."""

    tag_keys: tuple[str, ...] = _TAG_KEYS
    upos_keys: tuple[str, ...] = (*HEADINGS["upos"], "pos")
    names_tag_set: bool = False  # if not, the tags are read for either column
    found_keys: list[str] = field(default_factory=list)  # those of the tags, for the user
    text_key: str | None = None  # that the user has named

    @classmethod
    def fitted_to(cls, values: Iterable[Any]) -> "RecordReader":
        """Return a reader for a file that starts with these records."""
        labels: dict[str, list[Any]] = {}  # under each key that has one for each word
        keys = set()
        for record in map(_as_columns, values):
            keys |= {key for key in record if isinstance(record[key], list | str)}
            words = _listed(_first_of(record, (*_WORD_KEYS, "text")))
            for key in record.keys() - {*_WORD_KEYS, *_TEXT_KEYS}:
                if words and len(each := _listed(record[key]) or ()) == len(words):
                    labels.setdefault(key, []).extend(each)
        reader = cls()
        others = [key for key in _LABEL_KEYS if not look_like_spans(labels.get(key, ["O"]))]
        others += [key for key in sorted(labels) if _are_known_tags(labels[key])]
        reader.tag_keys += tuple(key for key in others if key not in reader.upos_keys)
        pos = [tag for tag in labels.get("pos", ()) if isinstance(tag, str) and tag]
        if 2 * sum(tag not in (*UD_TAGS, MISSING) for tag in pos) > len(pos):
            reader.upos_keys, keys = HEADINGS["upos"], keys - {"pos"}
            reader.tag_keys = (*HEADINGS["xpos"], "pos", *reader.tag_keys)
        is_spans = [key for key in reader.tag_keys if look_like_spans(labels.get(key, ()))]
        if labels.keys() & {*reader.tag_keys, *reader.upos_keys} - set(is_spans):
            reader.tag_keys = tuple(key for key in reader.tag_keys if key not in is_spans)
        reader.names_tag_set = not keys.isdisjoint((*HEADINGS["xpos"], *reader.upos_keys))
        for candidates in (reader.tag_keys, reader.upos_keys):
            reader.found_keys += [key for key in candidates if key in labels][:1]
        return reader

    @property
    def description(self) -> str:
        return f" (tags from {' and '.join(self.found_keys)})" if self.found_keys else ""

    def read(
        self, value: Any, extras: Extras, tag_names: Sequence[str] | None, number: int, lines: Lines
    ) -> Sentence | str:
        """Return the record of line `number` as a sentence, or as a string if it is raw text.

        Raises `UnexpectedValue` if it is malformed.
        """
        record = _as_columns(value)
        if self.text_key is not None:
            if not is_text(text := record.get(plain_heading(self.text_key))):
                raise _expected(f"a text under {excerpt(self.text_key)}")
            return _raw_item(text, value)
        given = [_first_of(record, keys) for keys in (self.tag_keys, self.upos_keys)]
        words = _first_of(record, _WORD_KEYS)
        if not isinstance(words, list):
            text = _first_of(record, (*_TEXT_KEYS, *_WORD_KEYS))
            if not is_text(text):
                problem = 'expected "words" or "tokens" with a list of words, or else "text"'
                raise UnexpectedValue(
                    problem, "Correct the record, or name its key with --text-column"
                )
            if given == [None, None]:
                return _raw_item(text, value)
            words = (words if is_text(words) else text).split()
        if not all(is_text(word) and word for word in words):
            raise _expected("every word to be a string that is not empty")
        xpos, upos = (_tags(tags, len(words), tag_names) for tags in given)
        heads = _heads(record.get("heads"), len(words)) if "head" in extras else None
        feats, lemmas = (
            _strings(_first_of(record, HEADINGS[extra]), len(words), number, lines, extras)
            if extra in extras
            else None
            for extra in ("feats", "lemma")
        )
        sentence = sentence_of(
            words,
            xpos,
            upos and read_upos(upos, repeat(number), lines),
            heads,
            feats and read_features(feats, repeat(number), lines, extras),
            lemmas and read_lemmas(lemmas, words, extras),
            read_noun_chunks(_listed(record.get("nounchunks")) or (), len(words), extras),
        )
        if "text" in extras and is_text(record.get("text")):
            _add_text(sentence, record["text"], record.get("offsets"))
        return sourced(sentence, extras, lines, repeat(number))


def is_text(value: object) -> bool:
    """Whether the value is a string that can be encoded, which a lone surrogate cannot."""
    return isinstance(value, str) and not _LONE_SURROGATE.search(value)


def references(values: dict[Any, Any]) -> list[str]:
    """Return the comments for a text's sentences, from the short values beside it."""
    comments = ["newpar"]
    for key, value in values.items():
        name, text = "_".join(str(key).replace("=", " ").split()), " ".join(str(value).split())
        if (
            type(value) in (str, int, float)
            and name
            and is_text(name + text)
            and 0 < len(text) <= _LONGEST_REFERENCE
        ):
            is_taken = name in ("sent_id", "text") or name.startswith(("newdoc", "newpar"))
            comments.append(f"{'source_' * is_taken}{name} = {text}")
    return comments


def _raw_item(text: Any, record: Any) -> RawItem:
    others = (
        {key: each for key, each in record.items() if each != text}
        if isinstance(record, dict)
        else {}
    )
    return RawItem.of(text, references(others))


def _expected(what: str) -> UnexpectedValue:
    return UnexpectedValue(f"expected {what}", "Correct the record")


def _are_known_tags(values: list[Any]) -> bool:
    texts = [value for value in values if isinstance(value, str)]
    return 2 * count_unmistakable_tags(texts).total() > len(values)


def _as_columns(value: Any) -> Record:
    """Return a record with plain keys, and with a list under each in place of a list of tokens."""
    if not isinstance(value, dict):
        value = {"words": value} if isinstance(value, list) else {}
    record = {plain_heading(str(key)): each for key, each in reversed(value.items())}
    tokens = _first_of(record, _WORD_KEYS)
    if not (isinstance(tokens, list) and tokens):
        return record
    if all(isinstance(token, list | tuple) and len(token) == 2 for token in tokens):
        return {"words": [word for word, _ in tokens], "tags": [tag for _, tag in tokens]}
    if all(isinstance(token, dict) for token in tokens):
        tokens = [{plain_heading(str(key)): each[key] for key in each} for each in tokens]
        keys = {key for token in tokens for key in token} - {"text", "heads", *_WORD_KEYS}
        record |= {key: [token.get(key) for token in tokens] for key in keys}
        record["words"] = [
            _first_of(token, ("text", "word", "form", "orth", "token")) for token in tokens
        ]
    return record


def _listed(value: Any) -> list[Any] | None:
    """Return a list as it is, and a string split at spaces."""
    return value.split() if isinstance(value, str) else value if isinstance(value, list) else None


def _first_of(record: Record, keys: Iterable[str]) -> Any:
    return next((record[key] for key in keys if record.get(key) is not None), None)


def _tags(given: Any, count: int, names: Sequence[str] | None) -> Sequence[str | None] | None:
    """Return a record's tags, if it has any, after checking that there are `count` of them."""
    if given is None:
        return None
    tags = _listed(given)
    if tags is None or len(tags) != count:
        raise _expected(f"a list of {count} tags, one for each word,")
    if any(type(tag) is int for tag in tags):
        if not names:
            remedy = "Give their names in order, with --tag-names or tag_names"
            raise UnexpectedValue("expected the names of tags, found numbers", remedy)
        tags = [str(tag) if type(tag) is int else tag for tag in tags]
    if not all(tag is None or is_text(tag) for tag in tags):
        raise _expected("every tag to be a string or null")
    return named(without_placeholders(tags), names) if names else without_placeholders(tags)


def _add_text(sentence: Sentence, text: str, offsets: Any) -> None:
    """Give the sentence its text, if the words spell it or the offsets say where they are."""
    if set_text(sentence, text, sentence.forms, repeat(1)) or offsets is None:
        return
    match offsets:
        case [*pairs] if len(pairs) == len(sentence.words) and all(map(_is_pair, pairs)):
            groups = [(text[start:end], len(list(same))) for (start, end), same in groupby(pairs)]
            if set_text(sentence, text, [token for token, _ in groups], (n for _, n in groups)):
                return
    raise _expected('"offsets" to give the start and end in "text" of each word')


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and list(map(type, value)) == [int, int]


def _strings(
    values: Any, count: int, number: int, lines: Lines, extras: Extras
) -> Sequence[str | None] | None:
    """Return a record's features or lemmas, if it has any, after checking their number and type.

    Features may also be mappings from names to values.
    """
    if values is None:
        return None
    if isinstance(values, list) and len(values) == count:
        values = [
            "|".join(f"{key}={each[key]}" for key in each) if isinstance(each, dict) else each
            for each in values
        ]
        if all(each is None or (is_text(each) and not _BREAK.search(each)) for each in values):
            return [each and each.strip() for each in values]
    problem = f"expected {count} features or lemmas as strings, found {excerpt(str(values))}"
    leave_out(problem, number, lines, extras)
    return None


def _heads(heads: Any, count: int) -> list[int | None] | None:
    """Return a record's heads, if it has any, after checking their number and range."""
    if heads is None:
        return None
    if not (
        isinstance(heads, list)
        and len(heads) == count
        and all(head is None or (type(head) is int and 0 <= head <= count) for head in heads)
    ):
        raise _expected(f"a list of {count} heads from 0 to {count}")
    return heads
