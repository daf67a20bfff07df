"""Files as people save them read like the clean file, or are refused. None is misread."""

import csv
import io
import json
import pickle

import pytest

from spacy_hmmtag import Model
from spacy_hmmtag.corpus import CorpusError, open_corpora, read_raw, read_sentences, read_tagged
from spacy_hmmtag.corpus.formats import trees

GOLD = [
    [("Dogs", "NNS"), ("bark", "VBP"), (",", ","), ("loudly", "RB"), (".", ".")],
    [("She", "PRP"), ("said", "VBD"), ('"', "``"), ("1,000", "CD"), ('"', "''"), ("!", ".")],
    [("Cats", "NNS"), ("nap", "VBP"), (".", ".")],
]
WORDS = [[word for word, _ in sent] for sent in GOLD]
TAGS = [[tag for _, tag in sent] for sent in GOLD]
PAIRS = list(zip(WORDS, TAGS, strict=True))
NAMES = sorted({tag for tags in TAGS for tag in tags})


def by_word(template, between="\n", sents=GOLD):
    """A line for each word. The template may use its word, tag, number and sentence's number."""
    return between.join(
        "".join(template.format(w=w, t=t, n=n, s=s) + "\n" for n, (w, t) in enumerate(sent, 1))
        for s, sent in enumerate(sents, 1)
    )


def by_sentence(template):
    return "".join(" ".join(template.format(w=w, t=t) for w, t in sent) + "\n" for sent in GOLD)


def saved_as(rows, delimiter=",", **options):
    """What a spreadsheet writes: quoting, and all rows filled up to one width."""
    rows, output = list(rows), io.StringIO()
    width = max(map(len, rows))
    padded = ([*row, *[""] * (width - len(row))] for row in rows)
    csv.writer(output, delimiter=delimiter, **options).writerows(padded)
    return output.getvalue()


def resaved(text, split_at, delimiter, **options):
    return saved_as((line.split(split_at) for line in text.splitlines()), delimiter, **options)


def records(make):
    return "".join(json.dumps(make(words, tags)) + "\n" for words, tags in PAIRS)


