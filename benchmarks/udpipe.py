"""UDPipe 1, trained on a treebank's own splits. Training takes minutes, so the model is cached."""

from cache import CACHE
from splits import treebank_file
from ufal import udpipe

TOKENIZER = "epochs=20"
TAGGER = "iterations=10"
BRIEFLY = ("epochs=1", "iterations=1")  # good only for timing


def _sentences(path):
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(path.read_text("utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.push_back(sentence)
    return sentences


def trained(corpora, name, *, briefly=False):
    """Return UDPipe's tokenizer and tagger for the treebank called `name`."""
    path = CACHE / f"{name}{'-briefly' * briefly}.udpipe"
    options = BRIEFLY if briefly else (TOKENIZER, TAGGER)
    if not path.exists():
        train, dev = (_sentences(treebank_file(corpora, name, part)) for part in ("train", "dev"))
        model = udpipe.Trainer.train("morphodita_parsito", train, dev, *options, "none")
        CACHE.mkdir(exist_ok=True)
        path.write_bytes(model)
    return udpipe.Model.load(str(path))


def annotated(model, content, input_format):
    """Return the model's CoNLL-U for running text ("tokenize") or for gold words ("conllu")."""
    return udpipe.Pipeline(model, input_format, "", "none", "conllu").process(content)
