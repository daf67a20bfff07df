"""The steps that `train` and `update` share: dictionaries, tagged files, raw files, then tuning."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count, islice
from pathlib import Path
from typing import Any

from spacy_hmmtag.corpus import Corpus, FileOptions, read_dictionary, read_hints, read_lexicon
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.operations import AdaptOptions
from spacy_hmmtag.engine.storage.model_file import ModelFileError
from spacy_hmmtag.engine.storage.names import BUNDLED, model_path
from spacy_hmmtag.hosts.cli.messages import say
from spacy_hmmtag.hosts.cli.progress import progress
from spacy_hmmtag.hosts.cli.resources import is_model_file
from spacy_hmmtag.hosts.jobs.preview import describe_files
from spacy_hmmtag.hosts.jobs.reading import GoldReader, RawReader, open_all
from spacy_hmmtag.hosts.jobs.runner import Runner
from spacy_hmmtag.model import Model
from spacy_hmmtag.reports.layout import amount
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.escaping import visible
from spacy_hmmtag.util.plurals import counted
from spacy_hmmtag.util.tag_sets import ONLY_UD_TAGS, SENTENCES_TO_FIND_COLUMNS, are_ud_tags

_TAGS_TO_NAME = 20
_REPEATS_BY_CHANCE = 0.1  # the share of a new text's sentences that may be such as `Thanks.`
_UD_TAGS_TO_SHOW_MIXING = 3  # among other tags, in a model that has both columns


@dataclass(frozen=True)
class TrainingJob:
    """The files and flags of one `train` or `update` command."""

    files: list[Path]
    dictionaries: list[Path]
    lexicons: list[Path]
    hints: list[Path]
    dev: list[Path]
    held_out: list[Path]
    adapt_options: AdaptOptions
    replaced: list[Path]
    options: FileOptions
    column: str | None
    raw_reader: RawReader

    def run(self, model: Model, runner: Runner) -> None:
        """Apply each step to `model`, and report it on standard error. Nothing is saved."""
        engine = model.engine
        corpora = open_all(self.files, self.options, learns=True)
        tagged = [corpus for corpus in corpora if corpus.is_annotated]
        raw = [corpus for corpus in corpora if not corpus.is_annotated]
        dev, held_out = self._open_gold(self.dev), self._open_gold(self.held_out)
        self._check(model, raw)
        if raw and not (tagged or self.dictionaries or model.tags):
            raise ValueError(
                f"Found no tags in {_named(raw)}, and raw text cannot start a model. Add tagged "
                "text, or a --dictionary. If there are tags, name their layout with --format."
            )
        self.raw_reader.check(engine, raw)
        known, encoding = set(model.tags), self.options.encoding
        if old := self._open_gold(self.replaced):
            if not tagged:
                raise ValueError("--replaces needs a new version with tags, and no file has any.")
            reader = GoldReader.suited_to(engine, self.column)
            with progress("Forgetting", old):
                operations.forget(engine, reader.batches(old), self.adapt_options.weight)
            say(f"Forgot {_named(old)}.")

        dictionary = None
        if self.dictionaries:
            tags = known or _first_tags(tagged)
            dictionary = read_dictionary(self.dictionaries, encoding=encoding, tags=tags)
            # UD tags are the model's own only if the text has no others.
            if known or not tagged or not operations.lists_ud_tags(dictionary):
                self._add_dictionary(model, dictionary, known)
                dictionary = None
        for path in self.hints:
            hints = read_hints(path, encoding=encoding)
            model.add_hints(hints)
            say(f"Added hints for {counted(len(hints), 'word')} from {path}.")
        if self.lexicons:
            numbers, fields = count(), self.options.fields
            fields = fields if fields and "lemma" in fields else None  # or they name a corpus's
            entries = read_lexicon(self.lexicons, encoding=encoding, features=True, fields=fields)
            model.add_lexicon(entry for entry, _ in zip(entries, numbers, strict=False))
            say(f"Added a lexicon of {counted(next(numbers), 'form')}.")
        if tagged:
            self._learn(model, runner, tagged, known)
        if dictionary is not None:
            self._add_dictionary(model, dictionary, known)
        if known and (new := sorted(set(model.tags) - known)):
            say(f"{counted(len(new), 'tag')} new to the model: {_listed(new)}")
        if tagged or self.dictionaries:
            with progress("Fitting"):
                model.refit()
        if raw:
            options = replace(
                self.adapt_options, held_out=self._gold_sents(model, held_out) or None
            )
            with progress("Adapting", raw, passes=options.progress):
                report = runner.adapt(engine, raw, self.raw_reader, options)
            for line in describe_files(raw, self.raw_reader.tally):
                say(line)
            if report.tokens:
                say(f"Read {_named(raw)} as raw text: {report}")
            for corpus in raw:
                if corpus.size == 0 or not report.tokens:
                    say(f"Warning: {corpus.name} has no words, so nothing was added from it.")
        if dev:
            with progress("Tuning"):
                model.tune(self._gold_sents(model, dev))
            say(f"Tuned the weights on {_named(dev)}.")

    def _add_dictionary(self, model: Model, dictionary: Mapping[str, Any], known: set[str]) -> None:
        with self._one_tag_set(model, known):
            model.add_dictionary(dictionary)
        if dictionary:
            bare = [word for word, listed in dictionary.items() if not listed]
            rest = f" Those without a tag are only kept whole: {_listed(bare)}" * bool(bare)
            say(f"Added {counted(len(dictionary), 'dictionary word')}.{rest}")
        else:
            say("Warning: the dictionary has no words, so nothing was added from it.")

    def _check(self, model: Model, raw: list[Corpus]) -> None:
        """Refuse --held-out or --dev where it would have no effect."""
        if self.held_out and not raw:
            raise ValueError(
                "--held-out chooses among iterations on raw text, and no file is raw. "
                "To tune the model on tagged text, use --dev."
            )
        if self.dev and model.settings.scoring != "context":
            raise ValueError("--dev tunes mixing weights, and this preset has none. Leave it out.")

    def _learn(self, model: Model, runner: Runner, corpora: list[Corpus], known: set[str]) -> None:
        """Learn the tagged corpora. `known` has the model's tags from before the command."""
        engine = model.engine
        before, weight = operations.summarise(engine), self.adapt_options.weight
        # A dictionary alone must not stop a new model from learning both columns.
        column = self.column or (None if before.gold_words or before.column == "upos" else "both")
        reader = GoldReader.suited_to(engine, column)
        with self._one_tag_set(model, known), progress("Counting", corpora):
            n_repeated = runner.learn(engine, corpora, reader, weight)
        for line in describe_files(corpora, reader.tally):
            say(line)
        after = operations.summarise(engine)
        tokens = round((after.gold_words - before.gold_words) / (weight or 1))
        say(f"Learned {counted(tokens, 'tagged token')} from {_named(corpora)}.")
        for name, total in after.other_words.items():
            if (added := round((total - before.other_words[name]) / (weight or 1))) > tokens:
                words = counted(added, "word")
                say(f"Learned the {name} of {words}, which leave the model's own tags alone.")
        n_sentences = sum(n for (_, unit), n in reader.tally.items() if unit == "sentences")
        if n_repeated > _REPEATS_BY_CHANCE * n_sentences:
            say(
                f"Warning: the model had already learned {n_repeated:,} of these {n_sentences:,} "
                "sentences, and now counts them twice. To undo that, run `hmmtag forget` on the "
                "same files. For a file's new version, pass --replaces with the old one."
            )
        if model.settings.syntax and "head" not in operations.summarise(engine).learned:
            say("Warning: the text has no heads, so the model cannot parse. Give it CoNLL-U trees.")

    @contextmanager
    def _one_tag_set(self, model: Model, known: set[str]) -> Iterator[None]:
        """Raise after the block if it added UD tags to a model that has another tag set.

        The model has changed by then, but its file has not.
        """
        before = operations.summarise(model.engine)
        with warnings.catch_warnings(record=True) as caught:  # shown only if nothing is refused
            yield
        after = operations.summarise(model.engine)
        added = Counter(after.gold_tags) - Counter(before.gold_tags)
        added += Counter(after.dictionary_tags) - Counter(before.dictionary_tags)
        new = sorted((added.keys() - known) & ONLY_UD_TAGS)
        is_mixing = bool(new) and are_ud_tags(added)
        if before.column == "both":
            is_mixing |= len(new) >= _UD_TAGS_TO_SHOW_MIXING
        else:
            is_mixing &= not (before.has_ud_tags or known & ONLY_UD_TAGS)
        if known and is_mixing and self.column != "xpos":
            raise ValueError(
                f"The UD tags {_listed(new)} would become a second tag set beside the model's "
                "own. Give its own tags, as `hmmtag tag` writes them without --column upos; in "
                "CoNLL-U, fill XPOS too. Or train a model on UD tags alone, with --column upos. "
                "To add them all the same, pass --column xpos."
            )
        for warning in caught:
            say(f"Warning: {warning.message}")

    def _open_gold(self, paths: list[Path]) -> list[Corpus]:
        """Open the files of --dev, --held-out or --replaces, which must be tagged."""
        # Beside raw files, --format may describe only those.
        format = None if self.options.format == "text" else self.options.format
        corpora = open_all(paths, replace(self.options, format=format, text_column=None))
        for corpus in corpora:
            if not corpus.is_tagged:
                raise ValueError(
                    f"{corpus.name} has no tags. --dev, --held-out and --replaces need them."
                )
        return corpora

    def _gold_sents(self, model: Model, corpora: list[Corpus]) -> list[Sentence]:
        return list(
            replace(GoldReader.suited_to(model.engine, self.column), own_tags=None).sentences(
                corpora
            )
        )


