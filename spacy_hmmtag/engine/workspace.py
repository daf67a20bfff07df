"""One thread's decoders, and their caches of words and transitions."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import TypeVar

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.counting import encode
from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.decoding.trellis import LatticeTooLarge, Trellis
from spacy_hmmtag.stages.features.tagger import FeatureTagger
from spacy_hmmtag.stages.lemmas.lemmatizer import Lemmatizer
from spacy_hmmtag.stages.lemmas.rules import EditRules
from spacy_hmmtag.stages.tags.casing import Recaser
from spacy_hmmtag.stages.tags.marks import Marks
from spacy_hmmtag.stages.tags.scorer import Scorer
from spacy_hmmtag.stages.tags.ud_tags import UdTagger
from spacy_hmmtag.stages.tokens.unspaced.variants import Variants

# Past these limits a workspace is thrown away, so that memory does not grow with the text.
MAX_WORDS = 200_000
MAX_FIXED_TOKENS = 200_000
MAX_BATCH_TOKENS = 200_000
ARCS_PER_TOKEN = 10  # this many arcs take as much memory as one token

Returned = TypeVar("Returned")


class Workspace:
    """The decoders and caches of one thread. They are valid until the model changes."""

    def __init__(self, scorers: Mapping[str, Scorer]) -> None:
        """`scorers` has one for the model's own tags, and gains others as they are prepared."""
        self._scorers, scorer = scorers, scorers[""]
        self.edit_rules: EditRules | None = None
        self.scorer, self.statistics = scorer, scorer.statistics
        self.counts, self.settings = scorer.statistics.counts, scorer.statistics.settings
        self.tag_names = self.counts.tags[:]  # results keep them after the model has changed
        self._decoders: dict[tuple[str, bool, bool], Decoder] = {}
        self._parts: dict[object, object] = {}
        self._fixed_tokens = self._largest_batch = 0
        variants = self.part(Variants) if self.statistics.has_characters else None
        respell = (
            partial(_respelled, variants, Marks(self.statistics)) if self.settings.fold else None
        )
        self.forms = Forms(
            self.counts.symbols,
            fold=self.settings.fold,
            respell=respell,
            lexicon=self.counts[schema.LEXICON],
        )

    @property
    def is_worth_keeping(self) -> bool:
        """Whether the caches and buffers are still small enough to keep for the next call."""
        return (
            len(self.forms) < MAX_WORDS
            and self._fixed_tokens < MAX_FIXED_TOKENS
            and self._largest_batch < MAX_BATCH_TOKENS
        )

    @property
    def generative_scoring(self) -> str:
        """The scoring to use wherever P(words) is needed: "arc" or "hmm"."""
        return "arc" if self.settings.scoring == "arc" else "hmm"

    def part(self, make: Callable[[Statistics], Returned], n_tokens: int = 0) -> Returned:
        """Return this workspace's instance of a kernel, calling `make` on first use.

        `n_tokens` is how much the kernel is about to read, which counts towards the size limit.
        """
        if n_tokens > self._largest_batch:
            self._largest_batch = n_tokens
        if make not in self._parts:
            self._parts[make] = make(self.statistics)
        return self._parts[make]  # type: ignore[return-value]

    @cached_property
    def _recaser(self) -> Recaser:
        return Recaser(self.statistics)

    @cached_property
    def usual_decoder(self) -> Decoder:
        """What `decoder()` returns."""
        return self.decoder()

    @cached_property
    def ud_tagger(self) -> UdTagger:
        return UdTagger(self.statistics, self._scorers[schema.UPOS], self.forms)

    @cached_property
    def feature_tagger(self) -> FeatureTagger:
        return FeatureTagger(self._scorers[schema.FEATURES], self.forms, self.counts.tags)

    @cached_property
    def lemmatizer(self) -> Lemmatizer:
        assert self.edit_rules is not None
        return Lemmatizer(self.counts, self.edit_rules)

    def encode(self, batch: Batch, *, recase: bool = False) -> EncodedBatch:
        """Return the batch in the model's ids. A tag that the model lacks is ABSENT.

        With `recase`, a sentence that is all in one case gets its words' usual cases.
        """
        encoded = encode(batch, self.forms, self.statistics.live_ids)
        if recase and self.settings.fold:
            self._recaser.apply(encoded)
        if encoded.n_tokens > self._largest_batch:
            self._largest_batch = encoded.n_tokens
        if batch.tags is not None or batch.upos is not None or batch.feats is not None:
            self._fixed_tokens += encoded.n_tokens
        return encoded

    def decoder(
        self, scoring: str | None = None, *, pruned: bool = True, strict: bool = False
    ) -> Decoder:
        """Return a cached decoder for this scoring, or by default for the model's own.

        If `pruned`, it applies the settings `beam` and `max_states`. If `strict`, it follows only
        paths of non-zero probability.
        """
        settings = self.settings
        key = (scoring or settings.scoring, pruned, strict)
        if key not in self._decoders:
            beam, max_states = (settings.beam, settings.max_states) if pruned else (0.0, 0)
            lattice = self.scorer.lattice(self.forms, key[0], beam)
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
            self._largest_batch = max(self._largest_batch, decoder.most_arcs // ARCS_PER_TOKEN)


def _respelled(variants: Variants | None, marks: Marks, word: str) -> str:
    word = variants.in_word(word) if variants else word
    return word if word[0].isalnum() else marks.stand_in(word)