CONLLU = '# text = "So", he said\n' + by_word("{n}\t{w}\t_\t_\t{t}\t_\t_\t_\t_\t_")
SLASH = by_sentence("{w}/{t}")
NO_ENTITIES = ["B-PER", "O", "O", "O", "O", "O"]
LAYOUTS = {
    "a word/TAG a line": by_word("{w}/{t}"),
    "a word_TAG a line": by_word("{w}_{t}"),
    "a word/TAG a line, without empty lines": by_word("{w}/{t}", ""),
    "bars": by_sentence("{w}|{t}"),
    "columns without empty lines": by_word("{w}\t{t}", ""),
    "columns, double-spaced": by_word("{w}\t{t}\n", "\n\n"),
    "numbered words without empty lines": by_word("{n}\t{w}\t{t}", ""),
    "numbered sentences": by_word("{s}\t{w}\t{t}", ""),
    "both numbers": by_word("{s}\t{n}\t{w}\t{t}", ""),
    "an unknown heading for the tags": "Word\tCategory\n" + by_word("{w}\t{t}"),
    "CoNLL-U resaved with tabs": resaved(CONLLU, "\t", "\t"),
    "CoNLL-U resaved with commas": resaved(CONLLU, "\t", ","),
    "CoNLL-U resaved with semicolons": resaved(CONLLU, "\t", ";"),
    "CoNLL-U with every cell quoted": resaved(CONLLU, "\t", "\t", quoting=csv.QUOTE_ALL),
    "word/TAG in one cell": resaved(SLASH, "\t", ","),
    "word/TAG beside empty cells": saved_as([line, "", ""] for line in SLASH.splitlines()),
    "word/TAG and semicolons": saved_as(([line, ""] for line in SLASH.splitlines()), ";"),
    "word/TAG in a cell each": resaved(SLASH, " ", ","),
    "word/TAG in a cell each, with tabs": resaved(SLASH, " ", "\t"),
    "word/TAG beside an id": saved_as([["id", "text"], *enumerate(SLASH.splitlines())]),
    "sentence rows": saved_as([" ".join(words), " ".join(tags)] for words, tags in PAIRS),
    "sentence rows with tabs": "".join(f"{' '.join(w)}\t{' '.join(t)}\n" for w, t in PAIRS),
    "sentence rows with a header": saved_as(
        [["sentence", "pos"], *([" ".join(words), " ".join(tags)] for words, tags in PAIRS)]
    ),
    "cells of lists": saved_as(PAIRS),
    "cells of lists beside others": saved_as(
        [
            ["", "tokens", "ner_tags", "pos_tags"],
            *([0, words, NO_ENTITIES[: len(words)], tags] for words, tags in PAIRS),
        ]
    ),
    "cells of NumPy arrays": saved_as(
        ["[" + "\n ".join(map(repr, cell)) + "]" for cell in pair] for pair in PAIRS
    ),
    "cells of pairs": saved_as([["id", "sentence"], *enumerate(GOLD)]),
    "printed by Python": "".join(f"{sent}\n" for sent in GOLD),
    "pos_tags beside tags": records(lambda w, t: {"tokens": w, "tags": w, "pos_tags": t}),
    "pos_tags beside ner_tags": records(
        lambda w, t: {"tokens": w, "ner_tags": [0] * len(w), "pos_tags": t}
    ),
    "pos beside entities": records(
        lambda w, t: {"words": w, "tags": NO_ENTITIES[: len(w)], "pos": t}
    ),
    "labels": records(lambda w, t: {"tokens": w, "labels": t}),
    "other keys": records(lambda w, t: {"Tokens": w, "Penn": t}),
    "strings": records(lambda w, t: {"text": " ".join(w), "labels": " ".join(t)}),
    "trees": "".join(
        f"( (S (NP (-NONE- *T*-1))\n    (VP {' '.join(f'({t} {w})' for w, t in sent)}) ))\n"
        for sent in GOLD
    ),
    "trees on one line": " ".join(
        f"(S {' '.join(f'({t} {w})' for w, t in sent)})" for sent in GOLD
    ),
    "leaves": by_sentence("({t} {w})"),
    "vertical": '<text id="a b">\n<s>\n' + by_word("{w}\t{t}\t{w}", "</s>\n<s>\n") + "</s>\n",
    "vertical without <s>": "<doc>\n<p>\n" + by_word("{w}\t{t}\t{w}", "") + "</p>\n</doc>\n",
    "CoNLL-U Plus": "# global.columns = ID FORM XPOS PARSEME:MWE\n" + by_word("{n}\t{w}\t{t}\t*"),
    "CoNLL-U Plus without ids": "# global.columns = XPOS FORM\n" + by_word("{t}\t{w}"),
    "CoNLL-X": by_word("{n}\t{w}\t_\t{t[0]}\t{t}\tsg|nom\t0\tROOT\t_\t_"),
    "CoNLL-X with eight columns": by_word("{n}\t{w}\t_\t{t[0]}\t{t}\t_\t0\tROOT"),
    "CoNLL 2009": by_word("{n}\t{w}\t_\t_\t{t}\tX\t_\t_\t0\t0\tROOT\tROOT\tY\tgo.01\tA0"),
}


@pytest.fixture
def save(tmp_path):
    def save(text):
        (tmp_path / "corpus").write_bytes(text.encode())
        return tmp_path / "corpus"

    return save


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_clean_sentences(save, layout, line_end):
    path = save(LAYOUTS[layout].replace("\r\n", "\n").replace("\n", line_end))
    assert list(read_tagged(path)) == GOLD
    assert [[(w.form, w.tag) for w in sent.words] for sent in read_sentences(path)] == GOLD
    corpus = next(open_corpora(path))
    assert list(read_tagged(path, format=corpus.format)) == GOLD
    blocks = [pickle.loads(pickle.dumps(block)) for block in corpus.blocks(1)]
    assert [sent for block in blocks for sent in block.tuples()] == GOLD


def test_cutting_at_full_stops_is_reported(save, caplog):
    list(read_tagged(save(by_word("{w}\t{t}"))))
    assert not caplog.text
    list(read_tagged(save(by_word("{w}\t{t}", ""))))
    assert "cut after full stops" in caplog.text


def test_a_comma_in_the_middle_of_tagged_text_makes_no_table(save):
    text = "Dear_JJ Bo_NNP ,_, good_JJ day_NN\n\n" + "\"_`` Hi_UH \"_''\n"
    assert next(open_corpora(save(text))).format == "underscore"
    assert next(open_corpora(save(text.split("\n")[0]))).format == "underscore"


def test_one_sentence_with_a_mark_inside_stays_whole(save):
    sentence = [("Why", "WRB"), ("?", "."), ("she", "PRP"), ("asked", "VBD"), (".", ".")]
    for template in ("{w}\t{t}", "{w}/{t}"):
        assert list(read_tagged(save(by_word(template, sents=[sentence])))) == [sentence]


def test_a_list_of_tagged_words_is_a_sentence_for_each(save):
    assert list(read_tagged(save("yeet/VB\nzorble/NN\n"))) == [[("yeet", "VB")], [("zorble", "NN")]]


