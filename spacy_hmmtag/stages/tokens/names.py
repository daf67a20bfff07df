"""Finds stretches that look like one name, such as `setup.py`. They are seldom cut."""

import re

_LETTER = r"[^\W\d_]"
_PART = r"[\w.-]{1,63}"
# From the root, a home, this folder or a drive; or with a file's extension, unlike `and/or`.
_PATH = rf"""
    (?:~|\.\.?|/{_LETTER}[\w.-]{{0,62}})(?:/{_PART}){{1,16}}
  | [A-Z]:(?:\\{_PART}){{1,16}}
  | (?:{_PART}/){{1,16}}[\w-]{{2,63}}\.[a-z]{{1,4}}\b
"""
# Each group is a kind of name, whose counts say whether a treebank cuts it. Saved keys hold its
# number, so add only at the end. Every repetition that may fail is bounded.
NAMES = re.compile(
    rf"""
    (?<![\w.@/-])(?:
        ((?:[\w-]{{2,63}}\.){{1,4}}[a-z][a-z\d]{{1,3}})(?<!\d\.[a-z]{{2}})(?![\w@/]|\.\w)
      | (@{_LETTER}\w*)
      | (\#\w{{0,30}}{_LETTER}\w*)
      | ([a-zA-Z]{{1,4}}\d[a-zA-Z\d]*)
      | ([a-zA-Z](?:\+\+|\#))(?![\w+#])
    )
    | ^([:;=]['^o-]?[()\[\]DPpOo/\\|*]|<3|\^_?\^|[-oO]_[-oO])$
    | (?<![\w./\\<:-])((?:{_PATH})(?<=\w)[/\\]?)
    """,
    re.VERBOSE,
)
