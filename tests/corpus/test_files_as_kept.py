"""Files as people keep them: the clean file's result, or a message that names the cause."""

import json
from pathlib import Path

import french as french_treebank
import pytest

from spacy_hmmtag import CorpusError, read_dictionary, read_raw, read_sentences, read_tagged
from spacy_hmmtag.corpus import open_corpora, read_lexicon

TEXTS = ["Il va au port.", "Ils vont, il pleut."]
SENT = [("Dogs", "NNS"), ("bark", "VBP"), (".", ".")]


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "file").write_bytes(text.encode(encoding))
        return path

    return write


@pytest.fixture
def tag(hmmtag, french, save):
    french.save("fr.hmm")

    def run(text, *flags, status=0):
        result = hmmtag("tag", str(save(text)), "-m", "fr.hmm", *flags, status=status)
        return result.stderr if status else result.stdout

    return run


@pytest.mark.parametrize(
    "text",
    [
        "<!DOCTYPE html><title>x</title><style>p {}</style><h1>Il <b>v</b>a\n au&nbsp;port.</h1>"
        "<script>if (a < b) x()</script><p>Ils vont,<br>il pleut&#46;<!-- x -->",
        "<div>Il va au port.<br><br>Ils vont, il pleut.</div>",
        json.dumps(TEXTS),
        json.dumps(TEXTS, indent=2),
        f"```json\n{json.dumps(TEXTS, indent=2)}\n```\n",
        f"// exported today\n{json.dumps(TEXTS, indent=2)}",
        json.dumps([{"id": 1, "text": each} for each in TEXTS]),
        json.dumps([{"text": each} for each in TEXTS], indent=1),
        "\n".join(json.dumps({"text": each}, indent=1) for each in TEXTS),
        "```text\nIl va au port.\nIls vont, il pleut.\n```\n",
    ],
)
def test_texts_are_found(text, tag):
    assert tag(text) == tag("\n".join(TEXTS))


def test_html_has_the_encoding_that_it_declares(save):
    page = '<html><meta charset="iso-8859-2"><p>żółw</p>'
    assert list(read_raw(save(page, "iso8859-2"))) == [["żółw"]]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("{\\rtf1\\ansi Il va.\\par}", "RTF"),
        ('<?xml version="1.0"?>\n<ANNOTATION_DOCUMENT>\n<TIME_ORDER/>', "ELAN"),
        ('<document version="2">\n<interlinear-text guid="a">', "FLEx"),
        ("\\ref 1\n\\tx il va\n\\mb il va\n\\ge he goes\n", "Toolbox"),
        ("<books><book>Il va.</book></books>", "XML that is not TEI"),
        (
            'id,review,stars\n1,Il va au port,5\n2,"Ils vont, il pleut",3\n',
            "'id, review, stars'.*--text-column",
        ),
        ("<s>\nvne\tune\nroy\troi\nvint\tvint\n</s>\n", r"'vne\\tune'.*--fields"),
        ("".join(f"1r\t{w}\t{t}\n" for w, t in SENT * 3), "--fields"),
        (french_treebank.conllu().replace("3-4", "04-Mar"), "took for a date"),
    ],
)
def test_a_refusal_names_the_cause(text, name, save):
    with pytest.raises(CorpusError, match=name):
        list(read_raw(save(text), format="conllu" if "date" in name else None))


def test_mac_roman_is_named(save):
    with pytest.raises(CorpusError, match="--encoding mac_roman"):
        list(read_raw(save("Noé a été à la fête du marché.", "mac_roman")))


def test_the_column_of_text_can_be_named(tag):
    table = 'id,review,stars\n7,"Il va, il pleut.",5\n'
    tagged = '7,"Il va, il pleut.",5,"Il/Pp va/V ,/F il/Pp pleut/V ./F"\n'
    for flags in ("--text-column", "Review"), ("--text-column", "2"), ("--fields", "_,text"):
        assert tag(table, *flags) == f"id,review,stars,tags\n{tagged}"
    assert tag('{"body": "Il va."}', "--text-column", "body") == "Il/Pp va/V ./F\n"
    assert "id,review,stars" in tag(table, "--text-column", "body", status=1)


