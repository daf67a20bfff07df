"""The default model of spacy-hmmtag in plain Python and NumPy, written to be read.

    python docs/reference_tagger.py TRAIN.conllu TEST.conllu

It goes in five steps: count, guess, score, decode, and learn from raw text. Equation numbers are
those of models.md. Tags are numbered, and tag 0 is the boundary before and after a sentence, so
a distribution over tags is a vector. Nothing is pruned: every word is scored with every tag.
"""

import re
import sys
import unicodedata
from collections import Counter, defaultdict
from functools import cache
from itertools import groupby
from zlib import crc32

import numpy as np

# A table's name lists what is counted: `lower-1 suffix > tag` counts a word's tag against the
# previous word in lower case and its own suffix.
LEXICON, CASELESS = "word > tag", "lower > tag"
UNIGRAMS, BIGRAMS, TRIGRAMS = NGRAMS = "> tag", "tag-1 > tag", "tag-2 tag-1 > tag"
TAG_BEFORE, TAG_AFTER = "word tag > tag-1", "word tag > tag+1"

# Each context table has a parent to be smoothed towards, and a weight for each frequency band:
# unknown, rare and frequent words. A parent comes before the tables that need it.
CONTEXT_TABLES = {
    "shape > tag": (UNIGRAMS, (0, 0.12, 0)),
    "suffix > tag": (UNIGRAMS, (0.07, 0, 0)),
    "lower-1 > tag": (UNIGRAMS, (-0.39, -0.49, 0)),
    "lower+1 > tag": (UNIGRAMS, (0, -0.3, 0)),
    "lower-2 > tag": (UNIGRAMS, (0, 0.13, 0)),
    "shape-1 > tag": (UNIGRAMS, (-0.4, -0.26, 0)),
    "shape+1 > tag": (UNIGRAMS, (-0.28, 0, 0)),
    "suffix-1 > tag": (UNIGRAMS, (0.2, 0, 0)),
    "lower+1 lower+2 > tag": ("lower+1 > tag", (0.15, 0.33, 0)),
    "shape-1 shape shape+1 > tag": ("shape > tag", (0.31, 0.16, 0)),
    "lower-1 shape > tag": ("shape > tag", (0.39, 0.49, 0)),
    "shape lower+1 > tag": ("shape > tag", (0.14, 0.3, 0)),
    "lower-1 suffix > tag": ("suffix > tag", (0.23, 0.28, 0.16)),
    "suffix lower+1 > tag": ("suffix > tag", (0.17, 0, 0.2)),
    "lower-1 lower > tag": (LEXICON, (0, 0.17, 0.22)),
    "lower lower+1 > tag": (LEXICON, (0, 0.22, 0)),
    "lower-2 lower > tag": (LEXICON, (0, 0, 0.28)),
    "lower lower+2 > tag": (LEXICON, (0, 0, 0.33)),
    "lower suffix+1 > tag": (LEXICON, (0, 0, 0.24)),
    "shape-1 lower shape+1 > tag": (LEXICON, (0.88, 0.46, 0)),
}
WEIGHTS = {
    LEXICON: (0.76, 0.86, 0.76),
    UNIGRAMS: (-0.57, -0.65, -0.57),  # negative, as in Bayes' rule: P(w | t) ∝ P(t | w) / P(t)
    TRIGRAMS: (0.51, 0.51, 0.51),
    TAG_BEFORE: (0, 0.32, 0.42),
    TAG_AFTER: (0, 0.34, 0.45),
} | {table: weights for table, (_, weights) in CONTEXT_TABLES.items()}
UNKNOWN, RARE, FREQUENT = range(3)
TINY = 1e-20  # stands in for a probability of 0 where it would be divided by

# 1. Count

BOUNDARY = {"word": "", "lower": "", "suffix": "", "shape": "", "tag": 0}
PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("’"): "'"}
URL = r"(?i)[a-z]{2,8}://.|www\.[\w-]+\.|[\w.-]+\.(com|org|net|edu|gov)(\.[a-z]{2})?(/|$)"
WIDE = "\u2e80"  # from here on, as in Han, one character says as much as a Latin suffix


