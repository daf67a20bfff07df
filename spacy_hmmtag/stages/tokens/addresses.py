"""Finds URLs and email addresses, which are never cut and never counted."""

import re

# Every repetition that may fail is bounded, so that the search takes linear time.
_ADDRESS = re.compile(
    r"""
    (?:(?<![a-z])[a-z]{2,8}://|(?<![\w.])www\.|(?<![\w.@-])(?:[\w-]{1,63}\.){1,4}[a-z]{2,6}/(?=\w))
        [^<>"“”«»‘’…—\u2600-\u27bf\u3000-\u303f\uff00-\uff20\U0001f000-\U0001faff]+
    | (?<![\w.+-])(?:mailto:)?\w[\w.+-]{0,63}@[\w-]{1,63}(?:\.[\w-]{1,63}){1,8}
    """,
    re.IGNORECASE | re.VERBOSE,
)
_SCHEME_START = re.compile(r"[a-z]{2,8}\+$")
_QUERY = re.compile(r"\?\w[\w=&%+.@-]*(?<!\.)")
_FINAL_MARKS = ".,;:!?'*"
_OPENING_OF = {")": "(", "]": "[", "}": "{"}


def find_addresses(chunk: str) -> list[tuple[int, int]]:
    """Return the start and end of each address in a text without spaces.

    Punctuation at the end of one is left out, except for a bracket that it has opened.
    """
    spans = []
    for match in _ADDRESS.finditer(chunk):
        address = match[0]
        unopened = "".join(
            closing
            for closing, opening in _OPENING_OF.items()
            if address.count(closing) > address.count(opening)
        )
        kept = address.rstrip(_FINAL_MARKS + unopened)
        for closing in unopened:  # as in "(example.org/Tag_(grammar))"
            missing = kept.count(_OPENING_OF[closing]) - kept.count(closing)
            if missing > 0 and address.startswith(closing * missing, len(kept)):
                kept += closing * missing
        spans.append((match.start(), match.start() + len(kept)))
    return spans


def widened(chunk: str, start: int, end: int) -> tuple[int, int]:
    """Return an address with the `git+` before its scheme, or the query after its `mailto:`."""
    if scheme := _SCHEME_START.search(chunk, max(0, start - 16), start):
        start = scheme.start()
    if chunk.startswith("mailto:", start) and (query := _QUERY.match(chunk, end)):
        end = query.end()
    return start, end