@pytest.mark.parametrize(
    ("rows", "flags", "expected"),
    [
        (["Jl\tIl", "ua\tva"], ["--fields", "_,form"], ["Jl\tIl\tPp\til", "ua\tva\tV\taller"]),
        (["12\tIl\tx", "13\tva\tx"], ["--fields", "_,form,tag"], ["12\tIl\tPp", "13\tva\tV"]),
        (["Il\tJl", "va\tua"], ["--format", "vertical"], ["Il\tJl\tPp", "va\tua\tV"]),
        (["Il\tB-PER", "va\tO"], [], ["Il\tB-PER\tPp", "va\tO\tV"]),
        (["Il\tNN", "va\tNN"], [], ["Il\tPp", "va\tV"]),
        (
            ["Il\tIl\tNN", "va\tvaa\tNN"],
            ["--column", "all"],
            ["Il\tIl\tPp\tPRON\tNumber=Sing|Person=3\til", "va\tvaa\tV\tVERB\tNumber=Sing\taller"],
        ),
    ],
)
def test_only_a_column_of_tags_is_overwritten(rows, flags, expected, tag):
    assert tag("\n".join(["<s>", *rows, "</s>\n"]), *flags).splitlines()[1:-1] == expected


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("NNS dog Dogs\nVBP bark bark\n. . .\n", "tag,lemma,form"),
        ("Nr;Wort;Art;x\n1;Dogs;NNS;a\n2;bark;VBP;b\n3;.;.;c\n", ["id", "word", "pos"]),
        ("NNS VBP .,Dogs bark .\n", "tag,form"),
        ("```tsv\r\nword\ttag\r\nDogs\tNNS\r\nbark\tVBP\r\n.\t.\r\n```", None),
        ("sent_id,token,pos\n1,Dogs,NNS\n,,\n1,bark,VBP\n\n1,.,.\n", None),
        ("1\tDogs\tNNS\n\n2\tbark\tVBP\n3\t.\t.\n\n1\tDogs\tNNS\n2\tbark\tVBP\n3\t.\t.\n", None),
        (
            "doc_id,sentence_id,token,pos\n"
            + "".join(f"{n},1,{w},{t}\n" for n in "ab" for w, t in SENT),
            None,
        ),
    ],
)
def test_tables_give_the_sentence(text, fields, save):
    assert list(read_tagged(save(text), fields=fields)) == [SENT] * text.count("Dogs")
    if fields is None:
        blocks = next(open_corpora(save(text))).blocks(1)
        assert [each for block in blocks for each in block.tuples()] == [SENT] * text.count("Dogs")


def test_data_frames(save):
    (sentence,) = read_sentences(
        save("text,pos_,tag_,lemma_\nDogs,NOUN,NNS,dog\nNA,NA,NA,NA\nrun,VERB,VBP,NA\n")
    )
    assert [(w.form, w.upos, w.tag, w.lemma) for w in sentence.words] == [
        ("Dogs", "NOUN", "NNS", "dog"),
        ("NA", None, None, "NA"),
        ("run", "VERB", "VBP", None),
    ]
    assert next(read_tagged(save("word,tag\nhuis,NA\nloop,VTHOG\ndie,LB\n")))[0] == ("huis", "NA")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ("form,colour", "No field is called 'colour'"),
        ("tag,_", "needs form"),
        ("_,_,form", "3 columns"),
    ],
)
def test_bad_fields_are_refused(fields, message, save):
    with pytest.raises(ValueError, match=message):
        list(read_tagged(save("Dogs\tNNS\nbark\tVBP\n"), fields=fields))


GEESE = [("geese", "goose", None), ("walked", "walk", None), ("walks", "walk", None)]


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("goose\tgeese\nwalk\twalked\nwalk\twalks\n", "lemma,form"),
        ("goose -> geese\nwalk -> walked, walks\n", "lemma,form"),
        ("lemma,form\ngoose,geese\nwalk,walked\nwalk,walks\n", None),
        ("lemma form\ngoose geese\nwalk walked\nwalk walks\n", "lemma,form"),
        ("A list of English lemmas\ngeese\tgoose\nwalked\twalk\nwalks\twalk\n", None),
        ("My lexicon\n\ngeese goose\nwalked walk\nwalks walk\n", None),
    ],
)
def test_lexicons_are_read_rightly(text, fields, save):
    assert list(read_lexicon(save(text), fields=fields)) == GEESE


def test_a_lexicon_may_have_its_tag_second(save, french):
    path = save("yeux\tNOUN\tœil\nports\tNOUN\tport\n")
    assert next(read_lexicon(path)) == ("yeux", "œil", "NOUN")
    french.add_lexicon(save("œil yeux\n"), fields="lemma,form")
    assert french.annotate("les yeux")[0].words[1].lemma == "œil"


