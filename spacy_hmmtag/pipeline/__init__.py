"""The spaCy host. `registry` names its parts for configs, and `component` is the tagger."""