def character_class(c):
    """x or X for a cased letter, d for a digit, n for a numeral, h for other letters, or itself."""
    tests = c.islower(), c.isupper(), c.isdecimal(), c.isnumeric(), c.isalpha(), True
    return ("xXdnh" + c)[tests.index(True)]


@cache
def spellings(text):
    """A word as written -> the four spellings that tables are keyed on."""
    word = unicodedata.normalize("NFC", text).translate(PLAIN)
    # Addresses and long numbers seldom recur, so each kind is counted as one word.
    if re.match(URL, word):
        word = "<url>"
    elif re.match(r"[^@]+@[^\W\d_]", word):
        word = "<email>"
    elif len(re.findall(r"\d", word)) >= 5:
        word = re.sub(r"\d", "0", word)
    lower, shape = "".join(c.lower()[0] for c in word), ""
    for kind, characters in groupby(word, character_class):  # Paris: Xx, NATO: XX, 3.14: d.dd
        run = list(characters)
        longest = 4 if kind == "d" or run[0] >= WIDE else 2 if kind == "X" else 1
        shape += kind * min(len(run), longest)
    shape = shape if len(shape) <= 6 else shape[:5] + shape[-1]
    suffix = lower[-1:] if word[-1:] >= WIDE else lower[-2:]
    return {"word": word, "lower": lower, "suffix": suffix, "shape": shape}


def capitals(word):
    """A word's spellings -> 0 if it has no initial capital, 1 for Paris, 2 for NATO."""
    return word["shape"].startswith("X") + word["shape"].startswith("XX")


@cache
def fields(table):
    """A table's name -> its key and outcome: "lower-1 > tag" -> [("lower", -1)], [("tag", 0)]."""
    found = [(name, int(shift or 0)) for name, shift in re.findall(r"([a-z]+)([+-]\d)?", table)]
    return found[:-1], found[-1:]


def read(wanted, words, i):
    """The values of these (field, offset) pairs, seen from position i of a sentence."""
    return tuple((words[i + d] if 0 <= i + d < len(words) else BOUNDARY)[f] for f, d in wanted)


def count(sentences, tags):
    """Sentences of (word, tag) -> the gold counts, as counts[table, *key][tag number]."""
    counts = defaultdict(Counter)
    for sentence in sentences:
        words = [spellings(text) | {"tag": tags.index(tag)} for text, tag in sentence]
        for table in (*NGRAMS, LEXICON, CASELESS, TAG_BEFORE, TAG_AFTER, *CONTEXT_TABLES):
            key, outcome = fields(table)
            for i in range(len(words) + (table in NGRAMS)):  # n-grams count the sentence's end too
                counts[(table, *read(key, words, i))][read(outcome, words, i)[0]] += 1
    return counts


def witten_bell(counts, parent, k):
    """Equation 4: a row of counts and a simpler estimate -> the smoothed distribution.

    The more distinct outcomes a row has, the likelier a new one is, so the more the parent gets.
    """
    reserve = k * max(np.minimum(counts, 1).sum(), 1)  # a raw count under 1 is part of an outcome
    return (counts + reserve * parent) / (counts.sum() + reserve) if reserve else parent


def softmax(scores):
    """Scores -> probabilities in proportion to their exponentials."""
    return np.exp(scores - np.logaddexp.reduce(scores))


