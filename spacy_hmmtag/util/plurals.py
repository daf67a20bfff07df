"""Numbers with their nouns, for messages."""


def counted(count: float, noun: str) -> str:
    """Return a phrase such as "1 tag" or "2.5 tags". Weights can make a count fractional."""
    number = f"{count:,.2f}".rstrip("0").rstrip(".")
    return f"{number} {noun}{'' if number == '1' else 's'}"