def test_a_spreadsheet_keeps_both_tags_and_the_text(save):
    text = (
        '# text = "Go"\n1\t"\t"\tPUNCT\t``\t_\t2\tx\t_\tSpaceAfter=No\n'
        "2\tGo\tgo\tVERB\tVB\tMood=Imp\t0\tx\t_\tSpaceAfter=No\n3\t\"\t\"\tPUNCT\t''\t_\t2\tx\t_\t_\n"
    )
    clean = list(read_sentences(save(text)))
    assert clean[0].text == '"Go"'
    for delimiter in "\t,;":
        assert list(read_sentences(save(resaved(text, "\t", delimiter)))) == clean


def test_a_word_in_quotes_of_its_own_keeps_them(save):
    text = by_word("{n}\t{w}\t_\t_\t{t}\t_\t_\t_\t_\t_", sents=[[('"so"', "RB"), ('""', "SYM")]])
    assert list(read_tagged(save(text))) == [[('"so"', "RB"), ('""', "SYM")]]


@pytest.mark.parametrize("template", ["{w}\t{t}\t{l}", "{w}\t{l}\t{t}"])
def test_a_vertical_file_gives_lemmas(save, template):
    rows = [("Dogs", "NNS", "dog"), ("&amp;", "CC", "&amp;"), ("wugs", "NNS", "<unknown>")]
    rows += [("barked", "VBD", "bark")]
    text = "\n".join(["<s>", *(template.format(w=w, t=t, l=m) for w, t, m in rows), "</s>"])
    (sentence,) = read_sentences(save(text))
    assert [(word.form, word.lemma) for word in sentence.words] == [
        *[("Dogs", "dog"), ("&", "&"), ("wugs", None), ("barked", "bark")]
    ]


def test_a_header_names_lemmas_and_features(save):
    (sentence,) = read_sentences(save("word,lemma,upos,feats\nDogs,dog,NOUN,Number=Plur\n"))
    assert (sentence.words[0].lemma, sentence.words[0].feats) == ("dog", "Number=Plur")


def test_the_coarse_tags_of_conll_x_can_be_asked_for(save):
    first, *_ = read_tagged(save(LAYOUTS["CoNLL-X"]), column="upos")
    assert [tag for _, tag in first] == list("NV,R.")


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("a_DT /_/ b_NN", ("/", "/")),
        ("a/DT /// b/NN", ("/", "/")),
        ("a/DT _/_ b/NN", ("_", None)),
        ("a/DT \xa0/SP b/NN", ("\xa0", "SP")),
        ("a/DT 10\xa0000/CD b/NN", ("10\xa0000", "CD")),
        ("a\tDT\n\xa0\tSP\nb\tNN", ("\xa0", "SP")),
        ("a DT\n\xa0 SP\nb NN\nc NN", ("\xa0", "SP")),
        (
            by_word("{n}\t{w}\t_\t_\t{t}" + "\t_" * 5, sents=[[("a", "DT"), ("\xa0", "SP")]]),
            ("\xa0", "SP"),
        ),
    ],
)
def test_separators_and_spaces_can_be_words(save, text, word):
    (sentence,) = read_tagged(save(text))
    assert sentence[1] == word
    Model().learn([sentence])


@pytest.mark.parametrize("kind", ["jsonl", "rows"])
def test_tags_that_are_numbers_need_names(save, tmp_path, kind):
    numbered = [(words, [NAMES.index(tag) for tag in tags]) for words, tags in PAIRS]
    path = save(
        saved_as([["tokens", "pos_tags"], *numbered])
        if kind == "rows"
        else "".join(json.dumps({"tokens": w, "pos_tags": t}) + "\n" for w, t in numbered)
    )
    with pytest.raises(CorpusError, match=r"line [12]: .*found numbers.*--tag-names"):
        list(read_tagged(path))
    (tmp_path / "names.txt").write_text("\n".join(NAMES))
    for names in (NAMES, dict(enumerate(NAMES)), tmp_path / "names.txt", json.dumps(NAMES)):
        assert list(read_tagged(path, tag_names=names)) == GOLD
    with pytest.raises(CorpusError, match="a tag's number from 0 to 1"):
        list(read_tagged(path, tag_names="A,B"))


