"""`FileOptions`: what the user says about how to read some files."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_hmmtag.corpus.tag_names import TagNames

Fields = str | Sequence[str]  # the names of a table's columns, in a list or with commas


@dataclass(frozen=True)
class FileOptions:
    """Whatever is None is detected. docs/formats.md describes each."""

    format: str | None = None
    encoding: str | None = None
    tag_names: TagNames | None = None
    fields: Fields | None = None
    text_column: str | int | None = None

    def __post_init__(self) -> None:
        if self.fields is not None and self.text_column is not None:
            raise ValueError("Give --fields or --text-column. In --fields, the text is `text`.")
