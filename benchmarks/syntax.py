"""The gain in tagging accuracy from the head-driven parser, and its own accuracy and speed."""

from functools import partial

from cache import trained
from measuring import accuracy, cold, learned, n_tokens, table
from peers import PEERS
from presets import overall_and_ambiguous
from speed import in_turns
from splits import load_split, words_of

from spacy_hmmtag import evaluate

SPLITS = ("EWT XPOS", "EWT UPOS", "Szeged UPOS")
PAPER = (
    ("`bigram`", "bigram", {}, "94.64 (93.24)"),
    ("`mfm`", "mfm", {}, "96.21 (94.47)"),
    ("`mfm` with syntax", "mfm", {"decoder": "parser"}, "97.13 (95.37)"),
)


def gain_row(corpora, split, model):
    """Return a split's row of the table "syntax". The model is left with the preset `default`."""
    words = words_of(split.test)
    tnt = PEERS["NLTK TnT"]
    folder, _ = trained("NLTK TnT", tnt, load_split(corpora, split.name))
    seconds = in_turns(
        {
            "ours": lambda: partial(cold(model).tag_sents, words),
            "TnT": lambda: partial(tnt.load(folder), words),
        }
    )
    scores = evaluate(model, split.test)
    model.configure("default")
    before, after = accuracy(model.tag_sents, split.test), 100 * scores.accuracy
    speed, speed_ratio = round(n_tokens(words) / seconds["ours"]), seconds["TnT"] / seconds["ours"]
    return [
        split.name,
        before,
        after,
        f"{after - before:+.2f}",
        100 * scores.attachment,
        speed,
        f"{speed_ratio:.1f}×",
    ]


def tables(corpora):
    """Yield the name and Markdown of the tables "syntax" and "yuan"."""
    splits = [load_split(corpora, name, heads=True) for name in SPLITS]
    models = [learned(split.train, "syntax") for split in splits]
    header = ["Split", "`default`", "`syntax`", "Gain", "Attachment", "Tokens/s", "Speed / TnT's"]
    yield "syntax", table(header, list(map(partial(gain_row, corpora), splits, models)))

    rows = []
    for label, preset, settings, published in PAPER:
        for model in models:
            model.configure(preset, **settings)
        found = map(overall_and_ambiguous, models, (split.test for split in splits))
        rows.append([label, *found, published])
    yield "yuan", table(["Model", *SPLITS, "Published"], rows)
