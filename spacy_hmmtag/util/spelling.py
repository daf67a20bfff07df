"""The spelling by which a word is read, where that differs from how it is written."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from unicodedata import normalize

# The soft hyphen, spaces and joiners without width, and the marks that set the direction of text.
_INVISIBLE = "[\u00ad\u061c\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
_LIGATURE = "[\u0132\u0133\ufb00-\ufb17\ufb50-\ufdc7\ufe80-\ufefc]"  # and Arabic letters' shapes
_JOINERS = "\u200c\u200d"
_NEEDS_NO_JOINER = "\u0530"  # the letters below it are Latin, Greek or Cyrillic
_SEPARATED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]{2}")  # as in Thai and Khmer


class Spelling:
    """Replaces a mapping's strings, spells out ligatures, and drops invisible characters."""

    def __init__(self, mapping: Mapping[str, str]) -> None:
        self.mapping = {
            recase(old): recase(new)
            for recase in (str.upper, str.capitalize, str)
            for old, new in mapping.items()
            if recase is str or (old.islower() and recase(old).lower() == old)
        }
        longest_first = sorted(self.mapping, key=len, reverse=True)
        replaced = [re.escape(each) for each in longest_first if self.mapping[each]]
        dropped = [re.escape(each) for each in longest_first if not self.mapping[each]]
        runs = f"(?:{'|'.join([*dropped, _INVISIBLE])})+" if dropped else f"{_INVISIBLE}+"
        self._pattern = re.compile("|".join([*replaced, runs, f"(?P<ligature>{_LIGATURE})"]))

    def __call__(self, text: str) -> str:
        if not self.may_change(text):
            return text
        return self._pattern.sub(self._replacement, normalize("NFC", text)) or text

    def may_change(self, text: str) -> bool:
        """Return False if it is sure to leave the text alone. This is a quick test."""
        if text.isascii():
            return bool(self.mapping and self._pattern.search(text))
        return bool(self.mapping or self._pattern.search(text))

    def changes(self, text: str) -> Iterator[tuple[int, int, str]]:
        """Yield the start, the end and the replacement of each change to a text in NFC."""
        for found in self._pattern.finditer(text):
            if (new := self._replacement(found)) != found[0]:
                yield *found.span(), new

    def _replacement(self, found: re.Match[str]) -> str:
        old, text, (start, end) = found[0], found.string, found.span()
        beside = (text[start - 1 : start] + text[end : end + 1]).strip()
        if old in self.mapping:
            new = self.mapping[old]
        elif found.lastgroup == "ligature":
            letters = normalize("NFKC", old).strip()
            new = old if letters == old else self(letters)
        elif "\u200b" in old and _SEPARATED.fullmatch(beside):
            new = old
        else:
            needs_joiners = any(each >= _NEEDS_NO_JOINER for each in beside)
            new = "".join(each for each in old if each in _JOINERS) * needs_joiners
        return new if new or beside else old  # no word may vanish


@lru_cache(maxsize=16)
def _spelling(pairs: tuple[tuple[str, str], ...]) -> Spelling:
    return Spelling(dict(pairs))


def spelling_for(mapping: Mapping[str, str]) -> Spelling:
    return _spelling(tuple(mapping.items()))


NO_MAPPING = spelling_for({})