class Tagger:
    """The counts, and the scores that follow from them."""

    def __init__(self, sentences, weights=WEIGHTS):
        """Learn from a list of sentences of (word, tag)."""
        self.tags = ["", *sorted({tag for sentence in sentences for _, tag in sentence})]
        self.weights, self.gold = weights, count(sentences, self.tags)
        self.tag_counts = np.append(0, self.row(UNIGRAMS)[1:])  # without the ends of sentences
        self.bigrams = np.array([self.row(BIGRAMS, left) for left in range(len(self.tags))])
        self.fit_guesser()
        self.estimate(raw={})

    def row(self, *key):
        """A table's name and a key -> the gold count of each tag."""
        row = np.zeros(len(self.tags))
        for tag, n in self.gold.get(key, {}).items():
            row[tag] = n
        return row

    # 2. Guess a word's tag from its spelling

    def commonest(self, counts):
        """Counts by tag -> the commonest tag, or "". A checksum settles ties, favouring none."""
        tied = [self.tags[t] for t in np.flatnonzero(counts == counts.max()) if counts[t]]
        return min(tied, key=lambda tag: crc32(tag.encode()), default="")

    def tag_of(self, lower):
        """A string in lower case -> its commonest tag as a word, or "" if it is no known word."""
        return self.commonest(self.row(CASELESS, lower)) if (CASELESS, lower) in self.gold else ""

    def features(self, word):
        """The features of equation 8: a word's spellings -> a list of tuples."""
        s, n, case = word["lower"], len(word["lower"]), capitals(word)
        wide = s[-1:] >= WIDE
        found = [("bias",), ("shape", word["shape"]), ("length", min(n, 12), case)]
        found += [("suffix", s[-k:]) for k in range(1, min(n, 6) + 1)]
        found += [("prefix", s[:k]) for k in range(1, min(n, 4) + 1)]
        found += [("cased suffix", s[-k:], case) for k in range(1, min(n, 3) + 1) if not wide]
        found += [("inner", s[-k:][:3]) for k in range(4, min(n, 7))]  # a suffix before others
        if wide:
            found += [("first", s[0], n), ("last", s[-1], n), ("repeats", *map(s.index, s[:6]))]
            found += [("character", c) for c in s[:6]]
        # The tags of known words inside this one: walk in walked, happy in unhappy.
        other_casings = self.row(CASELESS, s) - self.row(LEXICON, word["word"])
        found.append(("other casing", self.commonest(other_casings), case))
        cuts = range(1, min(4, n - (1 if wide else 3)) + 1)
        stems = [(cut, tag) for cut in cuts if (tag := self.tag_of(s[:-cut]))]
        found += [("longest stem", tag, case) for _, tag in stems[:1]]
        for cut, tag in stems:
            found += [("stem", tag, cut, case, n * wide), ("stem and suffix", tag, s[-cut:])]
            found += [("stem and tail", tag, cut, self.tag_of(s[-cut:]))] if wide else []
        tails = [(cut, tag) for cut in cuts if (tag := self.tag_of(s[cut:]))]
        found += [("tail", tag, cut, case, n * wide) for cut, tag in tails]
        if "-" in s[:-1]:
            found.append(("last part", self.tag_of(s[s.rindex("-", 0, -1) + 1 :])))
        return found

    def fit_guesser(self):
        """Fit equation 8 by AdaGrad to the rarer words, as unknown words are most like those.

        Every feature gets a weight for every tag. The package keeps fewer for a large lexicon.
        """
        rows = {key[1]: self.row(*key) for key in self.gold if key[0] == LEXICON}
        totals = [row.sum() for row in rows.values() for _ in row.nonzero()[0]]
        limit = max(25, np.median(totals))  # so that there are examples even if no word is rare
        words = [word for word, row in rows.items() if row.sum() <= limit]
        words.sort(key=lambda word: crc32(word.encode()))  # a shuffle that is the same every time
        examples = [(self.features(spellings(w)), rows[w][1:] / rows[w].sum()) for w in words]
        self.theta = defaultdict(lambda: np.zeros(len(self.tags) - 1))  # none for the boundary
        squares = defaultdict(lambda: 0.7)  # a start above 0 keeps the first steps small
        for features, target in examples * 4:  # four passes
            gradient = softmax(sum(self.theta[f] for f in features)) - target
            for f in features:
                squares[f] += gradient**2
                self.theta[f] -= 0.18 * gradient / np.sqrt(squares[f])

    def guess(self, word):
        """Equation 8: a word's spellings -> the probability of each tag."""
        scores = sum(self.theta[f] for f in self.features(word) if f in self.theta)
        return np.append(0, softmax(scores))

    # 3. Score

    def estimate(self, raw):
        """Equation 4: keep these raw counts, and set log P(t | t-2, t-1) and the prior P(t)."""
        self.raw, n = raw, len(self.tags)
        raw_tags = np.append(0, raw.get((UNIGRAMS,), np.zeros(n))[1:])
        # Raw counts repeat the model's own errors, so they must not outweigh the gold counts.
        damping = min(1, 0.3 * self.tag_counts.sum() / max(raw_tags.sum(), TINY))
        totals = (self.tag_counts + damping * raw_tags)[1:] + 0.01
        self.prior = np.append(0, totals / totals.sum())
        self.log_transition = np.zeros((n, n, n))
        for a, b in np.ndindex(n, n):
            p = np.full(n, 1 / n)
            for key in (UNIGRAMS,), (BIGRAMS, b), (TRIGRAMS, a, b):
                p = witten_bell(self.row(*key) + damping * raw.get(key, 0), p, k=3)
            self.log_transition[a, b] = np.log(p)

    def weight(self, term, word):
        """A term's name and a word's spellings -> the weight for that word's frequency band."""
        seen = sum(self.gold.get((LEXICON, word["word"]), {}).values())
        return self.weights[term][UNKNOWN if not seen else RARE if seen <= 5 else FREQUENT]

    def lexicon(self, word, is_first):
        """Equation 7: a word's spellings, and whether it opens the sentence -> P(t | w)."""
        own = self.row(LEXICON, word["word"])
        counts = own.copy()
        # If other words hardly have this word's tags, context would always prefer a guessed one.
        on_others = (self.tag_counts - own)[own > 0]
        tags_are_new = own.any() and on_others.max() < min(10, 0.001 * self.tag_counts.sum())
        if own.sum() <= 10 and not tags_are_new:
            counts += self.guess(word)  # worth one count, so it fades as the word's own grow
        if own.sum() <= 25 and (raw := self.raw.get((LEXICON, word["word"]))) is not None:
            counts += raw / max(raw.sum(), 1)  # at most one count
        if capitals(word) == 2 or (capitals(word) and is_first):  # these capitals say little
            other_casings = self.row(CASELESS, word["lower"]) - own
            counts += other_casings * 2 / max(other_casings.sum(), 2)  # at most two counts
        return counts / counts.sum()

    def word_scores(self, words, i):
        """Equations 7 and 9, weighted: a sentence and a position -> a score for each tag there."""
        lexicon = self.lexicon(words[i], is_first=i == 0)
        p = {LEXICON: np.maximum(lexicon, TINY), UNIGRAMS: np.maximum(self.prior, TINY)}
        terms = {table: np.log(p[table]) for table in p}
        for table, (parent, _) in CONTEXT_TABLES.items():
            counts = self.row(table, *read(fields(table)[0], words, i))
            p[table] = witten_bell(counts, p[parent], k=4 if parent == UNIGRAMS else 3)
            terms[table] = np.log(p[table] / p[parent])  # only what the parent does not yet say
        scores = sum(self.weight(table, words[i]) * term for table, term in terms.items())
        return np.where(lexicon > 0, scores, -np.inf)  # context cannot add a tag to the lexicon's

    def neighbour_scores(self, table, word):
        """Equation 10, weighted: a word's spellings -> scores[its tag, the neighbouring tag]."""
        pairs = self.bigrams.T if table == TAG_BEFORE else self.bigrams
        terms = np.zeros_like(pairs)
        for tag in self.gold.get((LEXICON, word["word"]), ()):  # other tags have no counts: 0
            parent = np.maximum(pairs[tag] / pairs[tag].sum(), TINY)
            terms[tag] = np.log(witten_bell(self.row(table, word["word"], tag), parent, 3) / parent)
        return self.weight(table, word) * terms

    def lattice(self, sentence):
        """Equation 6: n words -> n + 1 arrays, the last for the end of the sentence.

        steps[i][a, b, c] is what a path gains by the tag c at position i, after the tags a and b.
        """
        words = [spellings(text) for text in sentence]
        transition = self.weights[TRIGRAMS][FREQUENT] * self.log_transition
        steps = np.array([transition] * (len(words) + 1))
        for i, word in enumerate(words):
            steps[i] += self.word_scores(words, i)
            steps[i] += self.neighbour_scores(TAG_BEFORE, word).T
            steps[i + 1] += self.neighbour_scores(TAG_AFTER, word)
        steps[-1, :, :, 1:] = -np.inf  # only the boundary may follow the last word
        return steps

    def tag(self, sentence):
        """A list of words -> a list of tags."""
        return [self.tags[tag] for tag in viterbi(self.lattice(sentence))]


