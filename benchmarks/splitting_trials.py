"""A model and a dev split as running text, with quick scores for `fit_splitting.py`."""

from collections import Counter
from dataclasses import replace
from itertools import starmap

import numpy as np
from splits import load_split, treebank_file

from spacy_hmmtag import Model, Sentence, Word, read_sentences
from spacy_hmmtag.core.kernels import Chunks
from spacy_hmmtag.core.stage import TextDraft
from spacy_hmmtag.reports.from_text import running_text
from spacy_hmmtag.stages.sentences.habits import BARE, habits_of
from spacy_hmmtag.stages.sentences.kernels import EndFinder, Stops
from spacy_hmmtag.stages.sentences.stage import Sentences, are_counted
from spacy_hmmtag.stages.tokens.kernels import CutModel, JoinModel, kind_of
from spacy_hmmtag.stages.tokens.kinds import unspaced_kind
from spacy_hmmtag.stages.tokens.stage import Tokens

COLUMNS = frozenset(["sentence"])


def f_score(found, gold):
    return 200 * (found & gold).total() / (found.total() + gold.total())


def joined(words, space):
    """Return a sentence whose text is the words, with `space` between them."""
    at = 0
    for word in words:
        word.start, word.end, at = at, at + len(word.form), at + len(word.form + space)
    return Sentence(words, space.join(word.form for word in words))


def bared(sentences):
    """Yield the sentences without marks or capitals, as in a transcript or an ancient text."""
    for sentence in sentences:
        words = [Word(each.form.lower(), each.tag, each.upos) for each in sentence.words]
        if words := [word for word in words if any(map(str.isalnum, word.form))]:
            yield joined(words, " ")


def train_and_dev(corpora, name):
    """Return the sentences of a treebank's two splits, or of "PKU", whose lines are paragraphs."""
    if name != "PKU":
        return [read_sentences(treebank_file(corpora, name, part)) for part in ("train", "dev")]
    split = load_split(corpora, name)
    return [
        [replace(joined(list(starmap(Word, line)), ""), space_before="\n") for line in part]
        for part in (split.train, split.dev)
    ]


class Trial:
    """A model of a corpus's first `size` training sentences, or of all, and its dev text.

    With `reads_raw`, the model adapts to the text of the other training sentences.
    """

    def __init__(self, corpora, name, size=None, *, is_bared=False, reads_raw=False):
        self.name, self.size, self.is_bared = name, size, is_bared
        self.label = name + ", bared" * is_bared + ", with raw text" * reads_raw
        self.train, dev = (
            list(bared(part) if is_bared else part) for part in train_and_dev(corpora, name)
        )
        self.model = Model(upos_tagger=False, morphology=False, lemmas=False)
        self.model.learn(self.train[:size])
        if reads_raw:
            self.model.adapt([each.text for each in self.train[size:]], iterations=1)
        self.text = "\n".join(running_text(dev))
        self.token_starts = np.zeros(len(self.text), np.int64)  # by offset
        self.words, self.sentences, at = Counter(), Counter(), 0
        for sentence in dev:
            self.sentences[at, at + len(sentence.text)] += 1
            for word in sentence.words:
                start, end = (at + offset - sentence.start for offset in (word.start, word.end))
                self.token_starts[start:end] = start
                self.words[start, word.form.lower()] += 1
            at += len(sentence.text) + 1
        self.ends = {end for _, end in self.sentences}
        with self.workspace() as workspace:
            counts, (self.is_counted,) = workspace.counts, are_counted(workspace, [self.text])
            self.habits = habits_of(workspace.statistics)
            self.kind = kind_of(CutModel(counts), JoinModel(counts))
            if workspace.statistics.has_characters:
                self.kind = unspaced_kind(workspace.statistics)

    def workspace(self):
        self.model.configure()  # so that the kernels read the weights again
        return self.model.engine.workspace(COLUMNS)

    def draft(self, workspace, is_counted):
        """Return the text with its words found, but not yet its sentences."""
        draft = TextDraft(Chunks(workspace.words), finds_ends=True, expands=True)
        draft.chunks.scan([self.text])
        workspace.part(Stops).mark(draft.chunks, [is_counted])
        Tokens().fill(workspace, draft)
        return draft

    def word_score(self):
        """Return F for the words. One is right if the gold token at its start has it."""
        with self.workspace() as workspace:
            batch = self.draft(workspace, self.is_counted).batch
        starts = self.token_starts[batch.spacing.starts].tolist()
        return f_score(Counter(zip(starts, map(str.lower, batch.words), strict=True)), self.words)

    def sentence_score(self):
        with self.workspace() as workspace:
            draft = self.draft(workspace, self.is_counted)
            Sentences().fill(workspace, draft)
        batch, spacing = draft.batch, draft.batch.spacing
        spans = (
            (spacing.starts[each.start], spacing.ends[each.stop - 1]) for each in batch.spans()
        )
        return f_score(Counter(spans), self.sentences)

    def stop_examples(self):
        """Return the name of the weights, the terms and the answer for each gap between chunks."""
        with self.workspace() as workspace:
            chunks = Chunks(workspace.words)
            chunks.scan([self.text])
            examples = workspace.part(Stops).examples_in(chunks) if self.is_counted else []
        return [(name, terms, end in self.ends) for name, _, end, terms in examples]

    def end_examples(self):
        """Do the same for the doubtful gaps between words, with the counts of text and without."""
        examples = []
        for is_counted in {self.habits.marking == BARE, self.is_counted}:
            with self.workspace() as workspace:
                draft, found = self.draft(workspace, is_counted), []
                finder = workspace.part(EndFinder)
                if windows := finder.read(draft.chunks, draft.batch):
                    encoded = workspace.encode(windows)
                    workspace.decoder().tag(encoded)
                    finder.weigh(encoded, found)
            ends = draft.batch.spacing.ends.tolist()
            examples += [(name, terms, ends[word] in self.ends) for name, word, terms in found]
        return examples
