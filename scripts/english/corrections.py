"""Measures how well a model takes corrections, for the build and for the benchmarks."""

from statistics import fmean


def corrected_share(model, sentences):
    """Return the share of wrong tags that are right once their own sentence has been learned."""
    model, fixed = model.copy(), []
    for sentence in sentences:
        gold = [(word.form, word.tag) for word in sentence.words]
        if wrong := [i for i, tag in enumerate(model.tag(sentence.forms)) if tag != gold[i][1]]:
            model.learn([gold])
            tags = model.tag(sentence.forms)
            model.forget([gold])
            fixed += [tags[i] == gold[i][1] for i in wrong]
    return fmean(fixed)
