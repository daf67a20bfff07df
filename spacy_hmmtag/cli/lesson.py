"""What `train` and `update` both do: dictionaries, tagged files, raw files, then tuning."""

from dataclasses import dataclass, replace
from pathlib import Path

from spacy_hmmtag.cli.messages import say
from spacy_hmmtag.cli.progress import progress
from spacy_hmmtag.corpus import Corpus, Token, read_dictionary
from spacy_hmmtag.jobs.reading import GoldReader, RawReader, open_all
from spacy_hmmtag.jobs.runner import Runner
from spacy_hmmtag.model import Model, engine_of
from spacy_hmmtag.operations.adaptation import Plan
from spacy_hmmtag.reports.inspection import token_totals
from spacy_hmmtag.reports.layout import amount
from spacy_hmmtag.reports.traits import traits_of


@dataclass(frozen=True)
class Lesson:
    files: list[Path]
    dictionaries: list[Path]
    dev: list[Path]
    held_out: list[Path]
    plan: Plan
    format: str | None
    encoding: str | None
    column: str | None
    raw_reader: RawReader

    def teach(self, model: Model, runner: Runner) -> None:
        engine = engine_of(model)
        corpora = open_all(self.files, self.format, self.encoding)
        tagged = [corpus for corpus in corpora if corpus.is_tagged]
        raw = [corpus for corpus in corpora if not corpus.is_tagged]
        dev, held_out = self._open_gold(self.dev), self._open_gold(self.held_out)
        self._check(model, raw)
        if raw and not (tagged or self.dictionaries or model.tags):
            raise ValueError(
                f"Found no tags in {_named(raw)}, and raw text cannot start a model. Add tagged "
                "text, or a --dictionary. If there are tags, name their layout with --format."
            )
        self.raw_reader.check(engine, raw)

        if self.dictionaries:
            dictionary = read_dictionary(self.dictionaries, encoding=self.encoding)
            model.add_dictionary(dictionary)
            say(f"Added {len(dictionary):,} dictionary words.")
        if tagged:
            self._learn(model, runner, tagged)
        if tagged or self.dictionaries:
            with progress("Fitting"):
                model.refit()
        if raw:
            plan = replace(self.plan, held_out=self._gold_sents(model, held_out) or None)
            with progress("Adapting", raw):
                report = runner.adapt(engine, raw, self.raw_reader, plan)
            say(f"Read {_named(raw)} as raw text: {report}")
        if dev:
            with progress("Tuning"):
                model.tune(self._gold_sents(model, dev))
            say(f"Tuned the weights on {_named(dev)}.")

    def _check(self, model: Model, raw: list[Corpus]) -> None:
        if self.held_out and not raw:
            raise ValueError(
                "--held-out chooses among iterations on raw text, and no file is raw. "
                "To tune the model on tagged text, use --dev."
            )
        if self.dev and model.settings.scoring != "context":
            raise ValueError("--dev tunes mixing weights, and this preset has none. Leave it out.")

    def _learn(self, model: Model, runner: Runner, corpora: list[Corpus]) -> None:
        engine, before = engine_of(model), token_totals(model)[0]
        # A dictionary alone must not stop a new model from learning both columns.
        column = self.column or (None if before or traits_of(engine).column == "upos" else "both")
        with progress("Counting", corpora):
            runner.learn(engine, corpora, GoldReader.suited_to(engine, column), self.plan.weight)
        tokens = (token_totals(model)[0] - before) / (self.plan.weight or 1)
        say(f"Learned {amount(round(tokens))} tagged tokens from {_named(corpora)}.")
        if model.settings.syntax and not traits_of(engine).has_trees:
            say("Warning: the text has no heads, so the model cannot parse. Give it CoNLL-U trees.")

    def _open_gold(self, paths: list[Path]) -> list[Corpus]:
        # Beside raw files, --format may describe only those.
        corpora = open_all(paths, None if self.format == "text" else self.format, self.encoding)
        for corpus in corpora:
            if not corpus.is_tagged:
                raise ValueError(f"{corpus.name} has no tags. --dev and --held-out need them.")
        return corpora

    def _gold_sents(self, model: Model, corpora: list[Corpus]) -> list[list[Token]]:
        return list(GoldReader.suited_to(engine_of(model), self.column).sents(corpora))


def save(model: Model, path: Path) -> None:
    with progress("Saving"):
        model.save(path)
    gold, raw = token_totals(model)
    say(f"Saved {path}: {len(model.tags):,} tags, {amount(gold)} gold and {raw:,.0f} raw tokens.")


def _named(corpora: list[Corpus]) -> str:
    return corpora[0].name if len(corpora) == 1 else f"{len(corpora):,} files"
