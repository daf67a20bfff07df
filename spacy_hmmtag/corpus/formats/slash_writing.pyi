from collections.abc import Sequence

def format_slash_lines(
    words: list[str], tags: Sequence[str | None], lengths: list[int]
) -> bytes: ...
