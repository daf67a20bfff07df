"""How words group into tokens, and how a gold sentence's text was cut into them."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from spacy_hmmtag.sentence import Word
from spacy_hmmtag.util.scripts import attaches, is_unspaced
from spacy_hmmtag.util.spelling import Spelling

MAX_PREFIX, MAX_PREFIXES = 2, 3  # letters of one clitic before a word, and of several


class SpacedSentence(NamedTuple):
    """A gold sentence as the sentence and token stages count it.

    Words that spell their token, such as `did` and `n't`, are tokens of their own here.
    """

    text: str  # in NFC
    ends: list[int]  # of the tokens
    expansions: dict[int, tuple[str, ...]]  # the words of each token such as "au", by its number
    ends_known: bool
    is_split: bool = False  # its text is only the words with spaces between them, as in `Hi , you`

    def respelled(self, spelling: Spelling) -> "SpacedSentence":
        if not spelling.may_change(self.text):
            return self
        tokens = [spelling(self.text[start:end]) for start, end in pairwise([0, *self.ends])]
        expansions = {at: tuple(map(spelling, words)) for at, words in self.expansions.items()}
        ends = list(accumulate(map(len, tokens)))
        return self._replace(text="".join(tokens), ends=ends, expansions=expansions)

    def in_pieces(self) -> "SpacedSentence":
        """Return the sentence with each rewriting narrowed to the part of its token that it needs.

        The Hebrew `ולבית` is `ו`, then `ל` for the words `ל` and `ה_`, and then `בית`.
        """
        if all(len(words) < 3 for words in self.expansions.values()):
            return self
        ends: list[int] = []
        expansions = {}
        for number, (start, end) in enumerate(self.extents()):
            words, after = self.expansions.get(number, ()), [end]
            while len(words) > 2 and self._can_part(start, end, end - len(words[-1]), words[-1]):
                words, end = words[:-1], end - len(words[-1])
                after.insert(0, end)
            while len(words) > 2 and self._can_part(start, end, start, words[0]):
                words, start = words[1:], start + len(words[0])
                ends.append(start)
            if words:
                expansions[len(ends)] = words
            ends += after
        return self._replace(ends=ends, expansions=expansions)

    def _can_part(self, start: int, end: int, at: int, word: str) -> bool:
        """Return whether the word stands `at` one end of a token, and can be cut from the rest."""
        gap = at if at > start else at + len(word)
        is_inside = at >= start and start < gap < end and " " not in self.text[start:end]
        is_clitic = gap - start <= (MAX_PREFIXES if at > start else MAX_PREFIX)
        return (
            is_inside
            and is_clitic
            and self.text.startswith(word, at)
            and not attaches(self.text[gap])
        )

    def extents(self) -> list[tuple[int, int]]:
        """Return each token's start and end."""
        pairs = zip(self.tokens(), self.ends, strict=True)
        return [(end - len(token), end) for token, end in pairs]

    def tokens(self) -> list[str]:
        return [self.text[start:end].strip() for start, end in pairwise([0, *self.ends])]


def group_tokens(words: list[Word]) -> list[list[Word]]:
    """Return the words of each token. Words that share their offsets are one token."""
    tokens: list[list[Word]] = []
    for word in words:
        if tokens and word.start is not None and tokens[-1][-1].start == word.start:
            tokens[-1].append(word)
        else:
            tokens.append([word])
    return tokens


def join_clitics(words: list[Word]) -> None:
    """Make one token of words that a reader takes for one, such as `did` and `n't`, as UD does."""
    if not any(a.end == b.start and _is_clitic(b.form, a.form) for a, b in pairwise(words)):
        return
    joined: list[list[Word]] = []
    for token in group_tokens(words):
        last = joined[-1][-1] if joined else None
        if last and last.end == token[0].start and _is_clitic(token[0].form, last.form):
            joined[-1] += token
        else:
            joined.append(token)
    for token in joined:
        for word in token:
            word.start, word.end = token[0].start, token[-1].end


def _is_clitic(form: str, host: str) -> bool:
    """Return whether the word continues the letters of the `host` that it is joined to."""
    if form[0] in "'’":
        return host[-1].isalnum() and form[1:2].isalpha()
    ends_in_letter = host[-1].isalpha() or attaches(host[-1])
    return ends_in_letter and form[0].isalpha() and not any(map(is_unspaced, host[-1] + form[0]))
