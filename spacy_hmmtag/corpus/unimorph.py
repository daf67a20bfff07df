"""UniMorph's features, such as `V;PST;3;SG`, as a UD tag and UD's features."""

import re
from functools import lru_cache

_UPOS = {"N": "NOUN", "V": "VERB", "PRO": "PRON", "ART": "DET", "COMP": "SCONJ", "CONJ": "CCONJ"}
_UPOS |= {tag: tag for tag in ("ADJ", "ADP", "ADV", "AUX", "DET", "INTJ", "NUM", "PART", "PROPN")}
# For each of UD's features, UniMorph's values. A value that is spelled otherwise has UD's after it.
_VALUES = {
    "Animacy": "ANIM INAN HUM NHUM",
    "Aspect": "IPFV:Imp PFV:Perf PROG PROSP HAB ITER",
    "Case": "NOM ACC GEN DAT INS VOC ERG ABS ABL ALL COM BEN ESS:Loc LOC TERM:Ter TRANS:Tra "
    "PRT:Par PRIV:Abe IN+ESS:Ine IN+ALL:Ill IN+ABL:Ela AT+ESS:Ade AT+ALL:All AT+ABL:Abl "
    "ON+ESS:Sup ON+ALL:Sbl ON+ABL:Del",
    "Definite": "DEF INDF:Ind",
    "Degree": "CMPR:Cmp SPRL:Sup",
    "Gender": "MASC FEM NEUT",
    "Mood": "IND SBJV:Sub IMP COND:Cnd OPT POT",
    "Number": "SG:Sing PL:Plur DU:Dual",
    "Person": "1 2 3",
    "Polarity": "NEG POS",
    "Tense": "PRS:Pres PST:Past FUT",
    "VerbForm": "NFIN:Inf FIN V.PTCP:Part V.CVB:Conv V.MSDR:Vnoun",
    "Voice": "ACT PASS MID CAUS:Cau",
}
_FEATURES = {
    own: (name, other or own.title())
    for name, values in _VALUES.items()
    for own, _, other in (value.partition(":") for value in values.split())
}


@lru_cache(maxsize=2**14)
def in_ud(features: str) -> tuple[str | None, str]:
    """Return the UD tag, or None if there is no part of speech, and the features that UD has."""
    upos = next(filter(None, map(_UPOS.get, re.split(r"[;.|(]", features))), None)
    pairs = dict(_FEATURES[each] for each in features.split(";") if each in _FEATURES)
    if "Mood" in pairs or (upos == "VERB" and "Person" in pairs):
        pairs.setdefault("VerbForm", "Fin")
    return upos, "|".join(f"{name}={value}" for name, value in sorted(pairs.items()))
