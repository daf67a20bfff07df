"""The word lattice in spaced text: clitics, syllables, rewritings and names."""

import random

import pytest
from marked_up import model_of, sentence, split

from spacy_hmmtag import Model
from spacy_hmmtag.stages.tokens.kernels import CutModel, JoinModel, kind_of

NOUNS = ["bayit", "kelev", "sefer", "yeled", "gamal", "lexem", "vered", "halom"]
# A language that writes "ve" (and), "le" (to) and "ha" (the) together with the next word.
CLITICS = [
    f"{first}/N {before}{second}/N"
    for first, second, before in zip(
        NOUNS * 5, NOUNS[3:] * 8, ["ve/C|", "le/P|", "ha/D|", "ve/C|ha/D|", ""] * 8, strict=True
    )
]
SYLLABLES = [
    *("toi/P la/V hoc~sinh/N", "hoc~sinh/N hoc/V sinh~hoc/N", "toi/P hoc/V sinh~hoc/N"),
    *("ban/P la/V giao~vien/N", "giao~vien/N day/V hoc~sinh/N", "ban/P hoc/V toan/N"),
]


def kind(model):
    counts = model.counts.copy()
    return kind_of(CutModel(counts), JoinModel(counts))


@pytest.fixture(scope="module")
def english():
    return Model.load("en")


def test_the_gold_text_chooses_the_units(english, french):
    assert kind(model_of(*CLITICS)) == "words of letters"
    assert kind(model_of(*SYLLABLES)) == "words of syllables"
    assert kind(english) == "words of chunks"


def test_clitics_are_cut_from_known_and_new_words_but_not_out_of_known_ones():
    found = split(model_of(*CLITICS), "vered velehabayit lexem vehashulxan", line_sentences=True)
    assert found == ["vered|ve|le|ha|bayit|lexem|ve|ha|shulxan"]


def test_the_tags_choose_among_overlapping_syllables():
    model = model_of(*SYLLABLES * 3)
    text = "giao vien hoc sinh hoc\nban la hoc  sinh"
    assert split(model, text, line_sentences=True) == ["giao vien|hoc|sinh hoc", "ban|la|hoc sinh"]
    last = model.annotate(text, line_sentences=True)[1].words[-1]
    assert text[last.start : last.end] == "hoc  sinh"


def test_a_rewriting_may_be_one_piece_of_a_token():
    hidden = [f"yeled/N la{noun}=la/P+ha_/D+{noun}/N" for noun in NOUNS[:5]]
    model = model_of(*CLITICS, *hidden * 2)
    assert split(model, "kelev lahalom", line_sentences=True) == ["kelev|la|ha_|halom"]
    words = model.annotate("kelev lahalom", line_sentences=True)[0].words
    assert [(word.start, word.end) for word in words] == [(0, 5), (6, 8), (6, 8), (8, 13)]


def test_a_listed_word_is_an_arc_inside_a_token_and_is_obeyed_alone():
    model = model_of(*CLITICS)
    assert split(model, "havayit\nvehakelev", line_sentences=True) == ["ha|vayit", "ve|ha|kelev"]
    model.add_dictionary({"havayit": None})
    assert split(model, "havayit\nvehavayit", line_sentences=True) == ["havayit", "ve|havayit"]


@pytest.mark.parametrize("marked", [CLITICS, SYLLABLES * 3])
def test_the_words_cover_any_text_however_long(marked):
    model, rng = model_of(*marked), random.Random(0)
    pieces = ["ve", "le", "ha", "hoc", "sinh", "vien", *"x1.,«»é   \n"]
    for text in (
        *("".join(rng.choices(pieces, k=rng.randrange(40))) for _ in range(200)),
        *(each * 6000 for each in ("veha", "hoc sinh ")),
    ):
        words = [word for each in model.annotate(text) for word in each.words]
        assert [" ".join(text[w.start : w.end].split()) for w in words] == [w.form for w in words]
        assert "".join(word.form for word in words).replace(" ", "") == "".join(text.split())


