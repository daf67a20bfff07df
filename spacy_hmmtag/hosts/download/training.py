"""Trains a model on a treebank's release, and scores it."""

import warnings
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from itertools import chain, islice
from pathlib import Path
from statistics import fmean

from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.state import Credit
from spacy_hmmtag.engine.storage.catalogue import Treebank
from spacy_hmmtag.hosts.download.release import Release
from spacy_hmmtag.hosts.jobs.reading import GoldReader
from spacy_hmmtag.model import Model
from spacy_hmmtag.reports import evaluate
from spacy_hmmtag.reports.folds import folds, left_out
from spacy_hmmtag.sentence import Sentence

N_FOLDS = 5
MAX_HELD_OUT = 2000  # sentences that judge a lexicon
_SCORES = ("sentences", "words", "upos", "xpos", "ufeats", "lemmas")
_SIMPLEMMA_CODES = {"hr": "hbs", "sr": "hbs"}


def trained(release: Release, *, with_lexicon: bool) -> tuple[Model, Credit]:
    """Return a model of the train and dev files, or else of the test files, and its credit."""
    model = Model(lang=_spacy_code(release.treebank), split_by_lang=False)
    reader = GoldReader.suited_to(model.engine, "both")

    def read(corpora: list[Corpus]) -> Iterator[Sentence]:
        return reader.sentences(each for each in corpora if each.is_tagged)

    learned = release.train + release.dev or release.test
    test = list(read(release.test)) if learned is not release.test else []
    dev = read(release.dev if release.train else [])
    sentences = chain(dev, read(release.train or learned))
    entries = _lemma_list(release.treebank) if with_lexicon else {}
    held_out = list(islice(dev, MAX_HELD_OUT)) if entries else []
    if entries and not held_out:
        first = dict(enumerate(islice(sentences, N_FOLDS * MAX_HELD_OUT)))
        held_out = [first.pop(at) for fold in folds(len(first), N_FOLDS)[:1] for at in fold]
        sentences = chain(first.values(), sentences)
    model.learn(sentences)
    lexicon = ""
    if entries and model.tags and (better := _with_lexicon(model, entries, held_out)):
        model, lexicon = better, "simplemma's, which was corrected on UD's training splits"
    model.learn(held_out)
    if not model.tags:
        raise ValueError(f"{release.treebank.name} has no tagged words. Choose another treebank.")
    model.refit()
    if test:
        scored_on, scores = "the test file", _scores(model, test)
    else:
        scored_on, scores = "cross-validation", _cross_validated(model, list(read(learned)))
    total = operations.total_count(model.engine)
    about = release.treebank.name, release.tag, release.licence, release.contributors
    return model, Credit(*about, lexicon, scored_on, scores, total)


def _spacy_code(treebank: Treebank) -> str | None:
    """Return the language's code if spaCy has a class for it. Importing spaCy would be slow."""
    spec, code = find_spec("spacy"), treebank.narrow_code
    return code if spec and (Path(str(spec.origin)).parent / "lang" / code).is_dir() else None


def has_lemma_list(treebank: Treebank) -> bool:
    """Return whether simplemma is installed, and has the treebank's language."""
    if find_spec("simplemma") is None:
        return False
    from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

    return _SIMPLEMMA_CODES.get(treebank.code, treebank.narrow_code) in SUPPORTED_LANGUAGES


def _lemma_list(treebank: Treebank) -> Mapping[str, str]:
    if not has_lemma_list(treebank):
        return {}
    from simplemma.strategies.dictionaries import DefaultDictionaryFactory

    code = _SIMPLEMMA_CODES.get(treebank.code, treebank.narrow_code)
    return DefaultDictionaryFactory(0).get_dictionary(code)


def _with_lexicon(
    model: Model, entries: Mapping[str, str], held_out: list[Sentence]
) -> Model | None:
    """Return a copy of the model with the lexicon, if that helps on these sentences."""
    before, trial = _sum_of_scores(model, held_out), model.copy()
    trial.add_lexicon(each for each in entries.items() if each[0].strip() and each[1].strip())
    trial.refit()  # or the guessers might not read a short list
    return trial if _sum_of_scores(trial, held_out) > before else None


def _sum_of_scores(model: Model, sentences: list[Sentence]) -> float:
    scores = evaluate(model, sentences)
    columns = scores.upos or scores, scores.ufeats, scores.lemmas
    return sum(each.accuracy for each in columns if each)


def _scores(model: Model, sentences: list[Sentence]) -> dict[str, float]:
    """Return UD's scores from the sentences' text, or nothing if none records its text."""
    with_text = [each for each in sentences if all(word.start is not None for word in each.words)]
    found = evaluate(model, with_text, from_text=True).from_text if with_text else None
    return {name: found[name].f for name in _SCORES if found and name in found}


def _cross_validated(model: Model, sentences: list[Sentence]) -> dict[str, float]:
    trial = model.copy()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of tags that only one fold has
        found = [
            _scores(trial, [sentences[index] for index in fold])
            for fold in left_out(trial, sentences, N_FOLDS)
            if trial.tags
        ]
    values = {name: [each[name] for each in found if name in each] for name in _SCORES}
    return {name: fmean(each) for name, each in values.items() if each}
