"""Each format gives the right sentences, and a malformed line is named."""

import json

import pytest
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_hmmtag.corpus import CorpusError, open_corpora, read_raw, read_tagged

DOGS = [[("Dogs", "NNS"), ("bark", "VBP"), (".", ".")], [("Cats", "NNS"), ("nap", "VBP")]]


def row(id, form, upos="_", xpos="_", head="_"):
    return f"{id}\t{form}\t_\t{upos}\t{xpos}\t_\t{head}\t_\t_\t_\n"


@pytest.fixture
def save(tmp_path):
    def save(content):
        path = tmp_path / "corpus"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("slash", "Dogs/NNS bark/VBP ./.\nCats/NNS nap/VBP\n"),
        ("slash", "\n\n\tDogs/NNS bark/VBP ./. \n\n\n\tCats/NNS  nap/VBP"),
        ("slash", "[ Dogs/NNS ] bark/VBP ./.\n[ Cats/NNS ] nap/VBP\n"),
        ("slash", "[ Dogs/NNS ]\nbark/VBP ./.\n============\n[ Cats/NNS ]\nnap/VBP\n"),
        ("underscore", "Dogs_NNS bark_VBP ._.\nCats_NNS nap_VBP\n"),
        ("columns", "Dogs\tNNS\nbark\tVBP\n.\t.\n\nCats\tNNS\nnap\tVBP\n"),
        ("columns", "%% notes\nDogs\t\tNNS\nbark\t\t\tVBP\n.\t.\n\nCats\tNNS\t\nnap\tVBP\n"),
        ("columns", "Dogs NNS B-NP\nbark VBP B-VP\n. . O\n\nCats NNS B-NP\nnap VBP B-VP\n"),
        ("columns", "1\tDogs\tNNS\n2\tbark\tVBP\n3\t.\t.\n\n1\tCats\tNNS\n2\tnap\tVBP\n"),
        ("columns", "Dogs dog NNS\nbark bark VBP\n. . .\n\nCats cat NNS\nnap nap VBP\n"),
        ("columns", "Word,POS\nDogs,NNS\nbark,VBP\n.,.\n,\nCats,NNS\nnap,VBP\n,\n,\n"),
        ("columns", "tag;word\nNNS;Dogs\nVBP;bark\n.;.\n\nNNS;Cats\nVBP;nap\n"),
        ("columns", "Pet notes,\nword,tag\nDogs,NNS\nbark,VBP\n.,.\n\nCats,NNS\nnap,VBP\n"),
        ("columns", "Notes on pets\nDogs\tNNS\nbark\tVBP\n.\t.\n\nCats\tNNS\nnap\tVBP\n"),
        ("columns", "Pet notes\n\nDogs NNS\nbark VBP\n. .\n\nCats NNS\nnap VBP\n"),
        ("columns", "Wort;Wortart\nDogs;NNS\nbark;VBP\n.;.\n\nCats;NNS\nnap;VBP\n"),
        ("columns", '"Dogs","NNS"\n"bark","VBP"\n".","."\n"",""\n"Cats","NNS"\n"nap","VBP"\n'),
        ("columns", "Pets,\nDogs,NNS\nbark,VBP\n.,.\n,\nCats,NNS\nnap,VBP\n"),
        ("columns", "NNS\tDogs\nVBP\tbark\n.\t.\n\nNNS\tCats\nVBP\tnap\n"),
        ("columns", "Sentence #,Word,POS\n1,Dogs,NNS\n,bark,VBP\n1,.,.\n2,Cats,NNS\n,nap,VBP"),
        ("jsonl", "\n".join(map(json.dumps, DOGS))),
        (
            "jsonl",
            '{"words": ["Dogs", "bark", "."], "tags": ["NNS", "VBP", "."]}\n\n'
            '{"tokens": [{"text": "Cats", "tag": "NNS"}, {"text": "nap", "tag": "VBP"}]}',
        ),
    ],
)
def test_layouts_of_one_corpus_read_alike(save, format, text):
    path = save(text)
    assert next(open_corpora(path)).format == format
    assert list(read_tagged(path)) == DOGS
    assert list(read_tagged(path, format=format, column="upos")) == DOGS


def test_a_word_is_split_at_its_last_slash(save):
    assert list(read_tagged(save(r"1/2/CD and\/or/CC //w it/_"))) == [
        [("1/2", "CD"), (r"and\/or", "CC"), ("/", "w"), ("it", None)]
    ]


def test_a_word_is_split_at_its_last_underscore(save):
    assert list(read_tagged(save("max_size_NN __SYM 1/2_CD it__"))) == [
        [("max_size", "NN"), ("_", "SYM"), ("1/2", "CD"), ("it", None)]
    ]


def test_peoples_daily_markup_is_left_out(save):
    line = "19980102-03-004-005/m  [东海/ns  大学/n]nt  长{chang2}/a"
    assert list(read_tagged(save(line.encode("gbk")))) == [
        [("东海", "ns"), ("大学", "n"), ("长", "a")]
    ]


