"""Turn a model into the bytes of its file."""

from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.storage import model_file
from spacy_hmmtag.stages import all_columns


def to_bytes(engine: Engine) -> bytes:
    """Return the model's file. The guessers are fitted first, so that no reader refits them."""
    engine.prepare(all_columns())
    with engine.reading() as state:
        return model_file.dump(state)
