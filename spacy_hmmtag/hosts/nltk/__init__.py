"""The NLTK host. It needs the extra `[nltk]`."""

try:
    import nltk as _  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"The NLTK taggers need NLTK ({error}). Run: pip install nltk",
        name=error.name,
    ) from error