def test_brackets_with_tags_are_words(save):
    assert list(read_tagged(save("[/( [sic/FW ]/) {/("))) == [
        [("[", "("), ("[sic", "FW"), ("]", ")"), ("{", "(")]
    ]


def test_an_empty_line_between_penn_chunks_does_not_end_the_sentence(save):
    text = "[ dogs/NNS ]\n\n[ that/WDT ]\nbark/VBP ./.\n\n[ Cats/NNS ]\n\n\n[ Birds/NNS ]\n"
    assert list(read_raw(save(text), format="slash")) == [
        ["dogs", "that", "bark", "."],
        ["Cats"],
        ["Birds"],
    ]


@pytest.mark.parametrize("delimiter", "\t ,;")
def test_punctuation_in_columns_is_words(save, delimiter):
    tokens = [("#", "#"), ('"', "``"), (",", ","), ("_", "SYM"), (";", ":"), ('"', '"')]
    tokens += [("dogs", "NNS"), ("bark", "VBP"), ("a", "DT"), ("lot", "NN")]
    assert list(read_tagged(save("\n".join(map(delimiter.join, tokens))))) == [tokens]


def test_spreadsheet_quoting_is_undone(save):
    text = 'word,tag\n"""",``\n",",","\n"1,000",CD\nNew York,NNP\nit,\n'
    assert list(read_tagged(save(text))) == [
        [('"', "``"), (",", ","), ("1,000", "CD"), ("New York", "NNP"), ("it", None)]
    ]


def test_a_header_can_name_both_tag_columns(save):
    assert list(read_tagged(save("form\tupos\txpos\nGo\tVERB\tVB\n"))) == [[("Go", "VB", "VERB")]]


def test_a_dropped_title_is_reported(save, caplog):
    list(read_tagged(save("Notes on pets\nDogs\tNNS\nbark\tVBP\n")))
    assert "'Notes on pets'" in caplog.text


CONLLU = (
    "# sent_id = 1\n"
    + row("1-2", "Let's")
    + row(1, "Let", "VERB", "VB", 0)
    + row(2, "'s", "PRON", "_", 1)
    + row("2.1", "go")
    + "\n"
    + row(1, "New York", "PROPN", "NNP")
    + row(2, "_", "SYM", "NFP", 1)
)


@pytest.mark.parametrize(
    ("options", "first", "second"),
    [
        ({}, ("Let", "VB", "VERB"), ("'s", None, "PRON")),
        ({"column": "xpos"}, ("Let", "VB"), ("'s", None)),
        ({"column": "upos"}, ("Let", "VERB"), ("'s", "PRON")),
        ({"heads": True}, ("Let", "VB", "VERB", 0), ("'s", None, "PRON", 1)),
        ({"heads": True, "column": "upos"}, ("Let", "VERB", None, 0), ("'s", "PRON", None, 1)),
    ],
)
def test_conllu_token_shapes(save, options, first, second):
    sentences = list(read_tagged(save(CONLLU), **options))
    assert sentences[0] == [first, second]
    assert [token[0] for token in sentences[1]] == ["New York", "_"]


def test_conllu_with_one_tag_column_gives_pairs(save):
    path = save(row(1, "Ja") + "\n" + row(1, "Nein", "INTJ"))
    assert list(read_tagged(path)) == [[("Ja", None)], [("Nein", "INTJ")]]
    with pytest.raises(CorpusError, match="found only UPOS"):
        list(read_tagged(path, column="xpos"))


def test_conllu_without_tags_is_raw(save):
    assert list(read_raw(save(row(1, "Go") + row(2, "on")))) == [["Go", "on"]]


def test_docbin_keeps_sentences_and_heads_and_drops_whitespace(save):
    doc = Doc(
        Vocab(),
        words=["\n", "Dogs", "bark", "Go"],
        tags=["_SP", "NNS", "VBP", "VB"],
        pos=["SPACE", "NOUN", "VERB", "VERB"],
        heads=[1, 2, 2, 3],
        deps=["dep", "nsubj", "ROOT", "ROOT"],
    )
    assert list(read_tagged(save(DocBin(docs=[doc]).to_bytes()), heads=True)) == [
        [("Dogs", "NNS", "NOUN", 2), ("bark", "VBP", "VERB", 0)],
        [("Go", "VB", "VERB", 0)],
    ]


def test_docbin_without_tags_is_raw(save):
    path = save(DocBin(docs=[Doc(Vocab(), words=["你", "好"], spaces=[False, False])]).to_bytes())
    assert list(read_raw(path)) == [["你", "好"]]
    assert list(next(open_corpora(path)).word_lists()) == [["你", "好"]]


@pytest.mark.parametrize("wrap", [str, lambda text: json.dumps({"text": text})])
def test_raw_text_is_split_at_spaces_or_by_spacy(save, wrap):
    path = save(wrap("Don't  go. Stay!") + "\n\n")
    assert list(read_raw(path)) == [["Don't", "go.", "Stay!"]]
    assert list(read_raw(path, lang="en")) == [["Do", "n't", "go", "."], ["Stay", "!"]]
    assert [item.strip() for item in next(open_corpora(path)).items()] == ["Don't  go. Stay!"]


