"""A tiny French treebank with every column, written for these tests."""

from spacy_hmmtag import Model, Sentence, Word

# form: XPOS, UPOS, features, lemma
ENTRIES = {
    "il": ("Pp", "PRON", "Number=Sing|Person=3", "il"),
    "ils": ("Pp", "PRON", "Number=Plur|Person=3", "il"),
    "va": ("V", "VERB", "Number=Sing", "aller"),
    "vont": ("V", "VERB", "Number=Plur", "aller"),
    "chante": ("V", "VERB", "Number=Sing", "chanter"),
    "chantent": ("V", "VERB", "Number=Plur", "chanter"),
    "parlent": ("V", "VERB", "Number=Plur", "parler"),
    "aime": ("V", "VERB", "Number=Sing", "aimer"),
    "pleut": ("V", "VERB", "Number=Sing", "pleuvoir"),
    "à": ("P", "ADP", "", "à"),
    "de": ("P", "ADP", "", "de"),
    "le": ("D", "DET", "Number=Sing", "le"),
    "l'": ("D", "DET", "Number=Sing", "le"),
    "les": ("D", "DET", "Number=Plur", "le"),
    "port": ("N", "NOUN", "Number=Sing", "port"),
    "ports": ("N", "NOUN", "Number=Plur", "port"),
    "marché": ("N", "NOUN", "Number=Sing", "marché"),
    "marchés": ("N", "NOUN", "Number=Plur", "marché"),
    "chats": ("N", "NOUN", "Number=Plur", "chat"),
    "oiseau": ("N", "NOUN", "Number=Sing", "oiseau"),
    "m.": ("N", "NOUN", "Number=Sing", "monsieur"),
    "Noé": ("Np", "PROPN", "Number=Sing", "Noé"),
    "10 000": ("Num", "NUM", "", "10 000"),
    ".": ("F", "PUNCT", "", "."),
    ",": ("F", "PUNCT", "", ","),
}
CONTRACTIONS = {"au": ("à", "le"), "aux": ("à", "les"), "du": ("de", "le")}
# A bar is a cut without a space, and a tilde is a space inside a word.
TEXTS = [
    "Il va au port|.",
    "Ils vont aux marchés|.",
    "Il pleut|.",
    "L'|oiseau chante|, il pleut|.",
    "Les chats vont au marché|.",
    "M. Noé aime l'|oiseau du port|.",
    "Ils parlent de 10~000 chats|.",
    "Ils chantent|, les ports parlent|.",
]


def sentence(marked):
    text, words, at = marked.replace("|", "").replace("~", " "), [], 0
    for token in marked.replace("|", " ").split():
        token = token.replace("~", " ")
        start = text.index(token, at)
        at = start + len(token)
        for form in CONTRACTIONS.get(token, [token]):
            entry = ENTRIES.get(form) or ENTRIES[form.lower()]
            words.append(Word(form, *entry, start=start, end=at))
    return Sentence(words, text)


def sentences():
    return list(map(sentence, TEXTS))


def conllu(texts=TEXTS):
    blocks = []
    for each in map(sentence, texts):
        lines = [f"# text = {each.text}"]
        for number, word in enumerate(each.words, 1):
            token = each.text[word.start : word.end]
            if token in CONTRACTIONS and word.form == CONTRACTIONS[token][0]:
                lines.append(f"{number}-{number + 1}\t{token}" + "\t_" * 8)
            fields = [number, word.form, word.lemma, word.upos, word.tag, word.feats or "_"]
            misc = "SpaceAfter=No" if each.text[word.end : word.end + 1].strip() else "_"
            lines.append("\t".join(map(str, [*fields, int(number > 1), "dep", "_", misc])))
        blocks.append("\n".join(lines) + "\n\n")
    return "".join(blocks)


def model(**settings):
    trained = Model(**settings)
    trained.learn(sentences())
    return trained
