"""One thread's decoders and scratch memory, over what all threads share."""

from collections.abc import Callable
from typing import Any, TypeVar

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts.counting import encode
from spacy_hmmtag.core.counts.tables import Counts, Update
from spacy_hmmtag.core.kernels import Decoder, EncodedBatch, LatticeTooLarge, Trellis, WordStore
from spacy_hmmtag.core.tagger.kernels import Recaser
from spacy_hmmtag.core.tagger.scorer import Scorer

MAX_BATCH_TOKENS = 200_000  # past this, its scratch memory is too large to keep
ARCS_PER_TOKEN = 10  # this many arcs take as much memory as one token

Part = TypeVar("Part")
Returned = TypeVar("Returned")


class Workspace:
    """What one thread predicts with. Stages keep their kernels in it, as *parts*.

    A part with the method `follow` outlives a correction if that returns True. A thread's own gets
    the workspace and the `Update`. A shared one gets the `Update` alone, even if it is a large one.
    """

    def __init__(
        self, counts: Counts, words: WordStore, scorers: dict[str, Scorer], shared: dict[Any, Any]
    ) -> None:
        self.counts, self.words, self.scorers, self._shared = counts, words, scorers, shared
        self.scorer = scorers[""]
        self.statistics, self.settings = self.scorer.statistics, self.scorer.statistics.settings
        self.tag_names = counts.tags[:]  # results keep them after the model has changed
        self.stages: tuple[Any, ...] = ()  # those that `fill` runs, as the engine has planned them
        self._decoders: dict[tuple[str | None, bool, bool], Decoder] = {}
        self._parts: dict[Any, Any] = {}
        self._largest_batch = 0

    def fill(self, draft: object) -> None:
        """Have each planned stage write its predictions to the draft."""
        for stage in self.stages:
            stage.fill(self, draft)

    def part(self, make: Callable[["Workspace"], Part]) -> Part:
        """Return this thread's result of `make`, which is called on first use."""
        if make not in self._parts:
            self._parts[make] = make(self)
        return self._parts[make]  # type: ignore[no-any-return]

    def shared(self, make: Callable[..., Part], *arguments: object) -> Part:
        """Do what `part` does, for a part that all threads share. `make` first takes the counts."""
        if make not in self._shared:
            self._shared.setdefault(make, make(self.counts, *arguments))
        return self._shared[make]  # type: ignore[no-any-return]

    def follow(self, update: Update) -> None:
        """Catch up with a correction, which the scorers have followed."""
        self.statistics = self.scorer.statistics
        for decoder in self._decoders.values():
            decoder.lattice.follow(self.statistics)
        self._parts = following(self._parts, self, update)

    def note_size(self, n_tokens: int) -> None:
        """Note that some part is about to need scratch memory for this many tokens."""
        if n_tokens > self._largest_batch:
            self._largest_batch = n_tokens

    @property
    def is_small(self) -> bool:
        """Whether its scratch memory is small enough to keep for the next call."""
        return self._largest_batch < MAX_BATCH_TOKENS

    def encode(self, batch: Batch, *, recase: bool = False) -> EncodedBatch:
        """Return the batch in the model's ids. A tag that the model lacks is ABSENT.

        With `recase`, a sentence that is all in one case gets its words' usual cases.
        """
        self.note_size(len(batch.words))
        encoded = encode(batch, self.words, self.statistics.live_ids)
        if recase and self.settings.fold:
            self.part(Recaser).apply(encoded)
        return encoded

    @property
    def generative_scoring(self) -> str:
        """The scoring to use wherever P(words) is needed: "arc" or "hmm"."""
        return "arc" if self.settings.scoring == "arc" else "hmm"

    def decoder(
        self, scoring: str | None = None, *, pruned: bool = True, strict: bool = False
    ) -> Decoder:
        """Return a decoder of the own tags for this scoring, or by default for the model's own.

        If `pruned`, it applies the settings `beam` and `max_states`. If `strict`, it follows only
        paths of non-zero probability.
        """
        if (key := (scoring, pruned, strict)) not in self._decoders:
            settings = self.settings
            beam, max_states = (settings.beam, settings.max_states) if pruned else (0.0, 0)
            lattice = self.scorer.lattice(self.words, scoring or settings.scoring, beam)
            self._decoders[key] = Decoder(lattice, Trellis(beam, max_states, strict=strict))
        return self._decoders[key]

    def exactly(
        self, search: Callable[[Decoder], Returned], scoring: str | None = None
    ) -> Returned:
        """Call `search` with a strict decoder that does not prune, and return its result.

        If the lattice is too large for memory, the search is repeated with pruning.
        """
        decoder = self.decoder(scoring, pruned=False, strict=True)
        try:
            return search(decoder)
        except LatticeTooLarge:
            return search(self.decoder(scoring, strict=True))
        finally:
            self.note_size(decoder.most_arcs // ARCS_PER_TOKEN)


def following(parts: dict[Any, Any], *arguments: object) -> dict[Any, Any]:
    """Call each part's `follow`, and return the parts that have caught up."""
    return {
        make: part
        for make, part in parts.items()
        if hasattr(part, "follow") and part.follow(*arguments)
    }
