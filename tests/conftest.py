import os
import signal
from pathlib import Path

import french as french_treebank
import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from spacy_hmmtag import Model
from spacy_hmmtag.hosts.cli.app import app

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

TOY_TEXT = """
the/DT/DET dog/NN/NOUN barks/VBZ/VERB ././PUNCT
a/DT/DET cat/NN/NOUN sleeps/VBZ/VERB ././PUNCT
dogs/NNS/NOUN bark/VBP/VERB loudly/RB/ADV ././PUNCT
the/DT/DET bark/NN/NOUN is/VBZ/AUX rough/JJ/ADJ ././PUNCT
cats/NNS/NOUN chase/VBP/VERB the/DT/DET red/JJ/ADJ ball/NN/NOUN ././PUNCT
the/DT/DET chase/NN/NOUN ended/VBD/VERB quickly/RB/ADV ././PUNCT
Mia/NNP/PROPN walked/VBD/VERB a/DT/DET dog/NN/NOUN ././PUNCT
we/PRP/PRON can/MD/AUX go/VB/VERB ././PUNCT
the/DT/DET can/NN/NOUN is/VBZ/AUX red/JJ/ADJ ././PUNCT
birds/NNS/NOUN sing/VBP/VERB in/IN/ADP 12/CD/NUM trees/NNS/NOUN ././PUNCT
"""


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keeps every test away from the user's own models, and from the internet."""
    folder = tmp_path_factory.getbasetemp() / "no-home"
    monkeypatch.setenv("HMMTAG_HOME", str(folder))
    monkeypatch.setenv("HMMTAG_MIRROR", "no mirror")
    return folder


@pytest.fixture
def toy_triples():
    """Sentences of (word, Penn tag, UD tag)."""
    lines = TOY_TEXT.strip().splitlines()
    return [[tuple(token.split("/")) for token in line.split()] for line in lines]


@pytest.fixture
def toy_sents(toy_triples):
    return [[(word, tag) for word, tag, _ in sent] for sent in toy_triples]


@pytest.fixture(scope="session")
def corpora():
    """The folder of public corpora that docs/benchmarks.md describes."""
    if not os.environ.get("HMMTAG_CORPORA"):
        pytest.skip("set HMMTAG_CORPORA to the folder of corpora")
    return Path(os.environ["HMMTAG_CORPORA"]).resolve()


@pytest.fixture
def french():
    """A model with every stage."""
    return french_treebank.model()


@pytest.fixture
def french_file(tmp_path):
    path = tmp_path / "french.conllu"
    path.write_text(french_treebank.conllu(), "utf-8")
    return path


@pytest.fixture
def hmmtag(tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder, and expects the exit `status`."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, input=None, status=0):
        result = CliRunner().invoke(app, list(arguments), input=input, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def bundled():
    """The English model, which a test must not change."""
    return Model.load("en")


CHINESE_TEXT = """
我们/r 喜欢/v 学习/v 中文/n 。/w
老师/n 喜欢/v 北京/ns 。/w
学生/n 在/p 北京/ns 学习/v 。/w
他/r 有/v ３/m 本/q 书/n 。/w
我们/r 在/p 学校/n 看/v 书/n 。/w
老师/n 有/v １２/m 个/q 学生/n 。/w
"""


@pytest.fixture
def chinese_sents():
    lines = CHINESE_TEXT.strip().splitlines()
    return [[tuple(token.split("/")) for token in line.split()] for line in lines]
