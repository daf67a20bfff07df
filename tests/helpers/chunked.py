"""A tiny English treebank with labelled trees, written for these tests."""

from spacy_hmmtag import Model, Sentence, Word

TREES = [
    "the/DET/3/det/B old/ADJ/3/amod/I dog/NOUN/4/nsubj/I sees/VERB/0/root/O a/DET/6/det/B "
    "cat/NOUN/4/obj/I",
    "a/DET/2/det/B bird/NOUN/3/nsubj/I sees/VERB/0/root/O us/PRON/3/obj/B",
    "we/PRON/2/nsubj/B like/VERB/0/root/O the/DET/4/det/B dog/NOUN/2/obj/I",
]
_ROWS = [[word.split("/") for word in tree.split()] for tree in TREES]
SENTENCES = [
    Sentence([Word(form, upos, upos, noun_chunk=label) for form, upos, *_, label in rows])
    for rows in _ROWS
]
TREEBANK = "\n".join(
    "".join(
        f"{number}\t{form}\t_\t{upos}\t_\t_\t{head}\t{relation}\t_\t_\n"
        for number, (form, upos, head, relation, _) in enumerate(rows, 1)
    )
    for rows in _ROWS
)
WORDS = ["the", "old", "cat", "sees", "a", "bird"]


def chunker(**settings):
    model = Model(**settings)
    model.learn(SENTENCES)
    return model
