"""Finds stretches that look like one name, such as `setup.py`. They are seldom cut."""

import re

_LETTER = r"[^\W\d_]"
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
    """,
    re.VERBOSE,
)