# 4. Decode. A state is the last two tags, which is all that the next step depends on.


def start(steps):
    """The score of each state before the first word: only (boundary, boundary) is possible."""
    scores = np.full(steps.shape[2:], -np.inf)
    scores[0, 0] = 0
    return scores


def viterbi(steps):
    """Equation 11: a lattice -> the tag numbers of its best path."""
    delta, backpointers = start(steps), []
    for step in steps:
        scores = delta[:, :, None] + step  # [a, b, c]: from the state (a, b) to the state (b, c)
        delta = scores.max(axis=0)
        backpointers.append(scores.argmax(axis=0))
    path = [0, delta[:, 0].argmax()]  # backwards: the closing boundary, then the last word's tag
    for back in reversed(backpointers):
        path.append(back[path[-1], path[-2]])
    return path[::-1][2:-1]  # without the boundaries


def forward_backward(steps):
    """Equation 12: a lattice -> xi[i][a, b, c], the probability that a path takes that step."""
    log_sum = np.logaddexp.reduce  # where Viterbi takes the best path, this adds them all up
    alpha, beta = [start(steps)], [np.zeros(steps.shape[2:])]
    for step in steps:
        alpha.append(log_sum(alpha[-1][:, :, None] + step, axis=0))
    for step in steps[::-1]:
        beta.insert(0, log_sum(step + beta[0], axis=2))
    log_z = log_sum(alpha[-1], axis=None)
    before, after = np.array(alpha[:-1]), np.array(beta[1:])  # [i, a, b] and [i, b, c]
    return np.exp(before[:, :, :, None] + steps + after[:, None, :, :] - log_z)