@pytest.mark.parametrize(
    "text",
    [
        *(by_sentence(f"{{w}}{mark}{{t}}") for mark in (":", "#", "\\", "@", "^", " ", " / ")),
        by_sentence("{w}<{t}>"),
        by_sentence("{w}[{t}]"),
        by_sentence("{t}/{w}"),
        by_sentence("{w}/{t}/{w}"),
        by_sentence("{w}|{w}|{t}"),
        by_sentence('<w id="w1" lemma="x" pos="{t}">{w}</w>'),
        by_word('<w id="w1" lemma="x" pos="{t}">{w}</w>'),
        by_word("{w}:{t}"),
        "".join(f"{' '.join(words)}\n{' '.join(tags)}\n\n" for words, tags in PAIRS),
        "( (S (NP-SBJ The old dog) (VP sleeps (PP in (NP the sun))) .))\n",
        "(S (NP Dogs/NNS) bark/VBP ./.)\n(S (NP Cats/NNS) nap/VBP ./.)\n",
    ],
)
def test_tagged_text_in_an_unknown_layout_is_refused(save, text):
    for read in (read_raw, read_tagged):
        with pytest.raises(CorpusError, match="--format"):
            list(read(save(text)))
    assert list(read_raw(save(text), format="text"))


@pytest.mark.parametrize(
    "text",
    [
        "(See the note below.) It has (some) brackets.",
        "(laughs) (applause)",
        "| Name | Role |\n|Ann|Chair|\n|Bo|Clerk|",
        "THE MD OF THE COMPANY SENT A CD TO THE US OFFICE TODAY",
        "Penn writes NN for a noun and VB for a verb, which is all that most people need to know.",
        "Well then, here we go\nOh dear, there it goes\nMy word, what a day",
        "The text, as it stands, has no tags\nand the word, as written, is plain",
        "Use <b> for bold\nit ends at 10:30 or 11:45",
    ],
)
def test_prose_that_resembles_a_format_stays_raw(save, text):
    assert list(read_raw(save(text))) == [line.split() for line in text.split("\n")]


def test_labels_of_whole_texts_and_of_entities_are_not_tags(save):
    assert list(read_raw(save('{"text": "Dogs bark loudly", "labels": ["pets"]}')))
    assert list(read_raw(save('{"tokens": ["Rex", "barks"], "labels": ["B-PER", "O"]}')))
    table = 'text,label\n"Dogs bark, and\ncats nap.",pets\nIt rains a lot.,weather\n'
    assert [each.strip() for each in next(open_corpora(save(table))).items()] == [
        *["Dogs bark, and\ncats nap.", "It rains a lot."]
    ]


@pytest.mark.parametrize(
    ("text", "line", "problem"),
    [
        ("(S (NN a) (VB b))\n(S (NN a)\n  (VB b)\n", 2, "never closed"),
        ("(S (NN a) (VB b))\n" * 3 + "(S (NN a) b)\n", 4, r"expected \(TAG word\)"),
        ("(S (NN a) (VB b)))\n", 1, r"expected \(TAG word\)"),
        ("(S " * (trees.MAX_DEPTH + 1) + "(NN a)", 1, "nested more than 1,000 deep"),
        ("(\n" * 100_000, trees.MAX_DEPTH + 1, "nested more than 1,000 deep"),
        ("text,tags\n" + "Dogs bark,NNS VBP\n" * 4 + "Cats nap a lot,NNS VBP\n", 6, "4 tags"),
        ("text,tags\nDogs bark.,NNS VBP .\nCats nap.,NNS VBP .\n", 2, "2 tags"),
    ],
    ids=range(7),
)
def test_a_fault_is_named_with_its_line(save, text, line, problem):
    with pytest.raises(CorpusError, match=f"line {line}: .*{problem}"):
        list(read_tagged(save(text)))


@pytest.mark.parametrize("read", [read_tagged, read_sentences])
@pytest.mark.parametrize(
    "text",
    [
        "1\ta\t_\tDET\tDT\t_\t_\t_\t_\t_\n2\tdog\t_\tNOUNN\tNN\t_\t_\t_\t_\t_\n",
        "word,xpos,upos\ndog,NN,NOUNN\n",
        '\n{"words": ["a", "dog"], "xpos": ["DT", "NN"], "upos": ["DET", "NOUNN"]}',
    ],
)
def test_a_bad_ud_tag_is_refused_with_its_file_and_line(save, read, text):
    model, path = Model(), save(text)
    sentences = list(read(path))
    with pytest.raises(CorpusError, match=f"{path}, line 2: expected a UD tag, found 'NOUNN'"):
        model.learn(sentences)
    assert not model.tags


def test_a_line_of_prose_is_no_table_though_two_clauses_line_up(tmp_path):
    line = "We asked two stations about it,BBC ITV,and then others,who said no,as usual,to us all."
    (tmp_path / "text").write_text(line + "\n", "utf-8")
    assert list(read_raw(tmp_path / "text")) == [line.split()]
