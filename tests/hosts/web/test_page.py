"""`hmmtag correct` in a real browser, by keyboard alone."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from spacy_hmmtag import Model, read_sentences

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Return a function that runs the command on a text, and returns its page and process."""
    monkeypatch.chdir(tmp_path)
    processes, problems = [], []

    def run(text, *flags):
        Path("a.txt").write_text(text, "utf-8")
        command = [sys.executable, "-m", "spacy_hmmtag", "correct", "a.txt", "--no-browser", *flags]
        processes.append(process := subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        address = next(
            found[0] for line in process.stderr if (found := re.search(r"http\S+", line))
        )
        page = browser.new_page()
        page.on("pageerror", problems.append)
        page.on("request", lambda sent: sent.url.startswith(address) or problems.append(sent.url))
        page.goto(address)
        page.wait_for_selector("#rows input")
        return page, process

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        yield run
    for process in processes:
        process.kill()
        process.communicate()
    assert not problems


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def cell(page, column, word):
    return page.get_by_label(f"{column} of word {word}", exact=True)


def column(name):
    return [[getattr(word, name) for word in each.words] for each in read_sentences("a.conllu")]


def test_a_corpus_from_nothing_survives_a_kill(start):
    text = "Dogs bark. Dogs sleep. Cats nap."
    page, process = start(text)
    press(page, "n", "Enter", "v", "Enter", "p", "u", "Enter", "Enter")
    expect(page.locator("#message")).to_have_text("Saved and learned sentence 1.")
    expect(cell(page, "UPOS", 1)).to_have_value("NOUN")
    process.kill()
    assert column("upos")[:2] == [["NOUN", "VERB", "PUNCT"], [None] * 3]
    press(page, "Control+Enter")
    expect(page.locator("#message")).to_contain_text("this was not saved")
    page, _ = start(text)
    expect(page.locator("#sentence")).to_have_text("Dogs sleep.")
    expect(page.locator("#progress")).to_have_text("1 of 3 done")


def test_choosing_going_back_undoing_and_saving(start):
    page, process = start("They saw wood. It fell.", "-m", "en", "--save", "my.hmm")
    cell(page, "XPOS", 2).focus()
    press(page, "v", "b", "Tab")
    expect(cell(page, "Lemma", 2)).to_have_value("saw")
    press(page, "PageDown")
    expect(page.locator("#sentence")).to_have_text("It fell.")
    press(page, "PageUp")
    expect(cell(page, "XPOS", 2)).to_have_value("VB")
    press(page, "Control+Enter")
    expect(page.locator("#progress")).to_have_text("1 of 2 done")
    assert column("lemma")[0] == ["they", "saw", "wood", "."]
    press(page, "Control+z")
    expect(page.locator("#progress")).to_have_text("0 of 2 done")
    assert column("lemma")[0] == [None] * 4
    cell(page, "UPOS", 3).focus()
    press(page, "Alt+ArrowDown")
    expect(cell(page, "UPOS", 3)).not_to_have_value("NOUN")
    press(page, "Control+z")
    expect(cell(page, "UPOS", 3)).to_have_value("NOUN")
    press(page, "Control+Enter")
    expect(page.locator("#progress")).to_have_text("1 of 2 done")
    process.terminate()
    assert process.wait(60) == 0
    assert Model.load("my.hmm").has_learned(["They", "saw", "wood", "."])


def test_splitting_and_joining(start):
    page, _ = start("New York sleeps alot we do", "-m", "en", "--pretokenized")
    cell(page, "Word", 4).focus()
    press(page, "Home", "ArrowRight", "Alt+s")
    expect(cell(page, "Word", 5)).to_have_value("lot")
    press(page, "ArrowUp", "ArrowUp", "ArrowUp", "Alt+j")
    expect(cell(page, "Word", 1)).to_have_value("New York")
    cell(page, "Word", 5).focus()
    press(page, "Alt+n")
    expect(page.locator("#after")).to_have_text("we do")
    assert column("form") == [["New York", "sleeps", "a", "lot"], ["we", "do"]]
    press(page, "Alt+m")
    expect(page.locator("#sentence")).to_have_text("New York sleeps alot we do")


def test_text_is_text_and_runs_in_its_own_direction(start):
    text = "IBM היא חברה גדולה וותיקה מאוד <b>x</b>"
    page, _ = start(text, "--pretokenized")
    expect(page.locator("#sentence")).to_have_text(text)
    first, second = (page.locator("#sentence span").nth(at).bounding_box() for at in (0, 1))
    assert first["x"] > second["x"]


def test_retyping_a_suggestion_makes_it_the_users(start):
    page, _ = start("Dogs bark.", "-m", "en")
    expect(cell(page, "UPOS", 1)).to_have_class("suggested")
    cell(page, "UPOS", 1).focus()
    press(page, "n", "o", "ArrowDown")
    expect(cell(page, "UPOS", 1)).to_have_value("NOUN")
    expect(cell(page, "UPOS", 1)).to_have_class("")


def test_a_double_click_does_not_accept_the_next_sentence_unseen(start):
    page, _ = start("Dogs bark. Cats nap. Birds sing.", "-m", "en")
    page.evaluate("for (const _ of [1, 2]) document.getElementById('accept').click()")
    expect(page.locator("#message")).to_contain_text("accept again")
    expect(page.locator("#sentence")).to_have_text("Cats nap.")
    assert column("upos")[1] == [None] * 3
    page.dblclick("#accept", delay=500)  # so the next sentence has come by the second click
    press(page, "Control+s")
    expect(page.locator("#message")).to_contain_text("Saved the model")
    expect(page.locator("#progress")).to_have_text("2 of 3 done")


def test_no_edit_is_dropped_in_silence(start):
    page, _ = start("Dogs bark. Cats nap.", "-m", "en")
    press(page, "PageDown")
    expect(page.locator("#sentence")).to_have_text("Cats nap.")
    cell(page, "Lemma", 1).fill("kitten")
    assert not page.evaluate("dispatchEvent(new Event('beforeunload', { cancelable: true }))")
    press(page, "PageUp")
    expect(page.locator("#sentence")).to_have_text("Dogs bark.")
    press(page, "Alt+m")
    expect(page.locator("#message")).to_contain_text("edits of the next sentence")
