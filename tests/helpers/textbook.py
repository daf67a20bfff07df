"""The textbook models in plain Python, from their equations, to check the kernels against."""

import math
from collections import Counter, defaultdict
from functools import cached_property
from statistics import median

EDGE = ""  # the tag before a sentence and after it


def log(probability):
    return math.log(probability) if probability else -math.inf


def normalised(weights):
    total = sum(weights.values())
    return {key: weight / total for key, weight in weights.items()}


def witten_bell(row, outcome, fallback, k):
    reserve = k * len(row)
    return (row[outcome] + reserve * fallback) / (row.total() + reserve) if row else fallback


def endings(word):
    """For words of letters, capitalised or not: the case, then with each longer ending."""
    sizes = range(min(len(word), 5) + 1)
    return [(word[0].isupper(), word[len(word) - size :].lower()) for size in sizes]


class Textbook:
    def __init__(self, sents, settings, guess=None):
        """`guess(word)` stands in for the guesser, which has no closed form."""
        self.settings, self._guess = settings, guess
        self.lexicon, self.following = defaultdict(Counter), defaultdict(Counter)
        self.after_word, self.on_arc = defaultdict(Counter), defaultdict(Counter)
        for sent in sents:
            tags = [tag for _, tag in sent]
            for history, tag in self.events(tags):
                for start in range(len(history) + 1):
                    self.following[history[start:]][tag] += 1
            for i, (word, tag) in enumerate(sent):
                self.lexicon[word][tag] += 1
                self.on_arc[tags[i - 1] if i else EDGE, tag][word] += 1
                if i:
                    self.after_word[sent[i - 1][0].lower()][tag] += 1
        self.totals = sum(self.lexicon.values(), Counter())
        self.tags = sorted(self.totals)
        self.prior = normalised({tag: count + 0.01 for tag, count in self.totals.items()})

    def events(self, tags):
        """Each tag with the `order - 1` tags before it."""
        width = self.settings.order - 1
        padded = [EDGE] * width + list(tags) + [EDGE] * self.settings.sentence_end
        return [(tuple(padded[i - width : i]), padded[i]) for i in range(width, len(padded))]

    def _rows(self, history):
        """The counts after no history, and then after ever more of this one."""
        starts = range(len(history), -1, -1)
        return [self.following.get(history[start:], Counter()) for start in starts]

    @cached_property
    def lambdas(self):
        """Deleted interpolation, with one vote for each order to begin with."""
        votes = [1] * self.settings.order
        for history, row in self.following.items():
            if len(history) == self.settings.order - 1:
                for tag, count in row.items():
                    held_out = [
                        (seen[tag] - 1) / (seen.total() - 1) if seen.total() > 1 else 0
                        for seen in self._rows(history)
                    ]
                    votes[held_out.index(max(held_out))] += count
        return [vote / sum(votes) for vote in votes]

    def transition(self, history, tag):
        method, k = self.settings.transition_smoothing, self.settings.transition_k
        rows, n_outcomes = self._rows(history), len(self.tags) + self.settings.sentence_end
        if method == "add_k":
            return (rows[-1][tag] + k) / (rows[-1].total() + k * n_outcomes)
        if method == "witten_bell":
            estimate = 1 / n_outcomes
            for row in rows:
                estimate = witten_bell(row, tag, estimate, k)
            return estimate
        # A history that was never seen is as good as the longest end of it that was.
        estimates = [row[tag] / row.total() for row in rows if row]
        if method == "none":
            return estimates[-1]
        estimates[0] = (rows[0][tag] + 1 / n_outcomes) / (rows[0].total() + 1)
        estimates += estimates[-1:] * (len(rows) - len(estimates))
        return sum(weight * p for weight, p in zip(self.lambdas, estimates, strict=True))

    def rare_words(self, limit):
        limit = max(limit, median(row.total() for row in self.lexicon.values()))
        return {word: row for word, row in self.lexicon.items() if row.total() <= limit}

    def unknown(self, word):
        """P(tag | word) for a word never seen."""
        method = self.settings.unknown
        if method == "all":
            return self.prior
        if method == "guesser":
            return self._guess(word)
        if method == "affix":
            estimate, rare = self.prior, self.rare_words(10)
            for ending in endings(word):
                row = Counter(
                    tag for other in rare if ending in endings(other) for tag in rare[other]
                )
                estimate = {tag: witten_bell(row, tag, estimate[tag], 2) for tag in self.tags}
            return estimate
        types = Counter(tag for row in self.rare_words(1).values() for tag in row)
        if method == "default_tag":
            return {self.settings.default_tag or max(self.tags, key=types.__getitem__): 1}
        open_tags = [tag for tag in types if types[tag] >= 0.005 * types.total()]
        return normalised({t: 1 if method == "open_uniform" else self.prior[t] for t in open_tags})

    def emission(self, word, tag):
        """P(word | tag). An unknown word's comes by Bayes' rule, as if it had been seen once."""
        smoothed = self.settings.emission_smoothing == "add_k"
        if word in self.lexicon or (smoothed and self.settings.unknown == "all"):
            k, count = self.settings.emission_k * smoothed, self.lexicon.get(word, {}).get(tag, 0)
            return (count + k) / (self.totals[tag] + k * len(self.lexicon))
        return self.unknown(word).get(tag, 0) / self.totals.total() / self.prior[tag]

    def arc_emission(self, word, left, tag):
        row, weight = self.on_arc[left, tag], self.settings.arc_weight
        if not row:
            return self.emission(word, tag)
        return weight * row[word] / row.total() + (1 - weight) * self.emission(word, tag)

    def log_joint(self, words, tags):
        """log P(words, tags)."""
        factors = [self.transition(history, tag) for history, tag in self.events(tags)]
        if self.settings.scoring == "arc":
            factors += map(self.arc_emission, words, [EDGE, *tags], tags)
        else:
            factors += map(self.emission, words, tags)
        return sum(map(log, factors))

    def score(self, words, tags):
        if self.settings.scoring != "mfm":
            return self.log_joint(words, tags)
        # Yuan (2012), equation 7.
        product = self.emission(words[0], tags[0]) * self.prior[tags[0]]
        for previous, word, left, tag in zip(words, words[1:], tags, tags[1:], strict=False):
            given_word = normalised({t: self.emission(word, t) * self.prior[t] for t in self.tags})
            row = self.after_word[previous.lower()]
            given_previous = witten_bell(row, tag, self.prior[tag], self.settings.mfm_k)
            product *= given_word[tag] * self.transition((left,), tag) / given_previous
        return log(product)
