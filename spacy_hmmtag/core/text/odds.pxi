"""The odds of a yes-or-no decision at a gap, from the counts of its contexts.

Equation 24 of docs/models.md. Each context's estimate is smoothed towards its parent's, and adds
the weighted difference between their log odds.
"""

from libc.math cimport exp
from libc.stdint cimport uint64_t
from libc.string cimport memset

from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.memory cimport prefetch

cdef GapModel bind(contexts, features, weights) except *:
    """Return a list of `GapContext` as a struct.

    `features` names the kernel's features. `weights` has one for each context, and for the "prior".
    """
    cdef GapModel model
    cdef BoundContext* bound
    if len(contexts) > MAX_CONTEXTS:
        raise ValueError(f"A gap can have at most {MAX_CONTEXTS} contexts.")
    memset(&model, 0, sizeof(model))
    names = [None, *[context.name for context in contexts]]
    model.size, model.prior_factor = len(contexts), weights["prior"]
    for i, context in enumerate(contexts):
        bound = model.contexts + <size_t>i
        bound.features = [*map(features.index, context.name.split()), -1][:2]
        bound.parent = names.index(context.parent) - 1
        bound.strength, bound.factor = context.strength, weights[context.name]
        bound.is_lexical = context.is_lexical
        for character in context.name:
            bound.seed = mix(bound.seed, ord(character))
        if bound.parent < 0:
            model.prior_factor -= weights[context.name]
        else:
            model.contexts[bound.parent].factor -= weights[context.name]
    return model


cdef double sum_log_odds(const GapModel* model, const double* estimates) noexcept nogil:
    """Return z of equation 24, given the prior and then each context's estimate."""
    cdef double total = model.prior_factor * logit(estimates[0])
    cdef size_t i
    for i in range(model.size):
        if model.contexts[i].factor:
            total += model.contexts[i].factor * logit(estimates[i + 1])
    return total


cdef double probability_from(
    const GapModel* model, const Store* table, const uint64_t* features, double prior
) noexcept nogil:
    """Return the probability of a yes, from a table with the outcomes 0 for no and 1 for yes."""
    cdef const Row* rows[MAX_CONTEXTS]
    cdef size_t i
    for i in range(model.size):
        rows[i] = find_key(table, context_key(model, i, features))
    return probability_given(model, rows, prior)


cdef double probability_given(const GapModel* model, const Row** rows, double prior) noexcept nogil:
    cdef double estimates[MAX_CONTEXTS + 1]
    cdef double yes
    cdef size_t i
    estimates[0] = prior
    for i in range(model.size):
        yes = count_of(rows[i], 1) / <double>UNIT
        estimate(model, i, yes, rows[i].total / <double>UNIT - yes, estimates)
    return 1 / (1 + exp(-sum_log_odds(model, estimates)))


cdef bint is_ruled_out(
    GapModel* model, const Store* table, const uint64_t* features, double prior, double floor
) noexcept nogil:
    """Return True only if `probability_from` is at most `floor`. It is quick.

    Lexical contexts that never had a yes can only lower the odds. So the other contexts then
    decide, and those take so few values that their answer can be cached.
    """
    cdef const Row* rows[MAX_CONTEXTS]
    cdef uint64_t kind = <uint64_t>(prior * UNIT) << 32
    cdef size_t i
    for i in range(model.size):
        if model.contexts[i].is_lexical:
            prefetch(home(table, context_key(model, i, features)))
        else:
            kind = mix(kind, features[model.contexts[i].features[0]])
    if model.ruled_out[kind % N_RULED_OUT] != kind:
        for i in range(model.size):
            rows[i] = empty_row(table)
            if not model.contexts[i].is_lexical:
                rows[i] = find_key(table, context_key(model, i, features))
        if probability_given(model, rows, prior) > floor:
            return False
        model.ruled_out[kind % N_RULED_OUT] = kind
    for i in range(model.size):
        if model.contexts[i].is_lexical:
            if count_of(find_key(table, context_key(model, i, features)), 1):
                return False
    return True
