"""Where sentences end in ordinary text, in languages with marks and without."""

import random
import re
from itertools import pairwise

import numpy as np
import pytest
import spacy
from marked_up import model_of, split
from spacy.tokens import Doc

from spacy_hmmtag import Model, NLTKTokenizer
from spacy_hmmtag.hosts.spacy.tokens import DocTokens

NAMES = ["Adams", "Baker", "Okoro", "Ito", "Novak"]


@pytest.fixture(scope="module")
def bundled():
    return Model.load("en")


@pytest.fixture
def english(bundled):
    return bundled.copy()


def texts(model, text, **options):
    return [each.text for each in model.annotate(text, **options)]


@pytest.mark.parametrize(
    "marked",
    [
        "J. K. Rowling wrote it.",
        "We read T. S. Eliot and then left.",
        "She has a Ph.D. in physics.",
        "The U.S. Senate met at 5 p.m. on Monday.",
        "Mr. Smith met Mrs. Green and Dr. Brown.| They talked.",
        "They moved to the U.S.| Their son stayed.",
        "We met at 5 p.m.| She was late.",
        "He drove at 60 m.p.h.| The road was dry.",
        "It opens at 9 a.m. Monday.",
        "See Fig. 2.| Maria drew it.",
        "Keep them at 37 °C.| Samples melt.",
        "Do as follows:| 1. Press the key.",
        "Steps: 1. Open it.",
        "Score: 3.| We lost.",
        "I take vitamin C.| It helps.",
        "It opened in 1902.[4][5]| Trams use it.",
        "It is old.[12]| Few know that.",
        "[1] Smith wrote it.",
        "See http://a.org/q?[0]=x now.",
        "The soup was cold.|The waiter shrugged.",
        "Call obj.Method() now.",
        "“Where are you?” Mary asked.",
        '"Run!" I said.',
        '"Why?" the boy asked.',
        "See Fig. 3.| It shows the result.",
        "See Table 3.| Heavier ones decay.",
        '"Run!"| He ran off.',
        "Il parle.| « Oui », dit-il.",
        "Il dit : « Je pars. »| Elle reste.",
        "I waited . . . and waited.",
        "3.1. Methods",
        "IV. The Long Winter",
        "1.) Heat the oven.",
        "It is done.| 2. Stir it well.",
        "That was fun! :)",
    ],
)
def test_sentences(bundled, marked):
    assert texts(bundled, marked.replace("|", "")) == [each.strip() for each in marked.split("|")]


def test_a_text_owes_nothing_to_the_one_before(bundled):
    openings = ["[1] Smith wrote it.", "» Yes", '" No', ". . . so", "? Well"]
    for text in openings:
        assert list(bundled.annotate_texts(["It ended.", text]))[1] == bundled.annotate(text)


def test_an_abbreviation_keeps_its_stop(bundled):
    assert split(bundled, "J. K. Rowling has a Ph.D. in it.") == [
        "J.|K.|Rowling|has|a|Ph.D.|in|it|."
    ]


@pytest.mark.parametrize("tags", [None, "NNP"])
def test_a_listed_abbreviation_is_obeyed(english, tags):
    text = "We met Archb. Adeyemi and Archb. Green today."
    assert len(texts(english, text)) > 1
    english.add_dictionary({"Archb.": tags})
    assert split(english, text) == ["We|met|Archb.|Adeyemi|and|Archb.|Green|today|."]
    assert len(texts(english, "She is a Archb. They are not.")) == 2


def test_raw_text_teaches_abbreviations_and_adds_up(english):
    raw = [f"They saw Archb. {name} at the gate. {name} left." for name in NAMES]
    text, before = "We met Archb. Ahab at the gate. Okafor came.", english.copy()
    assert len(texts(english, text)) == 3
    parts = [english.copy(), english.copy()]
    english.adapt(raw, iterations=1)
    assert split(english, text) == ["We|met|Archb.|Ahab|at|the|gate|.", "Okafor|came|."]
    for part, own in zip(parts, (raw[:2], raw[2:]), strict=True):
        part.adapt(own, iterations=1)
    name = "raw: stops: token > sequel"
    assert english.counts[name].total == sum(part.counts[name].total for part in parts) > 0
    english.forget_raw()
    assert english.counts == before.counts


def test_a_word_that_often_ends_raw_sentences_is_no_abbreviation(english):
    raw = [f"We left the ship. {name} stayed. The ship was old. Its ship sank." for name in NAMES]
    english.adapt(raw)
    assert len(texts(english, "We like the ship. Okafor does not.")) == 2


def test_a_short_wrapped_letter(bundled):
    body = "I read the draft on the train last night and think that the second part\nneeds work."
    assert texts(bundled, f"Hi Ann,\n{body}\n\nBest,\nTom") == ["Hi Ann,", body, "Best,", "Tom"]


