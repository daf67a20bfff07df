"""Numbers with their nouns, for messages."""


def counted(count: float, noun: str) -> str:
    """As in "1 tag" and "2.5 tags": a weight may have made the count fractional."""
    number = f"{count:,.2f}".rstrip("0").rstrip(".")
    return f"{number} {noun}{'' if number == '1' else 's'}"
