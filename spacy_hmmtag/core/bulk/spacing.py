"""How words group into tokens, and how a gold sentence's text was cut into them."""

from itertools import pairwise
from typing import NamedTuple

from spacy_hmmtag.sentence import Word
from spacy_hmmtag.util.scripts import attaches, is_unspaced


class SpacedSentence(NamedTuple):
    """A gold sentence as the sentence and token stages count it.

    Words that spell their token, such as `did` and `n't`, are tokens of their own here.
    """

    text: str  # in NFC
    ends: list[int]  # of the tokens
    expansions: dict[int, tuple[str, ...]]  # the words of each token such as "au", by its number
    ends_known: bool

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