# 5. Learn from raw text


def expected_counts(tagger, sentences):
    """Equation 14: lists of words -> raw counts, as counts[table, *key][tag number].

    Where `count` adds 1 for the tag that is there, this adds each tag's probability.
    """
    n = len(tagger.tags)
    counts, trigrams = defaultdict(lambda: np.zeros(n)), np.zeros((n, n, n))
    for sentence in sentences:
        xi = forward_backward(tagger.lattice(sentence))
        trigrams += xi.sum(axis=0)
        for text, gamma in zip(sentence, xi[:-1].sum(axis=(1, 2)), strict=True):
            counts[LEXICON, spellings(text)["word"]] += gamma
    for a, b in np.ndindex(n, n):
        for key in (UNIGRAMS,), (BIGRAMS, b), (TRIGRAMS, a, b):
            counts[key] += trigrams[a, b]
    return dict(counts)


def baum_welch_step(tagger, sentences):
    """The E-step, then the M-step: the raw counts of these sentences replace any earlier ones.

    The package also collects raw-text features for a second guesser, and counts the text with its
    best tags into the context tables. This file leaves both out.
    """
    tagger.estimate(raw=expected_counts(tagger, sentences))


def read_conllu(path):
    """A CoNLL-U file -> sentences of (word, UPOS tag)."""
    with open(path, encoding="utf-8-sig") as file:
        blocks = re.split(r"\n\s*\n", file.read())
    tables = [[line.split("\t") for line in block.split("\n")] for block in blocks]
    # Comments, ranges such as 1-2 and empty nodes such as 1.1 are not words.
    sentences = [[(row[1], row[3]) for row in rows if row[0].isdigit()] for rows in tables]
    return [sentence for sentence in sentences if sentence]


def main(train, test):
    """Learn from one CoNLL-U file, and print the percentage of the other's words tagged right."""
    tagger, right = Tagger(read_conllu(train)), []
    for sentence in read_conllu(test):
        words, gold = zip(*sentence, strict=True)
        right += [tag == answer for tag, answer in zip(tagger.tag(words), gold, strict=True)]
    print(f"UPOS accuracy on {len(right)} words, in percent: {100 * np.mean(right):.2f}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("Usage: python reference_tagger.py TRAIN.conllu TEST.conllu")
    main(*sys.argv[1:])
