"""Sentences from a short notation: `|` is a cut, `~` a space inside a word, and `/X` a tag."""

from spacy_hmmtag import Model, Sentence, Word


def sentence(marked):
    """A token such as `au=à/P+le/D` is rewritten. A word with no tag gets its first letter."""
    text, words = "", []
    for chunk in marked.split():
        text += " " * bool(text)
        start, forms = len(text), []
        for piece in chunk.replace("~", " ").split("|"):
            written, _, rewriting = piece.partition("=")
            text += written.partition("/")[0]
            forms += [each.partition("/") for each in (rewriting or written).split("+")]
        offsets = {"start": start, "end": len(text)} if "=" in chunk else {}
        words += [Word(form, tag or form[0].upper(), **offsets) for form, _, tag in forms]
    return Sentence(words, text)


def model_of(*marked, weight=1, **settings):
    model = Model(**settings)
    model.learn(map(sentence, marked), weight)
    return model


def split(model, text, **options):
    """Return the sentences, each as its words with `|` between them."""
    return ["|".join(each.forms) for each in model.annotate(text, **options)]
