"""TEI: tagged in place, and read as gold text."""

import re
from pathlib import Path
from xml.etree import ElementTree

import french as french_treebank
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag import CorpusError, Model, read_raw, read_sentences
from spacy_hmmtag.corpus import FileOptions, fill_corpus
from spacy_hmmtag.corpus.formats.line_format import Filling
from spacy_hmmtag.corpus.formats.tei import flows
from spacy_hmmtag.corpus.opening import open_source
from spacy_hmmtag.corpus.sources import MemorySource

HEADER = "<teiHeader><title>Le titre.</title></teiHeader>"
ADDED = re.compile(r"</?(w|pc)\b[^>]*>")
MODEL = french_treebank.model()


def document(body, prologue=""):
    start = f'{prologue}<TEI xmlns="http://www.tei-c.org/ns/1.0">\n{HEADER}\n'
    return f"{start}<text><body>{body}</body></text></TEI>\n"


def wrapped(text):
    """Return the document with its words wrapped, and without their attributes."""
    corpus, parts = open_source(MemorySource("x", text.encode()), FileOptions()), []
    fill_corpus(corpus, list, Filling(["xpos"], MODEL.annotate), parts.append)
    return re.sub(r' (pos|norm)="[^"]*"', "", b"".join(parts).decode())


@pytest.fixture
def run(hmmtag, french):
    french.save("fr.hmm")

    def tag(text, *flags, encoding="utf-8", status=0):
        Path("in.xml").write_bytes(text.encode(encoding))
        result = hmmtag("tag", "in.xml", "-m", "fr.hmm", *flags, status=status)
        return result.stderr if status else result.stdout_bytes.decode(encoding)

    return tag


def test_words_get_lemma_pos_and_msd(run):
    assert run(document("<p>Ils vont au port.</p>")) == document(
        '<p><w lemma="il" pos="Pp" msd="Number=Plur|Person=3">Ils</w> '
        '<w lemma="aller" pos="V" msd="Number=Plur">vont</w> '
        '<w>au<w norm="à" lemma="à" pos="P"/>'
        '<w norm="le" lemma="le" pos="D" msd="Number=Sing"/></w> '
        '<w lemma="port" pos="N" msd="Number=Sing">port</w><pc lemma="." pos="F">.</pc></p>'
    )
    assert '<w lemma="il" pos="PRON"' in run(document("<p>Il</p>"), "--column", "upos")


@pytest.mark.parametrize(
    ("body", "expected", "sentences"),
    [
        ('chan-\n<lb break="no"/>\nte', '<w>chan-\n<lb break="no"/>\nte</w>', ["chante"]),
        ("chan¬<lb/>te", "<w>chan¬<lb/>te</w>", ["chante"]),
        ("il <c>a</c>", "<w>il</w> <w><c>a</c></w>", ["il a"]),
        (
            "<forename>Jo</forename><surname>Noé</surname>",
            "<forename><w>Jo</w></forename><surname><w>Noé</w></surname>",
            ["Jo Noé"],
        ),
        ("il<caesura/>va", "<w>il</w><caesura/><w>va</w>", ["il va"]),
        ("port<ref>12</ref>", "<w>port</w><ref><w>12</w></ref>", ["port 12"]),
        ('port<hi rend="sup">12</hi>', '<w>port</w><hi rend="sup"><w>12</w></hi>', ["port 12"]),
        ('M<hi rend="sup">me</hi>', '<w>M<hi rend="sup">me</hi></w>', ["Mme"]),
        ("il<lb/>va", "<w>il</w><lb/><w>va</w>", ["il va"]),
        ("<hi>I</hi>l <hi>va</hi>", "<w><hi>I</hi>l</w> <hi><w>va</w></hi>", ["Il va"]),
        (
            "<hi>il chan</hi>te",
            '<hi><w>il</w> <w part="I">chan</w></hi><w part="F">te</w>',
            ["il chante"],
        ),
        (
            "il<note>le port</note> va",
            "<w>il</w><note><w>le</w> <w>port</w></note> <w>va</w>",
            ["le port", "il va"],
        ),
        (
            "<choice>\n<sic>porr</sic>\n<corr>port</corr>\n</choice>",
            "<choice>\n<sic>porr</sic>\n<corr><w>port</w></corr>\n</choice>",
            ["port"],
        ),
        (
            "p<choice><orig>ô</orig><reg>o</reg></choice>rt",
            "<w>p<choice><orig>ô</orig><reg>o</reg></choice>rt</w>",
            ["port"],
        ),
        (
            "<app><rdg>de</rdg><lem>le</lem></app> <del>x</del><fw>7</fw>port",
            "<app><rdg>de</rdg><lem><w>le</w></lem></app> <del>x</del><fw>7</fw><w>port</w>",
            ["le port"],
        ),
        (
            "No&#233; <!-- il --> é\r\nva",
            "<w>No&#233;</w> <!-- il --> <w>é</w>\r\n<w>va</w>",
            ["Noé é va"],
        ),
        ("<l>il</l><l>va</l>", "<l><w>il</w></l><l><w>va</w></l>", ["il va"]),
        ("<item>il</item>va", "<item><w>il</w></item><w>va</w>", ["il", "va"]),
        ('<m:mi xmlns:m="m">x</m:mi> il', '<m:mi xmlns:m="m">x</m:mi> <w>il</w>', ["il"]),
    ],
)
def test_the_text_reads_on_across_the_markup(body, expected, sentences, run, tmp_path):
    text = document(f"<p>{body}</p>")
    assert wrapped(text) == document(f"<p>{expected}</p>")
    (tmp_path / "out.xml").write_bytes(run(text).encode())
    assert [" ".join(each) for each in read_raw(tmp_path / "in.xml")] == sentences
    assert [" ".join(each.forms) for each in read_sentences(tmp_path / "out.xml")] == sentences


