"""Where tagged text goes. Sentences are numbered here, so workers need not count them."""

import warnings
from typing import BinaryIO

from spacy_hmmtag.core.limits import MAX_PARSE_LENGTH
from spacy_hmmtag.util.plurals import counted


class Output:
    """A stream of tagged text."""

    n_unparsed = 0  # the sentences that were too long to get the heads that were asked for

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._n_sentences = stream, 0

    def write(self, data: bytes) -> None:
        self._stream.write(data)

    def write_numbered(self, sentences: list[list[bytes]]) -> None:
        """Write each sentence's parts, joined by its number in the stream."""
        numbered = enumerate(sentences, self._n_sentences + 1)
        self.write(b"".join([(b"%d" % number).join(parts) for number, parts in numbered]))
        self._n_sentences += len(sentences)

    def flush(self) -> None:
        self._stream.flush()


class RecordedOutput(Output):
    """Keeps what a worker writes, to be written in its turn."""

    def __init__(self) -> None:
        self._calls: list[bytes | list[list[bytes]]] = []

    def write(self, data: bytes) -> None:
        self._calls.append(data)

    def write_numbered(self, sentences: list[list[bytes]]) -> None:
        self._calls.append(sentences)

    def flush(self) -> None:
        pass

    def replay(self, output: Output) -> None:
        output.n_unparsed += self.n_unparsed
        for data in self._calls:
            if isinstance(data, bytes):
                output.write(data)
            else:
                output.write_numbered(data)


def warn_of_unparsed(output: Output) -> None:
    if output.n_unparsed:
        warnings.warn(
            f"{counted(output.n_unparsed, 'sentence')} of more than {MAX_PARSE_LENGTH} words got "
            "tags but no heads. Split such sentences to have them parsed.",
            stacklevel=3,
        )