def _first_tags(corpora: list[Corpus]) -> set[str]:
    """Return the tags in the first sentences of those corpora that can be read twice."""
    items = (item for corpus in corpora if corpus.size for item in corpus.items())
    first = (each for each in islice(items, SENTENCES_TO_FIND_COLUMNS) if not isinstance(each, str))
    return {str(tag) for each in first for word in each.words if (tag := word.tag or word.upos)}


def save(model: Model, path: Path, sources: list[str]) -> None:
    """Save the model, and report what it holds and any unrelated model that it replaced.

    `sources` name the models that this one was made from.
    """
    name = f"./{path}" if str(path) in BUNDLED else str(path)
    replaced = _other_model_at(path, sources)
    with progress("Saving"):
        model.save(path)
    if replaced:
        say(f"Replaced the model that was in {name}: {replaced}.")
    say(f"Saved {name}: {_contents(model)}.")


def _other_model_at(path: Path, sources: list[str]) -> str | None:
    """Describe the model at `path`, or return None if there is none or it is in `sources`."""
    if not is_model_file(path) or any(path.samefile(model_path(each)) for each in sources):
        return None
    size = counted(path.stat().st_size, "byte")
    try:
        return f"{size}, {_contents(Model.load(path))}"
    except ModelFileError:
        return size


def _contents(model: Model) -> str:
    """Describe a model by its numbers of tags, gold tokens and raw tokens."""
    summary = operations.summarise(model.engine)
    gold, raw = summary.gold_words, summary.raw_words
    tags = counted(len(model.tags), "tag")
    return f"{tags}, {amount(gold)} gold and {counted(round(raw), 'raw token')}"


def _listed(tags: list[str]) -> str:
    more = len(tags) - _TAGS_TO_NAME
    return " ".join(map(visible, tags[:_TAGS_TO_NAME])) + (
        f" and {more:,} more" if more > 0 else ""
    )


def _named(corpora: list[Corpus]) -> str:
    return corpora[0].name if len(corpora) == 1 else f"{len(corpora):,} files"
