"""Turns the teacher's sentences into the kinds that no open text has enough of.

A word is `(form, Penn tag, UD tag, features, noun chunk)`.
"""

import random
from itertools import groupby

from spacy_hmmtag import Sentence, Word

FULL_STOP = (".", ".", "PUNCT", "", "O")
COMMA = (",", ",", "PUNCT", "", "O")
AND, THEN = ("and", "CC", "CCONJ", "", "O"), ("then", "RB", "ADV", "PronType=Dem", "O")
MAX_STATEMENT = 14  # words
FINITE = ("VBD", "VBZ", "VBP", "MD")
CLAUSE_EDGES = ("PUNCT", "CCONJ", "SCONJ")
UNITS = "g kg mg oz lb lbs m cm mm km nm ft l ml mph kph ms min h GB MB KB TB Hz kHz MHz GHz kW mA"
REFERENCES = "Fig. Eq. Sec. Vol. p. ch."
DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"


def as_sentence(words):
    """Return a fragment with a capital and a final mark."""
    (form, *rest), *later = words
    return [(form[0].upper() + form[1:], *rest), *later] + [FULL_STOP] * (words[-1][2] != "PUNCT")


def is_short_sentence(words):
    has_verb = any(word[1] in (*FINITE, "VB") for word in words)
    is_whole = words[0][0][0].isupper() and words[-1][0] in (".", "?", "!")
    return has_verb and is_whole and len(words) <= MAX_STATEMENT


def commands(definitions):
    """Yield the definitions of verbs that make whole commands, alone and then in pairs."""
    whole = [each for each in definitions if each[0][1] == "VB" and each[-1][1] not in ("IN", "TO")]
    yield from whole
    short, chance = [each for each in whole if len(each) <= MAX_STATEMENT // 2], random.Random(0)
    for first, second in zip(chance.sample(short, len(short)), short, strict=True):
        yield [*first, *chance.choice([[AND], [AND], [COMMA, AND], [COMMA, THEN]]), *second]


def clauses(sents):
    """Yield each sentence, and then its stretches between marks and conjunctions."""
    for words in sents:
        yield words
        runs = groupby(words, lambda word: word[2] in CLAUSE_EDGES or word[1] == "WRB")
        found = [list(run) for is_edge, run in runs if not is_edge]
        yield from found if len(found) > 1 else ()


def in_the_present(sents, lexicon):
    """Yield each short statement whose one verb follows a noun, in the present tense.

    It comes in the singular and the plural. Such a verb looks like a noun, as in `The phone rings`.
    """
    lemmas = {(form, tag): lemma for form, lemma, tag in lexicon}
    forms = {(lemma, tag): form for form, lemma, tag in sorted(lexicon, reverse=True)}
    for words in sents:
        verbs = [at for at, word in enumerate(words) if word[1] in FINITE]
        if len(words) > MAX_STATEMENT or len(verbs) != 1 or not (at := verbs[0]):
            continue
        (*before, noun), verb, after = words[:at], words[at], words[at + 1 :]
        is_simple = all(
            word[1] in ("JJ", "NN", "PRP$") or word[0].lower() == "the" for word in before
        )
        if not (is_simple and verb[2] == "VERB" and noun[1] in ("NN", "NNS")):
            continue
        for number, tag, listed_as in ("NN", "VBZ", "VBZ"), ("NNS", "VBP", "VB"):
            subject = noun[0] if noun[1] == number else forms.get((lemmas.get(noun[:2]), number))
            present = forms.get((lemmas.get((verb[0], verb[1].replace("VBP", "VB"))), listed_as))
            if subject and present and (before or number == "NNS") and tag != verb[1]:
                changed = (
                    (subject, number, "NOUN", None, noun[4]),
                    (present, tag, "VERB", None, "O"),
                )
                yield [*before, *changed, *after]


def measures():
    """Yield sentences without tags that show a number cut from its unit, as the treebank has it."""
    chance = random.Random(0)
    for unit in UNITS.split() * 3:
        number = str(chance.choice([2, 5, 8, 12, 25, 40, 75, 100, 250, 500]))
        words = [Word(each) for each in ("about", number, unit, "more")]
        yield Sentence(words, text=f"about {number}{unit} more", ends_known=False)


def possessives():
    """Yield sentences without tags that cut `Monday's`, which the treebank has only as a plural."""
    for day in DAYS.split() * 10:
        words = [Word(each) for each in ("in", day, "'s", "paper")]
        yield Sentence(words, text=f"in {day}'s paper", ends_known=False)


def technical_ends():
    """Yield sentences without tags that show which stops after numbers and degrees are ends."""
    texts = [f"See {name} {number}|." for name in REFERENCES.split() for number in range(1, 9)]
    texts += [f"Heat to {number} °|{scale}|." for scale in "CF" for number in (4, 20, 37, 90, 350)]
    texts += [f"{heading}|: 1|. Mix it|." for heading in ("Steps", "They are", "To do") * 4]
    for text in texts:
        yield Sentence(list(map(Word, text.replace("|", " ").split())), text.replace("|", ""))
