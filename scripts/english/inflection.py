"""Spells out the forms of WordNet's words, as a lexicon."""

import re
from collections import Counter, defaultdict

import wordnet

# The first pattern that a lemma ends in gives its ending.
WITH_S = (r"(?<=[^aeiou])y", "ies"), (r"(?<=[sxz])|(?<=[cs]h)", "es"), ("", "s")
WITH_ED = (r"(?<=[^aeiou])y", "ied"), ("e?", "ed")
WITH_ING = ("ie", "ying"), (r"(?<=[^eoy])e", "ing"), ("", "ing")
WITH_ER = (r"(?<=[^aeiou])y", "ier"), ("e?", "er")
WITH_EST = (r"(?<=[^aeiou])y", "iest"), ("e?", "est")
PLURAL = (r"(?<=[^u])man", "men"), ("sis", "ses"), *WITH_S
BASE_TAGS = {"noun": "NN", "verb": "VB", "adj": "JJ", "adv": "RB"}
PAST = WITH_ED, "(?<!ing)(?<!s)$"
DEGREES = (WITH_ER, "(?<!st)$"), (WITH_EST, "st$")
# Each tag's regular endings, and how its irregular forms end.
INFLECTIONS = {
    "noun": {"NNS": (PLURAL, "")},
    "verb": {"VBZ": (WITH_S, "s$"), "VBG": (WITH_ING, "ing$"), "VBD": PAST, "VBN": PAST},
    "adj": dict(zip(("JJR", "JJS"), DEGREES, strict=True)),
    "adv": dict(zip(("RBR", "RBS"), DEGREES, strict=True)),
}
DOUBLES_ITS_END = re.compile(r"[^aeiou]+[aeiou][bdgklmnprtv]")
TAKES_DEGREES = re.compile(r"[^aeiou]*[aeiouy]+[^aeiouy]*e?|.{2,6}(y|er|ow|le)")


def inflected(lemma, endings):
    if endings not in (WITH_S, PLURAL) and DOUBLES_ITS_END.fullmatch(lemma):
        lemma += lemma[-1]
    return next(
        lemma[: found.start()] + ending
        for pattern, ending in endings
        if (found := re.search(f"(?:{pattern})$", lemma))
    )


def forms_of(lemma, part, irregular):
    """Yield a lemma's forms, each with its Penn tag and whether it is likely to be in use."""
    yield lemma, BASE_TAGS[part], True
    if part == "noun" and re.search("[^su]s$", lemma):
        yield lemma, "NNS", False  # as `pliers` is
    for tag, (endings, irregular_ending) in INFLECTIONS[part].items():
        listed = [form for form in irregular if re.search(irregular_ending, form)]
        yield from ((form, tag, True) for form in listed)
        if part in ("noun", "verb") or (part == "adj" and TAKES_DEGREES.fullmatch(lemma)):
            yield inflected(lemma, endings), tag, not listed  # both `burnt` and `burned` are


def lexicon():
    """Return `(form, lemma, Penn tag)` for the forms of each word that is in lower case.

    If several lemmas give one form and tag, the commonest is taken, or that with the most senses.
    """
    irregular = defaultdict(list)
    for part, form, lemmas in wordnet.exceptions():
        for lemma in set(lemmas) - {form}:
            irregular[lemma, part].append(form)
    senses = Counter(
        (word, category.partition(".")[0])
        for category, words, _ in wordnet.synsets()
        for word in words
        if word.isalpha() and word.islower() and len(word) > 2
    )
    for lemma, part in senses:  # WordNet has `bacteria` as a word of its own
        if part == "noun" and lemma.endswith("ium") and (f"{lemma[:-2]}a", part) in senses:
            irregular[lemma, part].append(f"{lemma[:-2]}a")
    frequencies = wordnet.frequencies()
    ranked = sorted(
        (is_likely, frequencies[lemma, part], n_senses, form, tag, lemma)
        for (lemma, part), n_senses in senses.items()
        for form, tag, is_likely in forms_of(lemma, part, irregular[lemma, part])
    )
    best = {(form, tag): lemma for *_, form, tag, lemma in ranked}
    return [(form, lemma, tag) for (form, tag), lemma in best.items()]
