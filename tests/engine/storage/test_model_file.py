"""A file that is not a whole model is refused, and none can do harm."""

import gc
import pickle
import re
import struct
import zlib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import srsly
from loader_fuzz import sound_body, try_seed
from small_models import answers, random_sents, trained

from spacy_hmmtag import Model, ModelFileError
from spacy_hmmtag.core import limits
from spacy_hmmtag.core.counts.tag_tables import Cells
from spacy_hmmtag.core.settings import PRESETS
from spacy_hmmtag.engine.storage import model_file, packing
from spacy_hmmtag.engine.storage.model_file import FORMAT_VERSION, HEADER, MAGIC, seal
from spacy_hmmtag.engine.storage.packing import pack_cells, pack_numbers, pack_strings
from spacy_hmmtag.stages import STAGES


@pytest.fixture
def data():
    return seal(sound_body("default"))


@pytest.mark.parametrize("preset", PRESETS)
def test_saving_what_was_loaded_gives_the_same_file(preset, tmp_path):
    Model.from_bytes(seal(sound_body(preset))).save(str(tmp_path / "model.hmm"))
    assert (tmp_path / "model.hmm").read_bytes() == seal(sound_body(preset))
    assert Model.load(tmp_path / "model.hmm").settings == Model(preset).settings


def test_an_empty_model_can_be_saved_and_taught_later():
    model = Model.from_bytes(Model("bigram").to_bytes())
    model.learn(random_sents(0))
    assert answers(model) == answers(trained(random_sents(0), "bigram"))


def test_a_file_cut_anywhere_is_refused(data):
    for size in [*range(2 * HEADER.size), *range(0, len(data), 97), len(data) - 1]:
        with pytest.raises(ModelFileError, match="truncated" if size >= len(MAGIC) else "not a"):
            Model.from_bytes(data[:size])


def test_a_changed_or_added_byte_is_refused(data):
    for at in [*range(2 * HEADER.size), *range(0, len(data), 97)]:
        with pytest.raises(ModelFileError):
            Model.from_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
    with pytest.raises(ModelFileError, match="checksum"):
        Model.from_bytes(data + b"\n")


@pytest.mark.parametrize("content", [b"", b"dogs/NNS bark/VBP\n", pickle.dumps({"a": 1})])
def test_a_foreign_file_is_refused_by_name(content, tmp_path):
    (tmp_path / "other.hmm").write_bytes(content)
    with pytest.raises(ModelFileError, match=r"other\.hmm is not a spacy-hmmtag model"):
        Model.load(tmp_path / "other.hmm")


def test_a_path_without_a_file_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match="no model file"):
        Model.load(tmp_path / "missing.hmm")
    with pytest.raises(IsADirectoryError, match="is a folder"):
        Model.load(tmp_path)


def test_a_newer_format_asks_for_an_upgrade(data):
    with pytest.raises(ModelFileError, match=f"version {FORMAT_VERSION + 1}.*Upgrade"):
        Model.from_bytes(MAGIC + struct.pack("<I", FORMAT_VERSION + 1) + data[len(MAGIC) + 4 :])


def lexicon(*cells):
    *fields, counts = np.array(cells).T
    return [["word > tag", pack_cells(Cells(np.column_stack(fields), counts))]]


@pytest.mark.parametrize(
    ("part", "value", "message"),
    [
        ("settings", [], "settings are malformed"),
        ("settings", {"order": 9}, "'order' must be"),
        ("tags", pack_strings(["NN", "NN"]), "listed twice"),
        ("tags", pack_strings(["e\u0301"]), "not in NFC"),
        ("tags", pack_strings([f"T{n}" for n in range(limits.MAX_TAGS + 1)]), "at most"),
        ("symbols", pack_strings(["one"]), "out of range"),
        ("symbols", [pack_numbers(np.array([2])), pack_numbers(np.array([97]))], "wrong length"),
        ("symbols", [[2, [zlib.compress(bytes(10**6))]]] * 2, "wrong length"),
        ("symbols", [[2**50, [zlib.compress(b"")]]] * 2, "more than the limit"),
        ("tables", [["luck > tag", []]], "foreign"),
        ("tables", lexicon((1, 999, 1)), "out of range"),
        ("tables", lexicon((1, 1, 1), (1, 1, 1)), "listed twice"),
        ("tables", lexicon((1, 1, 0), (2, 1, 1)), "count is zero"),
        ("tables", lexicon((1, 1, 1)), "disagree"),
        (
            "guessers",
            [[0, pack_strings(["NN"]), *[pack_numbers(np.array([1]))] * 4], None],
            "agree",
        ),
    ],
)
def test_a_fault_behind_a_valid_checksum_is_refused(part, value, message):
    content = srsly.msgpack_loads(sound_body("default")) | {part: value}
    with pytest.raises(ModelFileError, match=message):
        Model.from_bytes(seal(srsly.msgpack_dumps(content)))


@pytest.mark.parametrize(
    "body", [b"", b"\xc1", b"\x91" * 5000, b"\xdd\xff\xff\xff\xff", b"\x01\x01"]
)
def test_a_body_that_is_no_messagepack_is_refused_and_leaves_no_trace(body):
    with pytest.raises(ModelFileError, match="damaged"):
        Model.from_bytes(seal(body))
    assert gc.isenabled()


def test_no_decoder_of_another_package_sees_the_file(data, monkeypatch):
    seen = []
    decoders = {"spy": lambda content, chain=None: seen.append(content) or content}
    monkeypatch.setattr(srsly.msgpack.msgpack_decoders, "get_all", lambda: decoders)
    Model.from_bytes(data)
    assert not seen
    srsly.msgpack_loads(data[HEADER.size :])
    assert seen


def test_a_model_too_large_to_open_is_not_saved(data, tmp_path, monkeypatch):
    path, model = tmp_path / "model.hmm", Model.from_bytes(data)
    size = packing.NUMBER_BYTES * packing.count_numbers(
        list(srsly.msgpack_loads(data[HEADER.size :]).values())
    )
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", size)
    model.save(path)
    assert Model.load(path).counts == model.counts
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", size - 1)
    with pytest.raises(ModelFileError, match="more than the limit"):
        Model.load(path)
    with pytest.raises(ValueError, match="could not be opened again"):
        model.save(path)
    assert path.read_bytes() == data
    monkeypatch.setattr(model_file, "MAX_UNPACKED_BYTES", len(data) - 1)
    with pytest.raises(ModelFileError, match="larger than the limit"):
        Model.load(path)


def test_the_fuzzer_s_models_have_every_table():
    bodies = [srsly.msgpack_loads(sound_body(preset)) for preset in PRESETS]
    fuzzed = {name for body in bodies for name, _ in body["tables"]}
    assert fuzzed == {name for stage in STAGES for name in stage.tables}


def test_fuzzed_files_are_refused_or_harmless():
    outcomes = Counter(map(try_seed, range(200)))
    assert min(outcomes["refused"], outcomes["used"]) > 30


def test_the_manual_states_the_limits_in_force():
    page = (Path(__file__).parents[3] / "docs" / "model-file.md").read_text("utf-8")
    stated = dict(re.findall(r"\| `(MAX_\w+)` \| ([\d,]+) \|", page))
    assert stated == {name: f"{n:,.0f}" for name, n in vars(limits).items() if name.isupper()}