@pytest.mark.parametrize("marked", [CLITICS, SYLLABLES])
def test_the_new_counts_merge_and_forget(marked):
    whole, first, second = model_of(*marked), model_of(*marked[:3]), model_of(*marked[3:])
    first.merge(second)
    assert first.counts == whole.counts
    whole.forget(map(sentence, marked[:3]))
    assert whole.counts == second.counts


@pytest.mark.parametrize("old_first", [True, False])
def test_sentences_that_were_counted_as_in_format_2_are_forgotten_exactly(old_first):
    marked = ["yeled/N labayit=la/P+ha_/D+bayit/N", "kelev/N ./F"]
    old, new = model_of(*marked, units=False), model_of(*CLITICS)
    merged = (old if old_first else new).copy()
    merged.merge(new if old_first else old)
    merged.forget(map(sentence, marked))
    assert merged.counts == new.counts


@pytest.mark.parametrize(
    "word",
    [
        *("setup.py", "README.md", "kettle.io", "teapots.co.uk", "git+ssh://me@example.org/tea"),
        *("mailto:desk@example.org?subject=hello", "@tea_shop42", "#cup2024", "p53", "x86"),
        *("C++", "F#", ":'(", ";-)", "<3"),
        *("/usr/local/bin", "/opt/tea/", "~/.bashrc", "../tea", "src/main.py", r"C:\Tea\pot.txt"),
    ],
)
def test_a_name_stays_whole(english, french, word):
    for model in english, french:
        assert word in model.annotate(f"Try {word} now")[0].forms
        if word[0] not in ":;<":
            assert model.annotate(f"Try ({word}).")[0].forms[2] == word


def test_words_with_slashes_are_no_path(english):
    assert english.annotate("Ask him/her/them")[0].forms == ["Ask", "him", "/", "her", "/", "them"]


def test_a_treebank_can_cut_a_kind_of_name():
    model = model_of("see #|tea", "see #|cups", "see #|pots", "see @ann")
    assert split(model, "see #kettle @bob", line_sentences=True) == ["see|#|kettle|@bob"]


def test_a_correction_can_cut_one_name(english):
    model = english.copy()
    model.learn([sentence("Try/VB p/NN|53/CD")], 2)
    assert split(model, "Try p53 or x867") == ["Try|p|53|or|x867"]


@pytest.mark.parametrize("marked", ["must|n't", "sha|n't", "should|n't|'ve", "need|n’t", "O'Neil"])
def test_a_known_clitic_is_cut_from_any_word(english, marked):
    assert split(english, f"You {marked.replace('|', '')} go") == [f"You|{marked}|go"]


@pytest.mark.parametrize("space", "\xa0\u202f")
def test_a_no_break_space_lies_inside_a_pretokenized_word(english, space):
    found = split(english, f"{space}10{space}000 men{space}!", pretokenized=True)
    assert found == [f"10{space}000|men|!"]


def test_a_mark_that_the_gold_text_lacks_is_cut_off():
    model = model_of(*(f"see ·{letter}· now" for letter in "abcdef"))
    assert split(model, "see ·g· now, see!", line_sentences=True) == ["see|·g·|now|,|see|!"]


def test_a_rewritten_word_may_be_longer_than_its_text():
    rewritten = [f"{stem}a={stem}ationally/N+x/X" for stem in ("bo", "do", "go", "ko")]
    model = model_of(*CLITICS, *rewritten * 3)
    assert [split(model, word) for word in ("boa", "zooa")] == [["boationally|x"], ["zooa"]]


def test_a_listed_phrase_is_not_rewritten_but_the_next_token_is():
    model = model_of("va au=à/P+le/D lit", "au=à/P+le/D fond du=de/P+le/D lac", weight=3)
    model.add_dictionary({"au fond": None})
    assert split(model, "va au fond du lac") == ["va|au fond|de|le|lac"]
