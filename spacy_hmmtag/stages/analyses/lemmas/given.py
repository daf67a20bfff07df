"""Makes a word's tags and features fit the lemma that the caller gave it."""

from dataclasses import replace

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.tagged import TaggedBatch
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.analyses.kernels import Lemmatizer
from spacy_hmmtag.util.tag_sets import UD_TAGS


def refitted(workspace: Workspace, tagged: TaggedBatch) -> Batch | None:
    """Return the batch with more of its values fixed, or None if all fit the given lemmas.

    A word whose predicted lemma is another takes the likeliest analysis that has the given one.
    """
    batch = tagged.batch
    unknown = [None] * len(batch.words)
    fixed = [list(each or unknown) for each in (batch.tags, batch.upos, batch.feats)]
    tags, upos, is_changed = tagged.own_names(), tagged.upos_names(), False
    for at, (lemma, found) in enumerate(zip(batch.lemmas or (), tagged.lemmas or (), strict=True)):
        if lemma in (None, found):
            continue
        given, ranked = [column[at] for column in fixed], []
        for word_class, tag, feats, count in workspace.part(Lemmatizer).analyses_with(
            batch.words[at], lemma
        ):
            values = (
                tag or (word_class if word_class in workspace.tag_names else ""),
                word_class if word_class in UD_TAGS else "",
                feats,
            )
            if all(a in (None, b) or b in ("", "?") for a, b in zip(given, values, strict=True)):
                ranked.append((word_class in (tags[at], upos[at]), tag == tags[at], count, values))
        best = max(ranked)[-1] if ranked else ()
        for column, value, blank in zip(fixed, best, ("", "", "?"), strict=False):
            if column[at] is None and value != blank:
                column[at], is_changed = value, True
    if not is_changed:
        return None
    own, classes, features = (None if each == unknown else each for each in fixed)
    return replace(batch, tags=own, upos=classes, feats=features)
