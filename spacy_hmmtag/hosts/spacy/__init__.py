"""The spaCy host. `registry` names its parts for configs, and `component` is the tagger."""

COUNT_ONCE = "spacy_hmmtag.count_once.v1"  # the registered name of `epochs.CountOnce`
