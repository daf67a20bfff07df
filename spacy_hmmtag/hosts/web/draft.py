"""`SentenceDraft`: a sentence of CoNLL-U being edited. Its tree follows splits and joins."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any
from unicodedata import normalize

from spacy_hmmtag.corpus.formats.conllu_layout import CONLLU_COLUMNS
from spacy_hmmtag.corpus.formats.conllu_misc import space_after
from spacy_hmmtag.corpus.formats.line_format import MISSING
from spacy_hmmtag.util.features import sorted_features
from spacy_hmmtag.util.tag_sets import UD_TAGS

COLUMNS = ("upos", "xpos", "feats", "lemma")  # that the page edits, besides the form
_BREAK = re.compile(r"[\t\n\r]")
_NEW_PARAGRAPH = "NewPar=Yes"  # UD's mark for one that starts inside a sentence
_SPACE_AFTER = ("SpaceAfter=", "SpacesAfter=")


@dataclass
class DraftRow:
    """A word, a token's range or an empty node. Of COLUMNS, None is unknown and "" is none."""

    id: str
    form: str
    lemma: str | None = None
    upos: str | None = None
    xpos: str | None = None
    feats: str | None = None
    head: str = MISSING
    deprel: str = MISSING
    deps: str = MISSING
    misc: str = MISSING
    typed: list[str] = field(default_factory=list)  # the columns that the user has set
    is_new: bool = False  # a range that a split made, and that goes if its words spell it

    @property
    def is_word(self) -> bool:
        return not ("-" in self.id or "." in self.id)

    @property
    def space(self) -> str:
        return " " * bool(space_after(self.misc, {"misc": 0}))

    def fault(self, column: str) -> str | None:
        """Return what is wrong with the value in this column, if anything."""
        value = getattr(self, column)
        if column == "upos" and value and value not in UD_TAGS:
            return f"{value!r} is no UD tag. Choose one of {', '.join(UD_TAGS)}, or use XPOS."
        if column == "xpos" and value and len(value.split()) > 1:
            return f"The tag {value!r} has a space. Take that out."
        try:
            sorted_features(value or "" if column == "feats" else "")
        except ValueError:
            return f"Write the features {value!r} as in Case=Nom|Number=Sing."
        return None


