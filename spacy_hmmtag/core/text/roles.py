"""What a chunk's spelling alone says of its part in a sentence, in any language."""

import re

_CITATION = r"(?:\[\d{1,3}(?:[,–-]\d{1,3})*\])+"
_ROMAN = r"(?=[IVX])X{0,3}(?:IX|IV|V?I{0,3})"
# The groups are named after the members of `Role`, in `chunks.pxd`. The first that fits is taken.
ROLES = re.compile(
    rf"""
    (?P<opening>[(\[{{«‹„¿¡])
    | (?P<closing>[)\]}}»›”][.,]?|[,;:]|(?:\.|[!?]+)["”’»)]*)
    | (?P<quote>["“][.,]?)
    | (?P<citation>{_CITATION})
    | (?P<label>\(?(?:\d{{1,3}}(?:\.\d{{1,3}})*|{_ROMAN}|[a-z])(?:\.\)?|\)))
    | (?P<initials>[^\w°]*(?:(?:[^\W\d_]{{1,2}}\.-?){{2,}}|[^\W\d_]\.))
    """,
    re.VERBOSE,
)
