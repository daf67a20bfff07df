"""A sentence's other columns stay valid through any splits and joins."""

from contextlib import suppress

import conllu
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_hmmtag.hosts.web.draft import SentenceDraft

BLOCK = """# sent_id = 7
# text = Noé va au grand port.
# gloss = Noah goes to the big harbour
1 Noé Noé PROPN N _ 2 nsubj 2:nsubj Name=Yes
2 va aller VERB V Number=Sing 0 root 0:root _
2.1 va aller VERB V _ _ _ 2:conj _
3-4 au _ _ _ _ _ _ _ _
3 à à ADP P _ 6 case 6:case _
4 le le DET D _ 6 det 6:det _
5 grand grand ADJ A _ 6 amod 6:amod _
6 port port NOUN N _ 2 obl 2:obl|2.1:obl SpaceAfter=No
7 . . PUNCT F _ 2 punct 2:punct _
"""
BLOCK = "".join(x if x[0] == "#" else x.replace(" ", "\t") for x in BLOCK.splitlines(True))


def columns(draft, *numbers):
    rows = (line.split("\t") for line in draft.written().splitlines() if line[0] != "#")
    return [" ".join(row[at] for at in numbers) for row in rows]


def test_an_untouched_sentence_is_written_as_it_was():
    assert SentenceDraft.parsed(BLOCK).written() == BLOCK


def test_a_split_word_is_two_tokens_unless_its_parts_are_respelled():
    (draft := SentenceDraft.parsed(BLOCK)).split_word(0, 2)
    assert columns(draft, 0, 1, 3, 6, 9)[:3] == [
        "1 No _ 3 Name=Yes|SpaceAfter=No",
        "2 é _ 1 _",
        "3 va VERB 0 _",
    ]
    (draft := SentenceDraft.parsed(BLOCK)).split_word(5, 2)
    draft.words[5].form = "pour"
    assert columns(draft, 0, 1, 9)[-4:] == ["6-7 port SpaceAfter=No", "6 pour _", "7 rt _", "8 . _"]
    assert draft.comment("text") == "Noé va au grand port."


def test_joined_words_take_the_higher_place_in_the_tree():
    (draft := SentenceDraft.parsed(BLOCK)).join_words(4)
    draft.join_words(2)
    assert columns(draft, 0, 1, 6, 7, 9)[3:5] == [
        "3 au 4 case _",
        "4 grand port 2 obl SpaceAfter=No",
    ]


def test_joined_words_keep_the_misc_of_both():
    grand, port = (draft := SentenceDraft.parsed(BLOCK)).words[4:6]
    grand.misc, port.misc = "Gloss=big|Lang=fr", "Gloss=harbour|Lang=fr|Ref=2|SpaceAfter=No"
    draft.join_words(4)
    assert set(grand.misc.split("|")) == {"Gloss=big+harbour", "Lang=fr", "Ref=2", "SpaceAfter=No"}


def test_joined_sentences_have_one_root_and_keep_a_paragraphs_start():
    (draft := SentenceDraft.parsed(BLOCK)).join_sentence(SentenceDraft.parsed(f"# newpar\n{BLOCK}"))
    assert columns(draft, 0, 6, 8, 9)[9:11] == ["8 9 9:nsubj NewPar=Yes|Name=Yes", "9 2 2:dep _"]
    rest = draft.split_sentence(7)
    assert rest.written().startswith("# newpar\n")
    assert columns(rest, 0, 6, 8, 9) == columns(SentenceDraft.parsed(BLOCK), 0, 6, 8, 9)


def test_a_corrected_word_corrects_the_text():
    (draft := SentenceDraft.parsed(BLOCK)).words[4].form = "petit"
    assert "# text = Noé va au petit port.\n" in draft.written()


def test_what_cannot_be_done_is_explained():
    with pytest.raises(ValueError, match="words of 'au' to each other"):
        SentenceDraft.parsed(BLOCK).join_words(1)
    with pytest.raises(ValueError, match="another document"):
        SentenceDraft.parsed(BLOCK).join_sentence(SentenceDraft.parsed(f"# newdoc id = 2\n{BLOCK}"))


ACTIONS = st.sampled_from(["split_word", "join_words", "split_sentence", "join_sentence"])


@settings(max_examples=300)
@given(st.lists(st.tuples(ACTIONS, st.integers(0, 13), st.integers(0, 3)), max_size=8))
def test_any_edits_leave_trees_whose_tokens_spell_the_text(edits):
    drafts = [SentenceDraft.parsed(BLOCK), SentenceDraft.parsed(BLOCK)]
    for action, word, offset in edits:
        draft = drafts[at := offset % len(drafts)]
        word %= len(draft.words)
        with suppress(ValueError):
            if action == "split_sentence":
                drafts.insert(at + 1, draft.split_sentence(word))
            elif action == "join_sentence" and drafts[at + 1 :]:
                draft.join_sentence(drafts.pop(at + 1))
            elif action != "join_sentence":
                getattr(draft, action)(*(word, offset)[: 1 + (action == "split_word")])
    texts = []
    for draft in drafts:
        (parsed,) = conllu.parse(draft.written())
        words = parsed.filter(id=lambda each: isinstance(each, int))
        assert [word["id"] for word in words] == list(range(1, len(words) + 1))
        assert [word["deprel"] for word in words if word["head"] == 0] == ["root"]
        assert len(conllu.parse(words.to_tree().serialize())[0]) == len(words)
        nodes = {0, *(row["id"] for row in parsed)}
        assert all(head in nodes - {row["id"]} for row in words for _, head in row["deps"])
        assert parsed.metadata["text"] == SentenceDraft.parsed(draft.written()).text
        texts.append(parsed.metadata["text"])
    assert "".join(texts).replace(" ", "") == "Noévaaugrandport." * 2