@pytest.mark.parametrize(
    "text",
    [
        "goose\tgeese\nwalk\twalked\nwalk\twalks\n",
        "goose -> geese\n",
        "geese NNS\nwalks VBZ\n",
        "geese\tNNS goose\n",
    ],
)
def test_a_lexicon_in_doubt_is_refused(text, save):
    with pytest.raises(CorpusError, match=r"line 1: .*--fields"):
        list(read_lexicon(save(text)))


@pytest.mark.parametrize("tags", [(), ("NN", "VB")])
def test_a_dictionary_has_phrases_and_tags_with_commas(tags, save):
    path = save("machine learning\nzorble VB,NN\nflarn NN, VB\ndata science NN\n")
    assert read_dictionary(path, tags=tags) == {
        "machine learning": [],
        "zorble": ["VB", "NN"],
        "flarn": ["NN", "VB"],
        "data science": ["NN"],
    }


def comments(conllu):
    return [line[2:] for line in conllu.splitlines() if line[:1] == "#" and "text =" not in line]


def test_documents_paragraphs_and_references_are_written(tag, hmmtag):
    flags = "--output-format", "conllu"
    assert comments(tag("Il va.\nIl pleut.\n", *flags)) == ["sent_id = 1", "sent_id = 2"]
    assert comments(tag("Il va.\nIl pleut.\n\nIls vont.\n", *flags)) == [
        *("newpar", "sent_id = 1", "sent_id = 2", "newpar", "sent_id = 3")
    ]
    for header, name in ("", "ref"), ("verse\ttext\n", "verse"):
        assert comments(
            tag(f"{header}Jn 1:1\tIl va. Il pleut.\nJn 1:2\tIls vont au port.\n", *flags)
        ) == [
            *("newpar", f"{name} = Jn 1:1", "sent_id = 1", f"{name} = Jn 1:1", "sent_id = 2"),
            *("newpar", f"{name} = Jn 1:2", "sent_id = 3"),
        ]
    for name in "ab":
        Path(name).write_text("Il va.\n")
    assert comments(hmmtag("tag", "a", "b", "-m", "fr.hmm", *flags).stdout) == [
        *("newdoc id = a", "sent_id = 1", "newdoc id = b", "sent_id = 2")
    ]


def test_a_nul_is_named_and_does_not_hide_the_table(tag):
    text = "id,review\n1,Il va au port.\n2,Ils vont \0 au port.\n"
    assert "line 3: expected text, found a NUL" in tag(text, "--text-column", "review", status=1)


def test_note_marks_and_links_in_a_menu_are_words_of_their_own(save):
    page = "<nav><a>Home</a><a>About</a></nav><p>green<sup><a>12</a></sup> 1<sup>st</sup></p>"
    assert list(read_raw(save(page))) == [["Home", "About"], ["green", "12", "1st"]]


def test_pictures_forms_and_deleted_text_join_no_words(save):
    page = "<p>for <del>10</del><ins>8</ins> here<img>there</p><label>A</label><label>B</label>"
    assert list(read_raw(save(page))) == [["for", "8", "here", "there"], ["A", "B"]]


def test_an_added_column_has_a_heading_of_its_own(tag):
    found = tag("text,tags,tags_2\nIl va au port.,sea,a\nIls vont au port.,ships,b\n")
    assert found.startswith("text,tags,tags_2,tags_3\nIl va au port.,sea,a,Il/")


def test_a_column_added_to_a_table_of_words_has_a_heading_of_its_own(tag, save):
    found = tag("word,Tag\nIl,x\nva,y\n", "--fields", "form,_", "--output-format", "csv")
    assert found.startswith("word,Tag,tag_2\nIl,x,")
    assert next(iter(read_tagged(save(found), fields="form,_,tag")))[0] == ("Il", "Pp")


def test_a_tagged_table_is_refused_with_the_flag_that_fills_it(tag):
    assert "--keep" in tag("word,tag\nIl,Pp\nva,V\n", status=1)


def test_a_header_is_kept_when_the_text_column_is_a_number(tag):
    found = tag("id,review\n1,Il va.\n2,Ils vont.\n", "--text-column", "2")
    assert found.startswith("id,review,tags\n1,Il va.,")
