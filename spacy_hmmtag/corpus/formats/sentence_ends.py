"""Where sentences end in a file that has a word on each line."""

from collections.abc import Callable, Sequence
from enum import Enum
from itertools import groupby, pairwise

FINAL_MARKS = frozenset((".", "!", "?", "。", "！", "？", "।", "؟", "።"))
CUT_AT_MARKS = "nothing marks its sentences, so they are cut after full stops, ! and ?"


class SentenceEnds(Enum):
    """What ends a sentence."""

    EMPTY_LINE = "empty line"
    TWO_EMPTY_LINES = "two empty lines"  # since one follows every word
    FINAL_MARK = "final mark"

    @classmethod
    def fitted_to(cls, words: Sequence[str | None]) -> "SentenceEnds":
        """Return what ends the sentences, given each line's word or None for an empty line."""
        runs = [(key, len(list(run))) for key, run in groupby(words, lambda w: w is not None)]
        lengths = [length for is_word, length in runs if is_word]
        filled = [word for word in words if word]
        marked_ends = sum(
            word in FINAL_MARKS and after[0].isalpha() and not after[0].islower()
            for word, after in pairwise(filled)
        )
        marks = sum(word in FINAL_MARKS for word in filled)
        if len(lengths) == 1 and (marked_ends or marks > 3):
            return cls.FINAL_MARK
        if len(lengths) > 3 and max(lengths) == 1 and (marked_ends or marks > 1):
            has_wider_gaps = len({length for is_word, length in runs[1:-1] if not is_word}) > 1
            return cls.TWO_EMPTY_LINES if has_wider_gaps else cls.FINAL_MARK
        return cls.EMPTY_LINE

    @property
    def warnings(self) -> tuple[str, ...]:
        return (CUT_AT_MARKS,) if self is SentenceEnds.FINAL_MARK else ()

    def test(
        self, is_empty: Callable[[str], bool], word_of: Callable[[str], str]
    ) -> Callable[[str], bool]:
        """Return a function that, given each line in turn, says whether a sentence ends there."""
        if self is SentenceEnds.EMPTY_LINE:
            return is_empty
        was_empty = False

        def ends_sentence(line: str) -> bool:
            nonlocal was_empty
            above, was_empty = was_empty, is_empty(line)
            if was_empty:
                return above
            return self is SentenceEnds.FINAL_MARK and word_of(line) in FINAL_MARKS

        return ends_sentence
