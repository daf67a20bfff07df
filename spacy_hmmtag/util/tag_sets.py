"""The Universal Dependencies tags, and how to tell them from another tag set."""

from collections.abc import Mapping

UD_TAGS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"),
    *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
)
ONLY_UD_TAGS = frozenset(UD_TAGS) - {"SYM", "X"}  # many other tag sets have those two

# Which tag columns a corpus has is decided from its start. A column counts as empty if it has at
# most this share of the other one's tags.
SENTENCES_TO_FIND_COLUMNS = 500
STRAY_SHARE = 0.01


def are_ud_tags(counts: Mapping[str, float] | Mapping[str | None, int]) -> bool:
    """Given each tag's count, return whether UD's own tags outnumber those that UD lacks."""
    n_ud = sum(count for tag, count in counts.items() if tag in ONLY_UD_TAGS)
    return n_ud > sum(count for tag, count in counts.items() if tag and tag not in UD_TAGS)


class BadUpos(str):
    """A value in a file's column of UD tags that is not one.

    Reading it is no error, since the caller may map it or use it as a tag of the model's own.
    """

    error: ValueError  # names the file and the line

    @classmethod
    def raising(cls, tag: str, error: ValueError) -> "BadUpos":
        marked = cls(tag)
        marked.error = error
        return marked

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def upos_error(tag: object) -> ValueError:
    """Return the error for a value that was given as a UD tag, and is not one."""
    if isinstance(tag, BadUpos):
        return tag.error
    return ValueError(
        f"{tag!r} is not a Universal Dependencies tag. A token's third item must be None "
        f"or one of {', '.join(UD_TAGS)}; any other tag set goes in the second."
    )
