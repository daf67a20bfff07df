"""A `Model` as a lemmatizer for NLTK scripts."""

from collections.abc import Iterable

from spacy_hmmtag.engine import operations
from spacy_hmmtag.model import Model
from spacy_hmmtag.sentence import RawSents, TaggedSents, WordTuple


class NLTKLemmatizer:
    """Gives each word of a sentence its lemma, in context. It follows every update of `model`."""

    def __init__(self, model: Model) -> None:
        if not isinstance(model, Model):
            raise TypeError(
                f"NLTKLemmatizer takes a Model, not {model!r:.60}. Open it with Model.load()."
            )
        self.model = model

    def __repr__(self) -> str:
        return f"<NLTKLemmatizer of {self.model!r}>"

    def lemmatize(self, tokens: Iterable[str] | Iterable[WordTuple]) -> list[str]:
        """Return the lemmas of one sentence's words, or of its `(word, tag)` pairs."""
        if isinstance(tokens, str):
            raise TypeError(
                f"lemmatize() takes a sentence's words, not {tokens!r:.60}. "
                "Call lemmatize(['dogs', 'bark'])."
            )
        return self.lemmatize_sents([tokens])[0]

    def lemmatize_sents(self, sentences: RawSents | TaggedSents) -> list[list[str]]:
        """Return the lemmas of each sentence. It is faster than a loop."""
        if "lemma" not in operations.summarise(self.model.engine).learned:
            raise ValueError(
                "The model has learned no lemmas. Let it learn read_sentences() of a treebank, "
                "with the setting lemmas on, or give it a lexicon with add_lexicon()."
            )
        annotated = self.model.annotate_sents(sentences, columns=["lemma"])
        return [[word.lemma or word.form for word in each.words] for each in annotated]
