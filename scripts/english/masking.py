"""Hides what may identify a person, beyond the addresses and long numbers that folding hides."""

import itertools
import re

PHONE_DIGITS = 7
PHONE_PART = re.compile(r"[\d()./+-]+")
HOUSE_NUMBER = re.compile(r"\d{3,4} [A-Z]")


def masked_forms(words):
    """Return the words, at their own lengths, without phone numbers, house numbers and @names."""
    forms = []
    for is_numeric, group in itertools.groupby(words, lambda x: bool(PHONE_PART.fullmatch(x))):
        run = list(group)
        is_phone = is_numeric and sum(map(str.isdigit, "".join(run))) >= PHONE_DIGITS
        forms += [re.sub(r"\d", "0", form) if is_phone else form for form in run]
    for i, form in enumerate(forms):
        if HOUSE_NUMBER.match(" ".join(forms[i : i + 2])):
            forms[i] = "0" * len(form)
        elif re.match(r"@\w", form):
            forms[i] = "@" + "x" * (len(form) - 1)
    return forms


def masked(sentence):
    """Mask a treebank's sentence in its words and its text, and return it."""
    for word, form in zip(sentence.words, masked_forms(sentence.forms), strict=True):
        if form != word.form:
            start = sentence.text.index(word.form, word.start)
            sentence.text = sentence.text[:start] + form + sentence.text[start + len(form) :]
            word.form, word.lemma = form, form
    return sentence
