"""A mapping from a model's own tags to UD tags."""

import re
from collections.abc import Mapping

import srsly

from spacy_hmmtag.util.tag_sets import UD_TAGS

TagMap = Mapping[str, str]

# In a config file these would start a comment, a section, a function or a value.
_UNWRITABLE_KEY = re.compile(r"^[#;\[@\s]|[:=\n]|\s$")


def read_tag_map(source: TagMap | str) -> dict[str, str]:
    """Return a validated tag map, given a mapping or the path of a JSON file that holds one."""
    tag_map = srsly.read_json(source) if isinstance(source, str) else source
    if not isinstance(tag_map, Mapping):
        raise ValueError(
            f"tag_map must map tags to UD tags, as in {{'NN': 'NOUN'}}, not {tag_map!r:.60}."
        )
    for tag, upos in tag_map.items():
        if upos not in UD_TAGS:
            raise ValueError(
                f"tag_map gives {tag!r} the value {upos!r:.60}, but token.pos_ takes only "
                f"{', '.join(UD_TAGS)}."
            )
    return dict(tag_map)


def check_config_can_hold(source: TagMap | str) -> None:
    """Refuse keys that spaCy would write to a config file, but then fail to read back."""
    if not isinstance(source, str) and (tags := list(filter(_UNWRITABLE_KEY.search, source))):
        raise ValueError(
            f"A spaCy config file cannot hold the tag_map keys {tags}. Give tag_map the path of "
            "a JSON file instead, or assign the mapping to the component's tag_map attribute."
        )
