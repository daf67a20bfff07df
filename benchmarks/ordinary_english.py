"""The bundled model against en_core_web_sm: on ordinary sentences, on EWT, and on word forms."""

import re
from collections import Counter, defaultdict
from pathlib import Path

import spacy
from lemminflect import config
from lemminflect.codecs.InflectionLUCodec import InflectionLUCodec
from measuring import table
from spacy.tokens import Doc
from splits import treebank_file

from spacy_hmmtag import load, read_sentences

SENTENCES = Path(__file__).with_name("english_sentences.txt")
INFLECTED = ("NNS", "VBD", "VBG", "VBN", "VBZ", "JJR", "JJS")
OPEN_CLASSES = ("NN", "VB", "VBP", "JJ", *INFLECTED)  # lemmas of the rest follow conventions


def paragraphs():
    """Yield each text, its words' tags and lemmas by their offsets, and its sentences' ends."""
    for block in SENTENCES.read_text("utf-8").split("\n\n"):
        text, words, ends = "", {}, set()
        for line in (each for each in block.splitlines() if not each.startswith("#")):
            for form, tag, lemma, joined in re.findall(r"([^/ ~]+)/([^/ ~]+)/?([^ ~]*)(~?)", line):
                words[len(text), len(text) + len(form)] = tag, lemma or form.lower()
                text += form + " " * (not joined)
            ends.add(len(text) - 1)
        if text:
            yield text.strip(), words, ends


def errors(nlp):
    """Count the errors of each kind. A word that was not found counts only as a token."""
    found = Counter()
    for text, words, ends in paragraphs():
        doc = nlp(text)
        tokens = {(token.idx, token.idx + len(token)): token for token in doc}
        found["Tokens"] += len(words.keys() - tokens.keys())
        found["Sentence ends"] += len(ends ^ {each.end_char for each in doc.sents})
        for place in words.keys() & tokens.keys():
            (tag, lemma), token = words[place], tokens[place]
            found["Tags"] += tag not in ("_", token.tag_)
            found["Lemmas"] += tag in OPEN_CLASSES and lemma not in ("_", token.lemma_.lower())
    return found


def penn_accuracy(nlp, sentences):
    docs = (
        Doc(nlp.vocab, each.forms, sent_starts=[1] + [-1] * len(each.forms[1:]))
        for each in sentences
    )
    right = [
        token.tag_ == word.tag
        for doc, each in zip(nlp.pipe(docs), sentences, strict=True)
        for token, word in zip(doc, each.words, strict=True)
    ]
    return 100 * sum(right) / len(right)


def lemma_accuracy(model):
    """Return how many of lemminflect's forms there are, and the % that get one of its lemmas."""
    lemmas = defaultdict(set)
    for lemma, by_tag in InflectionLUCodec.load(config.inflection_lu_fn).items():
        for tag in INFLECTED * lemma.islower():
            for form in (each for each in by_tag.get(tag, ()) if each.isalpha() and each != lemma):
                lemmas[form, tag].add(lemma)
    found = model.annotate_sents([[pair] for pair in lemmas])
    right = sum(
        each.words[0].lemma in own for each, own in zip(found, lemmas.values(), strict=True)
    )
    return len(lemmas), 100 * right / len(lemmas)


def tables(corpora):
    """Yield the name and Markdown of the table "ordinary english"."""
    pipelines = load("en"), spacy.load("en_core_web_sm")
    counts = list(map(errors, pipelines))
    names = ("Tags", "Lemmas", "Tokens", "Sentence ends")
    rows = [[f"Errors in {name.lower()}", *(each[name] for each in counts)] for name in names]
    test = list(read_sentences(treebank_file(corpora, "EWT", "test")))
    rows.append(["Penn tags on EWT's test split, %", *(penn_accuracy(p, test) for p in pipelines)])
    n_forms, share = lemma_accuracy(pipelines[0].get_pipe("hmm_tagger").hmm)
    rows.append([f"Lemmas of lemminflect's {n_forms:,} tagged forms, %", share, ""])
    yield "ordinary english", table(["", "Bundled", "en_core_web_sm"], rows)
