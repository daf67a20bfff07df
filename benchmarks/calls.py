"""Speed as users call the product: from spaCy, on running text, and from the command line."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import spacy
import udpipe
from cache import trained
from measuring import cold, learned, n_tokens, table
from peers import PEERS
from spacy.tokens import Doc
from speed import ROUNDS, in_turns
from splits import load_split, treebank_file, words_of

from spacy_hmmtag import Model, read_sentences
from spacy_hmmtag.reports.from_text import running_text
from spacy_hmmtag.util.threads import run_in_threads

LARGE_FILE_COPIES = 25  # of EWT's training text
MEMORY = """
import memory, sys
from spacy_hmmtag import Model
before = memory.reset_peak()
Model.load(sys.argv[1]).annotate("The dog barks.", pretokenized=True)
print(memory.peak_megabytes() - before)
"""


def sentences(corpora, name, part):
    return list(read_sentences(treebank_file(corpora, name, part)))


def component_rows(corpora):
    """Yield the rows for the spaCy component, which fills `tag_` and `pos_` of tokenised Docs."""
    split, peer = load_split(corpora, "EWT XPOS"), PEERS["spaCy tagger"]
    model, words = learned(load_split(corpora, "EWT").train), words_of(split.test)
    theirs, ours = peer.pipeline(trained("spaCy tagger", peer, split)[0]), spacy.blank("en")
    component = ours.add_pipe("hmm_tagger")

    def prepare(nlp, tag):
        component.hmm = cold(model)
        docs = [Doc(nlp.vocab, s, sent_starts=[True] + [False] * (len(s) - 1)) for s in words]
        return lambda: list(tag(docs))

    seconds = in_turns(
        {
            "batch": partial(prepare, ours, ours.pipe),
            "each": partial(prepare, ours, partial(map, component)),
            "theirs": partial(prepare, theirs, theirs.pipe),
        }
    )
    yield "The spaCy component, in batches", f"{n_tokens(words) / seconds['batch']:,.0f} tokens/s"
    yield "The same, relative to spaCy's tagger", f"{seconds['theirs'] / seconds['batch']:.0f}×"
    yield (
        "The component on one sentence a call, relative to batches",
        f"{seconds['batch'] / seconds['each']:.2f}×",
    )


def annotating(model, texts, **options):
    fresh = cold(model)
    fresh.annotate(".")
    return lambda: list(fresh.annotate_texts(texts, **options))


def text_rows(corpora):
    """Yield the rows for `annotate_texts` on the test splits' paragraphs."""
    test = sentences(corpora, "EWT", "test")
    model, texts = learned(sentences(corpora, "EWT", "train")), list(running_text(test))
    seconds = in_turns(
        {
            "all": partial(annotating, model, texts),
            "tags": partial(annotating, model, texts, columns=["upos"]),
            "tokenizer": lambda: partial(list, spacy.blank("en").tokenizer.pipe(texts)),
        }
    )
    n_words = sum(len(each.words) for each in test)
    yield "`annotate_texts` with every stage", f"{n_words / seconds['all']:,.0f} words/s"
    yield "The same, relative to tags alone", f"{seconds['tags'] / seconds['all']:.2f}×"
    yield (
        "The same, relative to spaCy's tokenizer alone",
        f"{seconds['tokenizer'] / seconds['all']:.2f}×",
    )
    for name in ("EWT", "Afrikaans", "Szeged"):
        model = learned(sentences(corpora, name, "train"))
        peer = udpipe.trained(corpora, name, briefly=True)
        texts = list(running_text(sentences(corpora, name, "test")))
        theirs = partial(udpipe.annotated, peer, "\n\n".join(texts), "tokenize")
        seconds = in_turns(
            {"ours": partial(annotating, model, texts), "theirs": lambda run=theirs: run}
        )
        yield (
            f"The same on {name}, relative to UDPipe 1's tokenizer and tagger",
            f"{seconds['theirs'] / seconds['ours']:.0f}×",
        )


def python(*arguments, text=None):
    """Return a function that prepares a run of Python in a new process, for `in_turns`."""
    command = [sys.executable, *map(str, arguments)]
    return lambda: partial(
        subprocess.run, command, input=text, text=True, capture_output=True, check=True
    )


def command_rows(corpora, folder):
    """Yield the rows for whole runs of `hmmtag`, from the start of the process to its end."""
    hmmtag, path = partial(python, "-m", "spacy_hmmtag"), treebank_file(corpora, "EWT", "train")
    seconds = in_turns(
        {"tag": hmmtag("tag", text="The dog barks."), "import": python("-c", "import spacy")}
    )
    yield (
        "`hmmtag tag` of one sentence, and `import spacy`",
        f"{seconds['tag']:.2f} s and {seconds['import']:.2f} s",
    )
    train, large = sentences(corpora, "EWT", "train"), folder / "large.txt"
    large.write_text("".join(f"{each.text}\n" for each in train) * LARGE_FILE_COPIES, "utf-8")
    jobs = {n: hmmtag("tag", large, "-o", folder / "out.txt", "--threads", n) for n in (1, 2)}
    other = hmmtag("tag", large, "-o", folder / "other.txt", "--threads", 1)
    seconds = in_turns(jobs | {"apart": lambda: partial(run_in_threads, [jobs[1](), other()], 2)})
    n_words = LARGE_FILE_COPIES * sum(len(each.words) for each in train)
    yield (
        f"`hmmtag tag` of {n_words / 1e6:.0f} million words, in one thread and in two",
        f"{seconds[1]:.1f} s and {seconds[2]:.1f} s: {seconds[1] / seconds[2]:.2f}×",
    )
    yield (
        "The machine's limit: the speed of two such one-thread commands at once, over one",
        f"{2 * seconds[1] / seconds['apart']:.2f}×",
    )

    def training():
        (folder / "all.hmm").unlink(missing_ok=True)
        return hmmtag("train", path, "-o", folder / "all.hmm")()

    tags_alone = {"tokenization": False, "morphology": False, "lemmas": False}
    seconds = in_turns(
        {
            "train": training,
            "learn": lambda: partial(Model().learn, train),
            "all": lambda: partial(learned, train),
            "tags": lambda: partial(learned, train, **tags_alone),
        }
    )
    yield (
        "`hmmtag train` on EWT, and `Model.learn` alone",
        f"{seconds['train']:.1f} s and {seconds['learn']:.1f} s",
    )
    yield (
        "Learning and fitting every stage, and the two tag columns alone",
        f"{seconds['all']:.1f} s and {seconds['tags']:.1f} s",
    )


def memory_rows(corpora, folder):
    """Yield the rows for the peak memory that loading a model and tagging a sentence add."""
    learned(load_split(corpora, "EWT XPOS").train).save(folder / "tags.hmm")
    models = {
        "EWT's Penn tags": folder / "tags.hmm",
        "EWT with every stage": folder / "all.hmm",
        "the bundled model": "en",
    }
    for label, path in models.items():
        command = [sys.executable, "-c", MEMORY, str(path)]
        runs = (subprocess.check_output(command, cwd=Path(__file__).parent) for _ in range(ROUNDS))
        yield f"Peak memory for {label}", f"{median(map(float, runs)):.0f} MB"


def tables(corpora):
    """Yield the name and Markdown of the table "calls"."""
    with tempfile.TemporaryDirectory() as name:
        rows = [*component_rows(corpora), *text_rows(corpora), *command_rows(corpora, Path(name))]
        rows += memory_rows(corpora, Path(name))
    yield "calls", table(["Work", "Result"], rows)