def test_a_word_a_line_without_tags_is_raw(save):
    assert list(read_raw(save("Dogs\nbark\n.\n\nGo\n"))) == [["Dogs", "bark", "."], ["Go"]]


@pytest.mark.parametrize(
    "text",
    [
        "Bring tea and/or coffee by 1/2/2020.",
        "the US economy",
        "Hello world\nGood morning",
        "Well, I think so\nYes, OK",
        "Every word has a tag",
        "set max_size to min_size today",
        "http://example.com/a\nhttp://example.com/b/n",
        "________________",
        "[1] A note",
        "1 of the dogs ran off 2 days ago and came back",
        "# A heading\nSome text",
        "今天天气很好。\n我们去公园。",
    ],
)
def test_raw_text_is_not_taken_for_tagged(save, text):
    path = save(text)
    assert list(read_raw(path)) == [line.split() for line in text.split("\n")]
    with pytest.raises(CorpusError, match=r"expected tagged text.*--format"):
        list(read_tagged(path))


def test_tagged_text_is_not_taken_for_raw(save):
    path = save("Dogs/NNS bark/VBP")
    with pytest.raises(CorpusError, match=r"expected raw text.*--format slash"):
        list(read_raw(path))
    assert list(next(open_corpora(path)).word_lists()) == [["Dogs", "bark"]]
    assert list(read_raw(path, format="text")) == [["Dogs/NNS", "bark/VBP"]]


@pytest.mark.parametrize(
    "text", ["and/or his/her", "lol SLANG", "cat\tKatze\ndog\tHund", "a/DT b c d/NN e f g/VB"]
)
def test_ambiguous_text_is_refused(save, text):
    with pytest.raises(CorpusError, match="--format text or --format"):
        next(open_corpora(save(text)))


@pytest.mark.parametrize(
    ("text", "line", "expected"),
    [
        ("a/DT b/NN\n\nc/DT d e/NN", 3, "word/TAG, found 'd'"),
        ("a/DT b/NN c/NN\nd/", 2, "word/TAG, found 'd/'"),
        ("a\tDT\nb\tNN\nc\nd\tNN", 3, "2 column"),
        ("a\nb\tNN\nc\tNN\nd\tNN", 1, "2 column"),
        (row(1, "a", "X") + "2\tb\n", 2, "10 tab-separated"),
        (row(1, "a", "X").replace("\t", " "), 1, "10 tab-separated"),
        (row(1, "a", "X") + row(1, "b"), 2, "the word id 2"),
        (row(1, "a", "X") + row(2, ""), 2, "a word"),
        (row(1, "a", "X", head=7), 1, "a head from 0 to 1"),
        ('["a"]\n{"words": ', 2, "one whole JSON value"),
        ('/ notes\n{"words": ["a"], "tags": ["X"]}', 1, "one whole JSON value"),
        ('{"words": ["a"], "tags": []}', 1, "a list of 1 tags"),
        ('{"words": ["a"], "tags": [3.5]}', 1, "every tag to be a string"),
        ('{"words": ["\\ud800"]}', 1, "every word to be a string"),
        ("a/DT b/NN\nc/DT d\0/NN e/NN", 2, "text, found a NUL"),
    ],
)
def test_a_malformed_line_is_named(save, text, line, expected):
    path = save(text)
    with pytest.raises(CorpusError) as caught:
        list(read_tagged(path, heads=True))
    assert str(caught.value).startswith(f"{path}, line {line}: expected {expected}")


def test_tagged_lines_deep_in_raw_text_are_noticed(save):
    path = save("Dogs bark at the moon.\n" * 4000 + "The/DT dog/NN barks/VBZ ./.\n")
    with pytest.raises(CorpusError, match="line 4001: expected raw text"):
        list(read_raw(path))


def test_an_empty_file_has_no_sentences(save):
    assert list(read_tagged(save(""))) == list(read_raw(save("\n \n"))) == []


@pytest.mark.parametrize(
    ("read", "option"),
    [
        (read_tagged, "format"),
        (read_tagged, "column"),
        (read_raw, "encoding"),
        (read_raw, "lang"),
    ],
)
def test_an_unknown_option_value_is_named(save, read, option):
    with pytest.raises(ValueError, match="'nonsense'"):
        list(read(save("Dogs bark"), **{option: "nonsense"}))


def test_a_stray_tag_does_not_make_a_column(tmp_path):
    row = "1\tkutya\t_\tNOUN\t{}\t_\t0\troot\t_\t_\n\n"
    (tmp_path / "stray").write_text(row.format("_") + row.format("_38") + row.format("_") * 200)
    assert {token for sent in read_tagged(tmp_path / "stray") for token in sent} == {
        ("kutya", "NOUN")
    }
