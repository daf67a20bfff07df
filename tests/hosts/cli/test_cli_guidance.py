"""What a model remembers of its language, and what a user is told of a likely slip."""

from pathlib import Path

import conllu
import pytest

from spacy_hmmtag import CorpusError, Model, read_dictionary, read_raw

pytestmark = pytest.mark.usefixtures("trained")


def test_a_corrected_copy_of_en_still_tokenises(hmmtag):
    hmmtag("update", "en", "a.txt", "-o", "c.hmm")
    result = hmmtag("tag", "-m", "c.hmm", input="Don't go.\n")
    assert (len(result.stdout.split()), result.stderr) == (4, "")


def test_the_language_is_saved_kept_by_presets_and_can_be_overruled(hmmtag):
    hmmtag("update", "toy.hmm", "--lang", "en")
    hmmtag("update", "toy.hmm", "--preset", "bigram")
    assert Model.load("toy.hmm").settings.lang == "en"
    for flags, length in ([], 3), (["--pretokenized"], 2):
        result = hmmtag("tag", "-m", "toy.hmm", *flags, input="dogs bark.\n")
        assert len(result.stdout.split()) == length


def test_a_segmenting_model_segments_under_lang(hmmtag):
    hmmtag("train", "zh.txt", "--preset", "chinese", "--lang", "zh", "-o", "zh.hmm")
    for flags in [], ["--lang", "zh"]:
        result = hmmtag("tag", "-m", "zh.hmm", *flags, input="我们研究生命。\n")
        assert (result.stdout, result.stderr) == ("我们/r 研究/v 生命/n 。/w\n", "")


@pytest.mark.parametrize("flags", [[], ["--lang", "zh"], ["--lang", "xx"]])
@pytest.mark.parametrize("text", ["我们研究生命。", "我们研究生命", "我爱你"])
def test_unspaced_chinese_is_warned_of(hmmtag, flags, text):
    warning = hmmtag("tag", "-m", "toy.hmm", *flags, input=text + "\n").stderr
    assert "--preset chinese" in warning
    assert "--lang" not in warning


def test_spaced_chinese_is_not(hmmtag):
    assert hmmtag("tag", "-m", "toy.hmm", input="我们 研究 生命 。\n").stderr == ""


def test_update_names_new_tags(hmmtag):
    Path("typo.txt").write_text("dogs/NNS bark/VPB ./.\n")
    Path("words.txt").write_text("wug NN NNN\n")
    assert "1 tag new to the model: VPB\n" in hmmtag("update", "toy.hmm", "typo.txt").stderr
    said = hmmtag("update", "toy.hmm", "--dictionary", "words.txt").stderr
    assert "Added 1 dictionary word.\n1 tag new to the model: NNN\n" in said
    assert "new to" not in hmmtag("update", "toy.hmm", "typo.txt").stderr


def test_ud_tags_are_not_added_beside_penn_unless_asked(hmmtag):
    Path("ud.txt").write_text("the/DET dog/NOUN barks/VERB ./PUNCT\n")
    before = Model.load("toy.hmm")
    said = hmmtag("update", "toy.hmm", "ud.txt", "-o", "c.hmm").stderr
    assert "UD tags of 4 words" in said
    assert Model.load("c.hmm").tags == before.tags
    assert Model.load("c.hmm").tag(["the", "dog"], column="upos") == ["DET", "NOUN"]
    hmmtag("forget", "c.hmm", "ud.txt")
    assert Model.load("c.hmm").counts == before.counts
    Path("ud.dict").write_text("the DET\ndog NOUN\n")
    hmmtag("update", "toy.hmm", "--dictionary", "ud.dict", "-o", "c.hmm")
    assert Model.load("c.hmm").tags == before.tags
    hmmtag("train", "a.txt", "-o", "penn.hmm")
    said = hmmtag("update", "penn.hmm", "--dictionary", "ud.dict", status=1).stderr
    assert "second tag set" in said
    hmmtag("update", "toy.hmm", "ud.txt", "--column", "xpos")
    assert "NOUN" in Model.load("toy.hmm").tags


def test_a_merge_of_two_tag_sets_is_called_a_merge(hmmtag):
    hmmtag("train", "zh.txt", "-o", "zh.hmm")
    hmmtag("update", "toy.hmm", "gold.conllu")
    said = hmmtag("merge", "toy.hmm", "zh.hmm", "-o", "m.hmm").stderr
    assert "of the model being merged in" in said
    assert "discard the merged model" in said


def test_two_tags_in_one_string_are_refused():
    with pytest.raises(ValueError, match=r"\['NN', 'VB'\]"):
        Model().add_dictionary({"run": "NN VB"})
    Path("words.json").write_text('{"run": "NN VB"}')
    with pytest.raises(CorpusError, match="list of tags"):
        read_dictionary("words.json")


def test_replacing_another_model_is_reported(hmmtag, trained):
    assert "Replaced" not in hmmtag("update", "toy.hmm", "raw.txt").stderr
    size = trained.stat().st_size
    said = hmmtag("train", "a.txt", "-o", "toy.hmm").stderr
    assert f"Replaced the model that was in toy.hmm: {size:,} bytes" in said


def test_a_page_replaces_a_page(hmmtag):
    for word in "dog", "wug":
        hmmtag("explain", word, "-m", "toy.hmm", "--html", "page")
    assert "wug" in Path("page").read_text("utf-8")


def test_a_file_called_en_needs_its_folder(hmmtag):
    assert "Saved ./en" in hmmtag("train", "a.txt", "-o", "./en").stderr
    with pytest.raises(ValueError, match=r"\./en"):
        Model.load("./en").save("en")


def test_a_pipelines_folder_leads_to_its_model(hmmtag, trained):
    inner = Path("pipeline/hmm_tagger/model.hmm")
    inner.parent.mkdir(parents=True)
    trained.rename(inner)
    assert str(inner) in hmmtag("inspect", "pipeline", status=1).stderr


@pytest.mark.parametrize("content", ["", "\n \n"])
def test_an_empty_file_is_warned_of(hmmtag, content):
    Path("empty.txt").write_text(content)
    assert "nothing was added" in hmmtag("update", "toy.hmm", "empty.txt").stderr


@pytest.mark.parametrize("encoding", ["cp1251", "koi8-r"])
def test_russian_gets_the_right_hint(encoding):
    Path("ru.txt").write_bytes("Собака лает на почтальона во дворе.".encode(encoding))
    with pytest.raises(CorpusError, match=f"perhaps {encoding}"):
        list(read_raw("ru.txt"))


def test_conllu_from_raw_text_keeps_the_spacing(hmmtag):
    flags = ("--lang", "en", "--output-format", "conllu")
    result = hmmtag("tag", *flags, input="Don't go. Stay, please!\n")
    first, second = conllu.parse(result.stdout)
    assert [first.metadata["text"], second.metadata["text"]] == ["Don't go.", "Stay, please!"]
    joined = {"SpaceAfter": "No"}
    assert [word["misc"] for word in first] == [joined, None, joined, None]


def test_a_dictionary_of_ud_tags_keeps_both_columns(hmmtag, files, tmp_path):
    (tmp_path / "words.txt").write_text("zorble\tVERB\n", "utf-8")
    hmmtag("train", "gold.conllu", "--dictionary", "words.txt", "-o", "m.hmm")
    model = Model.load("m.hmm")
    word = model.annotate_sents([["the", "zorble"]])[0].words[1]
    assert (word.upos, word.tag[:2], "VERB" in model.tags) == ("VERB", "VB", False)
