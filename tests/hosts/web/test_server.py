"""The server of `hmmtag correct`, as its page uses it."""

import gzip
from pathlib import Path
from threading import Lock
from zipfile import ZipFile

import french as french_treebank
import pytest

from spacy_hmmtag import Model, read_sentences
from spacy_hmmtag.corpus import FileOptions
from spacy_hmmtag.hosts.jobs.reading import RawReader
from spacy_hmmtag.hosts.web.app import make_app
from spacy_hmmtag.hosts.web.opening import file_to_edit
from spacy_hmmtag.hosts.web.session import Session

PATH = Path("c.conllu")


class Tab:
    def __init__(self, session):
        self.session, self.view = session, {}
        self.client = make_app(session, str, Lock()).test_client()
        self.send("open")

    def send(self, action, status=200, **more):
        sent = {key: self.view.get(key) for key in ("number", "original", "draft")}
        with self.client.post(f"/{action}", json=sent | more) as response:
            assert response.status_code == status, response.json
            self.view = response.json if status == 200 else self.view
            return response.json

    @property
    def words(self):
        return [row for row in self.view["draft"]["rows"] if row["id"].isdigit()]

    def shown(self, column):
        return [cells[column]["value"] for cells in self.view["cells"]]

    def accept(self, status=200, **typed):
        for column in self.view["columns"]:
            values = typed[column].split() if column in typed else self.shown(column)
            for row, value in zip(self.words, values, strict=True):
                row[column], row["typed"] = value, [*row["typed"], column]
        return self.send("accept", status)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def from_text(text, model=None, order="file"):
    Path("c.txt").write_text(text, "utf-8")
    engine = (model or Model()).engine
    assert file_to_edit(Path("c.txt"), None, FileOptions(), RawReader(), engine, print) == PATH
    return Tab(Session(PATH, model, order))


def from_conllu(text=None, model=None, order="file"):
    PATH.write_bytes((text or french_treebank.conllu()).encode())
    return Tab(Session(PATH, model, order))


def assert_model_is_the_files(session):
    expected = Model()
    expected.learn(each for each in read_sentences(PATH) if each.words[0].upos)
    assert session.model.counts == expected.counts


def test_the_next_sentence_profits_and_the_work_goes_on_after_a_restart():
    text = "Dogs bark. Dogs sleep. Cats bark."
    tab = from_text(text)
    assert "every word a tag" in tab.accept(400)["error"]
    tab.accept(upos="NOUN VERB PUNCT", lemma="dog bark .")
    assert (tab.shown("upos"), tab.shown("lemma")[0]) == (["NOUN", "VERB", "PUNCT"], "dog")
    assert [cells["is_known"] for cells in tab.view["cells"]] == [True, False, True]
    view = tab.accept(upos="NOUN NOUN PUNCT")
    assert (view["number"], view["progress"], view["accuracy"]["upos"]) == (3, [2, 3], 2 / 3)
    assert_model_is_the_files(tab.session)
    again = from_text(text)
    assert (again.view["number"], again.session.model.counts) == (3, tab.session.model.counts)
    assert Path("c.txt").read_text() == text


def test_a_corrected_split_reaches_later_sentences():
    tab = from_text("Ana gonna run. Bo gonna sit.")
    tab.send("split_word", word=1, offset=3)
    tab.accept(upos="PROPN VERB PART VERB PUNCT")
    assert [row["form"] for row in tab.words] == ["Bo", "gon", "na", "sit", "."]


def test_every_other_byte_is_kept_and_undo_restores_all():
    text = "\ufeff# about\n\n\n" + french_treebank.conllu().replace("\n\n", "\n\n\n", 2).rstrip()
    tab = from_conllu(text := text.replace("\n", "\r\n"))
    tab.accept(lemma="on aller à le port .")
    expected = text.replace("port.\r\n", "port.\r\n# checked = yes\r\n", 1)
    assert PATH.read_bytes().decode() == expected.replace("Il\til", "Il\ton", 1)
    assert_model_is_the_files(tab.session)
    tab.send("join_sentences")
    tab.send("split_sentence", word=2)
    assert_model_is_the_files(tab.session)
    for change in (2, 1, 0):
        tab.send("undo", change=change)
    assert (PATH.read_bytes().decode(), tab.view["progress"][0]) == (text, 0)
    assert_model_is_the_files(tab.session)


def test_a_second_tab_and_another_program_overwrite_nothing():
    first = from_conllu()
    second = Tab(first.session)
    change = first.accept(lemma="on aller à le port .")["change"]
    saved = PATH.read_bytes()
    assert "nothing was written" in second.accept(409)["error"]
    assert PATH.read_bytes() == saved
    PATH.write_bytes(saved.replace(b"\ton\t", b"\tlui\t"))
    first.accept()  # another sentence, which has not changed
    first.send("undo", 409, change=change)
    assert (b"\tlui\t" in PATH.read_bytes(), PATH.read_bytes().count(b"checked")) == (True, 2)
    assert_model_is_the_files(first.session)
    PATH.write_bytes(broken := saved.replace(b"\tNOUN\t", b"\t", 1))
    assert "c.conllu, line 8" in first.accept(400)["error"]
    assert PATH.read_bytes() == broken


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"upos": "X X X X X NOPE"}, "Word 6: 'NOPE' is no UD tag"),
        ({"feats": "a " * 6}, "Case=Nom"),
    ],
)
def test_a_bad_value_is_not_written(typed, message):
    assert message in from_conllu().accept(400, **typed)["error"]
    assert PATH.read_text("utf-8") == french_treebank.conllu()


