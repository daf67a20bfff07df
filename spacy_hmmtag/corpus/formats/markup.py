"""What kind of mark-up a file has, and the refusal of the kinds that no reader knows."""

import re
from collections.abc import Sequence

NOTE_MARK = re.compile(r"\[?\d")  # raised text that starts like this is no part of a word

_PROLOGUE = r"(?:\s|<\?[^>]*>|<!--(?:[^-]|-(?!->))*-->|<!DOCTYPE[^>\[]*(?:\[[^\]]*\])?\s*>)*"
_ROOT = re.compile(_PROLOGUE + r"<(?:[\w.-]+:)?([^\W\d][\w.-]*)(\s[^<>]*)?/?>", re.IGNORECASE)
_AS_TEXT = "Save it as plain text"
_XML_FORMATS = {
    "ANNOTATION_DOCUMENT": ("an ELAN file", "In ELAN, export one tier as tab-delimited text"),
    "FoLiA": ("FoLiA XML", "Convert it to CoNLL-U"),
    "lift": ("a FLEx lexicon in LIFT", "Export its forms and lemmas as a table"),
}
_AS_TABLE = "Export the baseline as plain text, or the words and their tags as a table"
_OTHER_FORMATS = {
    r"\A\s*\{\\rtf": ("RTF", _AS_TEXT),
    r"<interlinear-text[\s>]": ("a FLEx interlinear text", _AS_TABLE),
    r"^(\S*\t)?Morphemes\t.*\n\t?Lex\. ": ("a FLEx interlinear text", _AS_TABLE),
    r"\A\\_sh |^\\(tx|t|lx) .*\n(.*\n){0,3}\\(mb|m|ge|g|ps|ft) ": ("a Toolbox file", _AS_TABLE),
    r'\AFile type = "ooTextFile"': ("a Praat TextGrid", "Export one tier as plain text"),
}


def root_of(sample: Sequence[str]) -> tuple[str, str]:
    """Return the name and the attributes of the element that the lines start with, or ""."""
    found = _ROOT.match("\n".join(sample))
    return (found[1], found[2] or "") if found else ("", "")


def foreign_format(sample: Sequence[str]) -> tuple[str, str] | None:
    """Return the name of a format that the lines are in and that is not read, with a way out."""
    text, (root, _) = "\n".join(sample), root_of(sample)
    for pattern, found in _OTHER_FORMATS.items():
        if re.search(pattern, text, re.MULTILINE):
            return found
    # Texts for language models have `<s>` round each line, and tagged text may too.
    is_xml = root not in ("", "s") and ("</" in text or "/>" in text)
    if is_xml or text.lstrip().startswith("<?xml"):
        other = f"XML that is not TEI (its root is <{root:.40}>)", "Convert it to TEI or plain text"
        return _XML_FORMATS.get(root, other)
    return None
