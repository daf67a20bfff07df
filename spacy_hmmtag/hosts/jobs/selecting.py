"""Choose some of a corpus's sentences, and write them so that they can be put back."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress, groupby
from pathlib import PurePath

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.spacing import join_clitics
from spacy_hmmtag.corpus import Corpus, FileOptions
from spacy_hmmtag.corpus.formats.kernels import format_conllu
from spacy_hmmtag.corpus.formats.line_format import SOURCE
from spacy_hmmtag.corpus.opening import open_source
from spacy_hmmtag.corpus.sources import MemorySource
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.hosts.jobs.output import Output
from spacy_hmmtag.hosts.jobs.reading import RawReader
from spacy_hmmtag.hosts.jobs.tagging import Commented, TagJob, comments_of, in_batches
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.tag_sets import UD_TAGS

_CONLLU = FileOptions("conllu", "utf-8")
_EXTRAS = ("text", "feats", "lemma", SOURCE)


def sentences_with_ids(engine: Engine, corpus: Corpus, reader: RawReader) -> Iterator[Commented]:
    """Yield a corpus's sentences as they are, or as they are split, each with a `sent_id`."""
    found: list[Commented] = []

    def add(items: list[Sentence | str], corpus: Corpus) -> None:
        for is_text, run in groupby(items, lambda item: isinstance(item, str)):
            if not is_text:
                found.extend(([], each) for each in run if isinstance(each, Sentence))
                continue
            texts = iter(own := list(run))
            for batch in reader.split_items(engine, own, corpus):
                found.extend(zip(comments_of(batch, texts), batch.sentences(), strict=True))

    in_batches(corpus, _EXTRAS, add)
    name = "_".join(PurePath(corpus.name).stem.split())
    for number, (comments, sentence) in enumerate(found, 1):
        yield [*comments, f"sent_id = {name}-{number}"], sentence


def block_of(commented: Commented) -> str:
    """Return a sentence as CoNLL-U with the values that it has: its own lines, if it had any."""
    comments, sentence = commented
    if (block := getattr(sentence, "block", None)) is not None:
        return f"{block}\n"
    if sentence.text is not None:
        join_clitics(sentence.words)
    is_ud = all(word.upos is None and word.tag in (None, *UD_TAGS) for word in sentence.words)
    for word in sentence.words if is_ud else ():
        word.tag, word.upos = None, word.tag
    written = format_conllu(sentence, ("xpos", "upos", "feats", "lemma"))
    return "".join([f"# {each}\n" for each in comments]) + written


def write_blocks(engine: Engine, blocks: Iterable[str], job: TagJob, output: Output) -> None:
    """Write sentences of CoNLL-U, with the job's columns filled in."""
    if text := "".join(blocks):
        corpus = open_source(MemorySource("the chosen sentences", text.encode()), _CONLLU)
        replace(job, offered=None, joins_files=False).write(engine, [corpus], output)


def least_sure(engine: Engine, corpora: Iterable[Corpus], job: TagJob, n: int) -> list[Commented]:
    """Return the `n` tagged sentences with the most expected errors, of those not yet learned."""
    worst: list[Commented] = []
    job = replace(job, columns=(*job.columns, "confidence"))

    def keep_worst(items: list[Sentence | str], corpus: Corpus) -> None:
        tagged = list(job.tagged(engine, items, corpus, with_text=True))
        words = Batch.of_lists([sentence.forms for _, sentence in tagged])
        worst[:] = most_errors(
            [*worst, *compress(tagged, ~operations.are_learned(engine, words))], n
        )

    for corpus in corpora:
        in_batches(corpus, _EXTRAS if job.keeps else ("text", SOURCE), keep_worst)
    return worst


def write_least_sure(engine: Engine, commented: Commented, job: TagJob, output: Output) -> None:
    comments, sentence = commented
    if job.output_format == "conllu" and getattr(sentence, "block", None):
        write_blocks(engine, [block_of(commented)], job, output)
    else:
        job.write_sentences([([each for each in comments if each != "newpar"], sentence)], output)


def expected_errors(sentence: Sentence) -> float:
    """Return the expected number of wrong tags, which is the sum of 1 - confidence."""
    return len(sentence.words) - sum(word.confidence or 0 for word in sentence.words)


def most_errors(commented: Iterable[Commented], n: int) -> list[Commented]:
    """Return the `n` distinct sentences with the most expected errors. Ties go to the earlier."""
    distinct = {tuple(each[1].forms): each for each in commented}
    return heapq.nlargest(n, distinct.values(), key=lambda each: expected_errors(each[1]))