def test_a_given_model_learns_only_what_is_checked_and_only_once(french):
    before = french.copy()
    tab = from_conllu(french_treebank.conllu().replace("\tchanter\t", "\tchantre\t"), french)
    assert french.counts == before.counts
    tab.accept(lemma="on aller à le port .")
    before.learn(list(read_sentences(PATH))[:1], replaces=french_treebank.sentences()[:1])
    assert french.counts == before.counts == Session(PATH, french.copy()).model.counts


def test_suggestions_fit_what_is_typed_and_have_their_alternatives():
    tab = from_text("They saw wood.", Model.load("en"))
    assert tab.shown("lemma")[1] == "see"
    tab.words[1]["xpos"] = "VB"
    tab.send("suggest")
    assert tab.shown("lemma")[1] == "saw"
    assert tab.view["cells"][1]["xpos"]["choices"][0][0] == "VBD"


def test_the_orders():
    assert from_text("Zip. Zap zap. The cat sat. The cat ran.", order="select").view["number"] == 3
    gold = french_treebank.conllu(french_treebank.TEXTS * 5)
    head, _, tail = gold.rpartition("\tVERB\t")
    tab = from_conllu(f"{head}\tNOUN\t{tail}", order="check")
    assert tab.view["number"] == 5 * len(french_treebank.TEXTS)
    (cell,) = (cells["upos"] for cells in tab.view["cells"] if cells["upos"]["is_doubtful"])
    assert "NOUN, perhaps VERB" in cell["note"]
    assert tab.accept()["progress"][0] == Tab(Session(PATH, None, "check")).view["progress"][0] == 1


def test_only_its_own_page_is_answered():
    client = from_conllu().client
    assert client.get("/", headers={"Host": "example.org"}).status_code == 403
    for origin in ("http://example.org", "http://localhost:1", "null"):
        assert client.post("/open", json={}, headers={"Origin": origin}).status_code == 403
    assert client.post("/open", data="{}", content_type="text/plain").status_code == 415
    with client.get("/") as page:
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]


def test_only_plain_conllu_is_edited_in_place(hmmtag):
    Path("a.conllu").write_bytes(french_treebank.conllu().encode("utf-16"))
    assert "--output" in hmmtag("correct", "a.conllu", status=1).stderr
    Path("b.txt").write_text("Il va.")
    assert "--output" in hmmtag("correct", "b.txt", "-o", "b.txt", status=1).stderr
    assert "not a spacy-hmmtag" in hmmtag("correct", "b.txt", "--save", "b.txt", status=1).stderr
    assert Path("b.txt").read_text() == "Il va."


@pytest.mark.parametrize(
    ("name", "made"), [("a.v2.txt", "a.v2"), ("a.txt.gz", "a"), ("a", "a"), ("a.zip", "a")]
)
def test_the_file_is_named_after_its_source(name, made):
    text = french_treebank.conllu() if name == "a.zip" else "Il va."
    if name == "a.zip":
        with ZipFile(name, "w") as archive:
            archive.writestr("b.conllu", text)
    else:
        Path(name).write_bytes((gzip.compress if name.endswith("gz") else bytes)(text.encode()))
    path = file_to_edit(Path(name), None, FileOptions(), RawReader(), Model().engine, print)
    assert path == Path(f"{made}.conllu")


def test_what_a_small_model_has_not_seen_keeps_its_words():
    tab = from_text("L'homme dort. L'ami de M. Dupont vient aujourd'hui.")
    before = list(read_sentences(PATH))[1].forms
    tab.send("split_word", word=0, offset=2)
    tab.accept(upos="DET NOUN VERB PUNCT")
    assert [row["form"] for row in tab.words] == ["L'", "ami", *before[1:]]


def test_unchecked_sentences_are_raw_text_and_checked_ones_are_not_selected(hmmtag):
    tab = from_text("Dogs bark. Cats don't.")
    tab.accept(upos="NOUN VERB PUNCT")
    (model := Model()).learn(read_sentences(PATH))
    model.forget_raw()
    assert model.counts == tab.session.model.counts
    assert hmmtag("select", str(PATH), "--words", "99").stdout.count("# text") == 1


def test_a_blank_among_values_and_an_unsure_value_from_the_model_are_doubtful():
    tab = from_conllu(french_treebank.conllu().replace("\tva\taller\t", "\tva\t_\t", 1))
    assert [cells["lemma"]["is_doubtful"] for cells in tab.view["cells"]][:3] == [
        False,
        True,
        False,
    ]
    PATH.unlink()
    from_text("They fish for trout.", Model.load("en")).accept()
    filled = from_conllu(PATH.read_text().replace("# checked = yes\n", ""), Model.load("en"))
    assert any(cells["xpos"]["is_doubtful"] for cells in filled.view["cells"])