@pytest.mark.parametrize("lang", [None, "en"])
def test_a_line_can_be_one_sentence(bundled, lang):
    long = "It is long. " + "It goes on and on " * 3
    lines = [long + "and", "it isn't", long + "so"]
    found = bundled.annotate("\n".join(lines), lang=lang, line_sentences=True)
    assert [each.text for each in found] == lines
    assert found[0].forms[2:4] + found[1].forms == ["long", ".", "it", "is", "n't"]


def test_lines_as_sentences_in_the_hosts(bundled):
    text, lines = "Hi there. It's me.\nBye", ["Hi there. It's me.", "Bye"]
    assert NLTKTokenizer(bundled, line_sentences=True).sent_tokenize(text) == lines
    tokenizer = {"@tokenizers": "spacy_hmmtag.Tokenizer.v1", "line_sentences": True}
    nlp = spacy.blank("en", config={"nlp": {"tokenizer": tokenizer}})
    nlp.add_pipe("hmm_tagger", config={"pretrained": "en"})
    assert [each.text.strip() for each in nlp(text).sents] == lines


def doc_sentences(model, doc):
    tokens = DocTokens([doc])
    tokens.find_sentences(model.engine)
    starts = [*np.flatnonzero(tokens.opens_sentence), len(doc)]
    return [doc[start:end].text for start, end in pairwise(starts)]


def test_a_doc_gets_the_ends_that_its_text_gets(bundled):
    text = "J. K. Rowling moved to the U.S. Their son stayed. “Why?” Mary asked. It rained."
    nlp = spacy.blank("en")
    assert doc_sentences(bundled, nlp(text)) == texts(bundled, text)
    doc = Doc(nlp.vocab, ["It", "rained", ".", "We", "left", "."])
    assert doc_sentences(bundled, doc) == ["It rained .", "We left ."]


def clauses(seed, n):
    rng = random.Random(seed)
    nouns = [f"{each}/N" for each in ("wolf", "lamb", "bird", "fish", "king")]
    verbs = [f"{each}/V" for each in ("sees", "eats", "hears")]
    return [" ".join([*rng.sample(nouns, rng.randint(1, 3)), rng.choice(verbs)]) for _ in range(n)]


def plain(marked):
    return marked.replace("/N", "").replace("/V", "")


def test_ends_without_marks_come_from_the_tags():
    model, wanted = model_of(*clauses(0, 150)), list(map(plain, clauses(1, 30)))
    assert texts(model, " ".join(wanted)) == wanted


def test_text_with_spaces_round_its_marks_teaches_ends_but_no_cuts():
    model, wanted = model_of(*(each + " ." for each in clauses(0, 40))), clauses(1, 5)
    for stop in " .", ".":
        found = split(model, " ".join(plain(each) + stop for each in wanted))
        assert found == [plain(each).replace(" ", "|") + "|." for each in wanted]


def test_text_with_spaces_round_its_marks_teaches_which_stops_end_nothing():
    inner = [f"{each} ... {each} ." for each in clauses(2, 20)]
    model = model_of(*(each + " ." for each in clauses(0, 40)), *inner)
    wanted = ["wolf sees ... lamb eats .", "king hears ."]
    assert texts(model, " ".join(wanted)) == wanted


def test_ends_inside_a_run_with_neither_spaces_nor_marks():
    han = {"wolf": "狼", "lamb": "羊", "bird": "小鳥", "fish": "魚", "king": "國王", " ": "|"}
    han |= {"sees": "看見", "eats": "食", "hears": "聞"}

    def unspaced(marked):
        return re.sub(r"[a-z]+| ", lambda found: han[found[0]], marked)

    model = model_of(*map(unspaced, clauses(0, 150)))
    wanted = [unspaced(plain(each)).replace("|", "") for each in clauses(1, 30)]
    assert texts(model, "".join(wanted)) == wanted
    assert texts(model, "狼食羊聞") == ["狼食羊聞"]  # as short as one sentence may be
    words = [word for each in model.annotate("".join(wanted)) for word in each.forms]
    doc = Doc(spacy.blank("xx").vocab, words, [False] * len(words))
    assert doc_sentences(model, doc) == wanted


def test_gold_paragraphs_say_nothing_against_stops():
    marked = clauses(0, 200)
    model = Model(lang="xx")
    paragraphs = (" ./P ".join(marked[at : at + 20]) + " ./P" for at in range(0, 200, 20))
    model.learn([tuple(word.split("/")) for word in each.split()] for each in paragraphs)
    assert len(doc_sentences(model, spacy.blank("xx")("wolf sees. lamb eats. king hears."))) == 3