def nested(inner):
    names = st.sampled_from(["hi", "note", "p", "del", "l", "s", "corr", "choice"])
    return st.builds(
        lambda name, parts: f"<{name}>{''.join(parts)}</{name}>", names, st.lists(inner, max_size=4)
    )


PIECES = st.sampled_from(
    ["il", "é", " ", "au", ". ", "&amp;", "-", '<lb break="no"/>', "<pb/>", "\r\n"]
)


@given(st.lists(st.recursive(PIECES, nested, max_leaves=12), max_size=8))
def test_any_markup_stays_as_it_was_and_well_formed(parts):
    text = document("".join(parts))
    found = wrapped(text)
    ElementTree.fromstring(found)
    assert ADDED.sub("", found) == text
    assert wrapped(found) == found


def test_a_long_block_is_cut_without_a_trace(monkeypatch):
    text = document("<p>" + "Il va à <hi>No</hi>é. Ils chantent.\n" * 20 + "</p>")
    whole = wrapped(text)
    monkeypatch.setattr(flows, "MAX_FLOW", 50)
    assert wrapped(text) == whole


def test_words_that_are_there_are_filled(run):
    body = "<s><w xml:id='a' pos = 'N' msd='Ncms'>Il</w> <w lemma='x'>va</w>.</s>"
    assert run(document(body)) == document(
        "<s><w xml:id='a' pos=\"Pp\" msd='Ncms' lemma=\"il\">Il</w> "
        '<w lemma="aller" pos="V" msd="Number=Sing">va</w><pc lemma="." pos="F">.</pc></s>'
    )
    kept = run(document(body), "--keep")
    assert "pos=\"N\" msd='Ncms'" in kept
    assert '<w lemma="x" pos="V"' in kept


def test_what_is_written_is_learned_and_evaluated(run, hmmtag, french):
    texts = (each.text for each in french_treebank.sentences())
    Path("gold.xml").write_text(
        run(document("".join(f"<p>{each}</p>" for each in texts))).replace(
            "<p>", "<head>x</head><p>"
        ),
        "utf-8",
    )
    assert "gold.xml: TEI" in hmmtag("train", "gold.xml", "-o", "new.hmm").stderr
    found, expected = (
        each.annotate("Ils vont aux ports.")[0] for each in (Model.load("new.hmm"), french)
    )
    assert [(w.form, w.tag, w.feats, w.lemma) for w in found.words] == [
        (w.form, w.tag, w.feats, w.lemma) for w in expected.words
    ]
    assert "100.00%" in hmmtag("evaluate", "fr.hmm", "gold.xml", "--from-text").stdout


def test_other_ways_to_annotate_are_read(tmp_path):
    body = """<p><w msd="UPosTag=PRON|Person=3">Il</w>
    <w ana="#V" join="right">va</w> <pc pos="F">.</pc> <w pos="N">Noé</w></p>"""
    (tmp_path / "x.xml").write_text(document(body), "utf-8")
    first, second = read_sentences(tmp_path / "x.xml")
    assert [(w.tag, w.upos, w.feats) for w in first.words[:2]] == [
        (None, "PRON", "Person=3"),
        ("V", None, ""),
    ]
    assert (first.text, second.text) == ("Il va.", "Noé")


def test_the_encoding_the_prefix_and_entities_stay(run):
    prologue = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    prologue += '<!DOCTYPE TEI SYSTEM "x" [<!ENTITY n "No&#233;">]>'
    text = re.sub(r"<(/?)(\w)", r"<\1t:\2", document("<p>&n; march&eacute; été</p>")).replace(
        "xmlns", "xmlns:t"
    )
    found = run(prologue + text, encoding="latin-1")
    assert re.findall(r'<t:w lemma="(\w+)"[^>]*>([^<]*)', found)[:2] == [
        ("Noé", "&n;"),
        ("marché", "march&eacute;"),
    ]
    assert re.sub("</?t:(w|pc)[^>]*>", "", found) == prologue + text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document("<hi>" * 100_000), "nested over"),
        (document("&b;", '<!DOCTYPE TEI [<!ENTITY a "x"><!ENTITY b "&a;&a;">]>'), "other entities"),
        (document("kni&yogh;t", '<!DOCTYPE TEI SYSTEM "x">'), "'yogh' is declared only in the DTD"),
        (document("&a;", '<!DOCTYPE TEI [<!ENTITY a SYSTEM "other.txt">]>'), "another file"),
        (document("<p>a & b</p>"), "line 3: the XML is not well-formed"),
        (document("<p>il</p>")[:-9], "not well-formed"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_safely_is_refused(text, message, tmp_path):
    (tmp_path / "x.xml").write_text(text)
    with pytest.raises(CorpusError, match=message):
        list(read_raw(tmp_path / "x.xml"))


def test_tei_comes_only_from_one_tei_file(run, hmmtag):
    assert "# newpar\n# sent_id = 1\n# text = Il va." in run(
        document("<p>Il\n va.</p>"), "--output-format", "conllu"
    )
    assert "each file by itself" in hmmtag("tag", "in.xml", "in.xml", status=1).stderr
    assert "one TEI file" in hmmtag("tag", "--output-format", "tei", input="Hi.", status=1).stderr


def test_cdata_is_left_alone_with_one_warning(caplog):
    body = "<p>{0} <![CDATA[va]]></p><p><![CDATA[<b>]]></p>"
    assert wrapped(document(body.format("il"))) == document(body.format("<w>il</w>"))
    assert ["CDATA is left out" in each for each in caplog.messages] == [True]