@dataclass
class SentenceDraft:
    """A sentence's comments and rows."""

    comments: list[str]
    rows: list[DraftRow]
    letters: str = ""  # of its tokens as they were read. If they change, so does `# text`.

    @classmethod
    def parsed(cls, block: str) -> "SentenceDraft":
        lines = [line.rstrip("\r") for line in block.split("\n") if line.strip()]
        fields = (line.split("\t")[:10] for line in lines if not line.lstrip().startswith("#"))
        draft = cls(
            [line for line in lines if line.lstrip().startswith("#")],
            [DraftRow(each[0].strip(), *each[1:]) for each in fields],  # type: ignore[arg-type]
        )
        words, is_checked = draft.words, draft.comment("checked") not in (None, "no")
        is_tagged = all({row.upos, row.xpos} != {MISSING} for row in words)
        has_features = is_tagged and any(row.feats != MISSING for row in words)
        for row in words:
            for column in COLUMNS:
                if getattr(row, column) == MISSING:
                    is_none = is_checked or (column == "feats" and has_features)
                    setattr(row, column, "" if is_none else None)
        draft.letters = draft._letters()
        return draft

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "SentenceDraft":
        """Return the draft that `asdict` gave this data for, with what was typed tidied."""
        draft = cls(data["comments"], [DraftRow(**each) for each in data["rows"]], data["letters"])
        for row in draft.rows:
            for column in row.typed:
                value = normalize("NFC", " ".join(_BREAK.split(getattr(row, column))).strip())
                is_features = column == "feats" and not row.fault(column)
                setattr(row, column, sorted_features(value) if is_features else value)
        return draft

    @property
    def words(self) -> list[DraftRow]:
        return [row for row in self.rows if row.is_word]

    @property
    def tokens(self) -> list[DraftRow]:
        return [token for token, _ in self._tokens()]

    @property
    def text(self) -> str:
        return "".join(token.form + token.space for token in self.tokens).strip()

    def comment(self, key: str) -> str | None:
        values = (line.partition("=")[2].strip() for line in self.comments if _key(line) == key)
        return next(values, None)

    def set_comment(self, key: str, value: str | None) -> None:
        """Replace or add a comment, or with None drop it."""
        keys = [*map(_key, self.comments), key]
        at = keys.index(key)
        self.comments[at : at + 1] = [] if value is None else [f"# {key} = {value}"]

    def written(self) -> str:
        """Return the lines of CoNLL-U, or raise ValueError for a value that they cannot hold."""
        self._drop_new_ranges()
        if self.comment("text") is not None and self._letters() != self.letters:
            self.set_comment("text", self.text)
        if not all(row.form.strip() for row in self.rows):
            raise ValueError("A word is empty. Type it in, or join it to the next.")
        table = [[getattr(row, name) or MISSING for name in CONLLU_COLUMNS] for row in self.rows]
        return "".join(f"{line}\n" for line in [*self.comments, *map("\t".join, table)])

    def split_word(self, index: int, offset: int) -> None:
        """Cut a word in two before this character. Both lose their values."""
        word, token = self.words[index], self._token_of(self.words[index])
        left, right = word.form[:offset].strip(), word.form[offset:].strip()
        if not (left and right):
            raise ValueError("Put the cursor inside the word, where it should be split.")
        new = DraftRow("new", right)
        if word.head != MISSING:
            new.head, new.deprel = word.id, "dep"
            new.deps = MISSING if word.deps == MISSING else f"{word.id}:dep"
        at = self.rows.index(word)
        self.rows.insert(at + 1, new)
        if token is word:
            _move_space(word, new)
            if left + right == word.form:
                self.rows.insert(
                    at, DraftRow(f"{word.id}-new", word.form, misc=new.misc, is_new=True)
                )
                new.misc = MISSING
        elif token.id.endswith(f"-{word.id}"):
            token.id = f"{token.id.partition('-')[0]}-new"
        _set_form(word, left)
        self._renumber()

    def join_words(self, index: int) -> None:
        """Make one word of this one and the next, in the place of the higher in any tree."""
        self._drop_new_ranges()
        if index + 1 >= len(self.words):
            raise ValueError("This is the sentence's last word. Join the sentences first.")
        word, after = self.words[index : index + 2]
        token, next_token = self._token_of(word), self._token_of(after)
        if token is not next_token and (token is not word or next_token is not after):
            other = next_token if token is word else token
            raise ValueError(f"First join the words of {other.form!r} to each other.")
        if self._depth(after) < self._depth(word):
            word.head, word.deprel, word.deps = after.head, after.deprel, after.deps
        _set_form(word, word.form + word.space * (token is word) + after.form)
        _merge_misc(after, word)
        self.rows.remove(after)
        if token.id == f"{word.id}-{after.id}":
            word.form = token.form
            _merge_misc(token, word)
            self.rows.remove(token)
        self._renumber({after.id: word.id})

    def split_sentence(self, index: int) -> "SentenceDraft":
        """Cut off and return the sentence that starts with this word's token."""
        self._drop_new_ranges()
        if not (at := self.rows.index(token := self._token_of(self.words[index]))):
            raise ValueError(f"The sentence starts with {token.form!r}. Choose a later word.")
        rest = SentenceDraft(
            [each for each in self.comments if _key(each) == "text"], self.rows[at:]
        )
        del self.rows[at:]
        if _NEW_PARAGRAPH in (misc := token.misc.split("|")):
            token.misc = _joined(each for each in misc if each != _NEW_PARAGRAPH)
            rest.comments.insert(0, "# newpar")
        for each in (self, rest):
            each._renumber()
        return rest

    def join_sentence(self, other: "SentenceDraft") -> None:
        """Add the next sentence's words, and those of its comments that still hold."""
        kinds = {_key(line).split(" ")[0] for line in other.comments}
        if "newdoc" in kinds:
            raise ValueError("The next sentence starts another document, so it stays apart.")
        if "newpar" in kinds:
            first = other.tokens[0]
            first.misc = _joined([_NEW_PARAGRAPH, *first.misc.split("|")])
        other._rename({row.id: f"+{row.id}" for row in other.rows})
        self.rows += other.rows
        dropped = ("text", "sent_id", "checked", "newpar", "newpar id")
        self.comments += [
            line for line in other.comments if not (_key(line) in dropped or line in self.comments)
        ]
        self._renumber()

    def _tokens(self) -> Iterator[tuple[DraftRow, list[DraftRow]]]:
        """Yield each token's row, with those of its words."""
        words = iter(self.words)
        ranges = {row.id.partition("-")[0]: row for row in self.rows if "-" in row.id}
        for word in words:
            token, own = ranges.get(word.id, word), [word]
            while own[-1].id != token.id.rpartition("-")[2] and (later := next(words, None)):
                own.append(later)
            yield token, own

    def _token_of(self, word: DraftRow) -> DraftRow:
        return next(token for token, words in self._tokens() if word in words)

    def _letters(self) -> str:
        return "".join("".join(token.form.split()) for token in self.tokens)

    def _drop_new_ranges(self) -> None:
        for token, words in list(self._tokens()):
            if token.is_new and token.form == "".join(word.form for word in words):
                for word in words[:-1]:
                    _move_space(replace(token, misc="SpaceAfter=No"), word)
                _move_space(token, words[-1])
                self.rows.remove(token)

    def _depth(self, word: DraftRow) -> int:
        heads, at, depth = {row.id: row.head for row in self.words}, word.id, 0
        while at in heads:
            at, depth = heads.pop(at), depth + 1
        return depth

    def _renumber(self, merged: dict[str, str] | None = None) -> None:
        """Number the rows from 1. Words that have lost their heads go under one root."""
        ids, n_words, n_empty = {}, 0, 0
        for row in self.rows:
            if row.is_word:
                n_words, n_empty = n_words + 1, 0
                ids[row.id] = str(n_words)
            elif "." in row.id:
                ids[row.id] = f"{n_words}.{(n_empty := n_empty + 1)}"
        self._rename(ids | {old: ids[new] for old, new in (merged or {}).items()})
        roots = [row for row in self.words if row.head == "0"]
        roots.sort(key=lambda row: row.deprel != "root")
        for row in roots:
            row.head, row.deprel = ("0", "root") if row is roots[0] else (roots[0].id, "dep")
            row.deps = "" if row.deps == "0:root" else row.deps  # so that it follows, below
        for row in self.rows:
            row.deps = row.deps or (f"{row.head}:{row.deprel}" if row.is_word else MISSING)

    def _rename(self, ids: dict[str, str]) -> None:
        for row in self.rows:
            row.id = "-".join(ids.get(each, each) for each in row.id.split("-"))
            row.head = MISSING if row.head == MISSING else ids.get(row.head, "0")
            if row.deps != MISSING:
                arcs = (each.partition(":") for each in row.deps.split("|"))
                kept = (
                    f"{ids.get(head, head)}:{relation}"
                    for head, _, relation in arcs
                    if head == "0" or ids.get(head, row.id) != row.id
                )
                row.deps = "|".join(dict.fromkeys(kept))


def _key(comment: str) -> str:
    return comment.partition("=")[0].strip(" \t#")


def _set_form(word: DraftRow, form: str) -> None:
    word.form, word.typed = form, []
    word.lemma = word.upos = word.xpos = word.feats = None


def _move_space(source: DraftRow, target: DraftRow) -> None:
    """Give the target the space after the source, which is left with a plain one."""
    moved = [each for each in source.misc.split("|") if each.startswith(_SPACE_AFTER)]
    for row, added in (source, []), (target, moved):
        kept = [each for each in row.misc.split("|") if not each.startswith(_SPACE_AFTER)]
        row.misc = _joined(kept + added)


def _merge_misc(source: DraftRow, target: DraftRow) -> None:
    """Give the target all of the source's MISC. Two values of one key are joined by `+`."""
    _move_space(source, target)
    values: dict[str, dict[str, None]] = {}
    for item in (*target.misc.split("|"), *source.misc.split("|")):
        key, equals, value = item.partition("=")
        values.setdefault(key + equals, {})[value] = None
    target.misc = _joined(key + "+".join(own) for key, own in values.items())


def _joined(misc: Iterable[str]) -> str:
    return "|".join(each for each in misc if each != MISSING) or MISSING
