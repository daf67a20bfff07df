"""However a corpus was saved, it reads the same or is refused with the remedy."""

import unicodedata

import pytest

from spacy_hmmtag.corpus import CorpusError, read_dictionary, read_raw, read_tagged

FRENCH = [[("Zoé", "NNP"), ("rêve", "VBZ"), ("…", ".")], [("Ça", "PRP"), ("va", "VBZ")]]
SIMPLIFIED = [[("我们", "r"), ("喜欢", "v"), ("读书", "v"), ("。", "w")], [("学校", "n")]]
TRADITIONAL = [[("我們", "r"), ("喜歡", "v"), ("讀書", "v"), ("。", "w")], [("學校", "n")]]


def as_slash(sentences):
    return "".join(" ".join(map("/".join, each)) + "\n" for each in sentences)


def as_columns(sentences):
    return "\n".join("".join(f"{word}\t{tag}\n" for word, tag in each) for each in sentences)


def as_conllu(sentences):
    return "\n".join(
        "".join(f"{n}\t{w}\t_\t_\t{t}\t_\t_\t_\t_\t_\n" for n, (w, t) in enumerate(each, 1))
        for each in sentences
    )


each_format = pytest.mark.parametrize("write", [as_slash, as_columns, as_conllu])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "corpus"


@each_format
@pytest.mark.parametrize(
    ("sentences", "encoding", "guess"),
    [
        (FRENCH, "utf-8", None),
        (FRENCH, "utf-8-sig", None),
        (FRENCH, "utf-16", None),
        (FRENCH, "utf-32", None),
        (FRENCH, "utf-16-be", "utf-16-be"),
        (FRENCH, "cp1252", "cp1252"),
        (SIMPLIFIED, "utf-16-le", "utf-16-le"),
        (SIMPLIFIED, "gbk", "gb18030"),
        (TRADITIONAL, "gb18030", "gb18030"),
        (TRADITIONAL, "big5", "cp950"),
    ],
)
def test_encodings_read_alike(path, caplog, write, sentences, encoding, guess):
    path.write_bytes(write(sentences).encode(encoding))
    assert list(read_tagged(path, encoding=encoding)) == sentences
    assert not caplog.text
    assert list(read_tagged(path)) == sentences
    assert f"guessed the encoding {guess}" in caplog.text if guess else not caplog.text


@each_format
@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\r\r\n", " \n", "\t\n"])
@pytest.mark.parametrize("finish", [str.rstrip, lambda text: f"\n\n{text}\n\n \n"])
def test_line_ends_and_blanks_change_nothing(path, write, line_end, finish):
    path.write_bytes(finish(write(FRENCH).replace("\n", line_end)).encode())
    assert list(read_tagged(path)) == FRENCH


@each_format
def test_decomposed_letters_parse_the_same(path, write):
    decomposed = [[(unicodedata.normalize("NFD", w), t) for w, t in each] for each in FRENCH]
    path.write_bytes(write(decomposed).encode())
    assert list(read_tagged(path)) == decomposed


def test_a_crlf_across_two_chunks_is_one_line_end(path):
    for padding in range(6):
        path.write_bytes(b"x" * padding + b"a\tDT\r\n" * 11_000)
        assert len(list(read_tagged(path))) == 1


def test_the_first_accent_may_come_late(path):
    path.write_bytes(b"plain words here\n" * 9000 + "un café".encode("cp1252"))
    assert list(read_raw(path))[-1] == ["un", "café"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Az erdő szélén álló fűzfa zöld", "cp1250"),
        ("Był ładny dzień, więc poszła", "cp1250"),
        ("Я иду в магазин за хлебом", "cp1251"),
        ("오늘은 날씨가 좋아서 우리는 공원에 갔습니다", "cp949"),
    ],
)
def test_in_a_few_words_they_must_be_named(path, text, encoding):
    path.write_bytes(text.encode(encoding))
    with pytest.raises(CorpusError, match="--encoding"):
        list(read_raw(path))
    assert list(read_raw(path, encoding=encoding)) == [text.split()]


RUSSIAN = "Вчера мы долго гуляли по старому городу и говорили о том, что будет с нами через год."
GREEK = "Χθες το βράδυ περπατήσαμε στην παλιά πόλη και μιλήσαμε για όσα θα γίνουν του χρόνου."
JAPANESE = (
    "昨日 の 夜 、 私たち は 古い 町 を ゆっくり 歩き ながら 、 来年 の こと を 話し まし た 。"
)
KOREAN = "어제 저녁에 우리는 오래된 거리를 천천히 걸으면서 내년에 할 일에 대해 이야기를 했습니다"
POLISH = "Późną jesienią mały chłopiec szedł wąską ścieżką przez łąkę, żeby złapać żółtego węża."
CZECH = "Příští středu večer půjdeme přes řeku do města, kde můžeme číst těžké knížky o přírodě."


@each_format
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *[(RUSSIAN, "koi8-r"), (RUSSIAN, "cp1251"), (GREEK, "cp1253"), (JAPANESE, "cp932")],
        *[(KOREAN, "cp949"), (POLISH, "cp1250"), (CZECH, "cp1250"), (POLISH, "iso8859-2")],
    ],
)
def test_other_code_pages_are_detected_in_enough_text(path, caplog, write, text, encoding):
    sentences = [[(word, "NOUN") for word in text.split()]]
    path.write_bytes(write(sentences).encode(encoding))
    assert list(read_tagged(path)) == sentences
    assert f"guessed the encoding {encoding}" in caplog.text


def test_a_stray_byte_in_utf8_is_reported_with_its_line(path):
    path.write_bytes("déjà vu encore\n".encode() * 9000 + b"oh \xff no\n")
    with pytest.raises(CorpusError, match=r"line 9001: expected utf-8.*--encoding"):
        list(read_raw(path))


@pytest.mark.parametrize("content", [b"%PDF-1.7 rest", bytes(range(8)) * 9])
def test_binary_files_are_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(CorpusError, match="expected text"):
        list(read_raw(path))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "run NN VB\r\n\r\nà la\tIN\r\n# #\r\nrun\tVB\tVBP",
        '{\n"run": ["NN", "VB"], "à la": "IN",\n"#": ["#"], "run": ["VBP"]}',
    ],
)
def test_dictionaries_read_alike(path, text, encoding):
    path.write_bytes(text.encode(encoding))
    assert read_dictionary(path) == {"run": ["NN", "VB", "VBP"], "à la": ["IN"], "#": ["#"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('// notes\n{"run": ["VB"]}', "line 2: expected a word and then its tags"),
        ('{"run": ["VB"],\n\n"walk": }', "line 3: expected one JSON mapping"),
        ('{"run": [3]}', "a list of tags for 'run'"),
        ('{"run": {"VB": 1}}', "a list of tags for 'run'"),
    ],
)
def test_a_malformed_dictionary_is_refused(path, text, message):
    path.write_bytes(text.encode())
    with pytest.raises(CorpusError, match=message):
        read_dictionary(path)
