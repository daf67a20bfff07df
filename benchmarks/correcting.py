"""The time in Chromium from accepting a sentence in `hmmtag correct` to the frame with the next."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from measuring import table
from playwright.sync_api import sync_playwright
from splits import treebank_file

N_SENTENCES = 100
READING_SECONDS = 0.3  # before an edit, and again before accepting
# A task that is queued from a frame's callback runs once that frame is drawn.
ACCEPT = """() => new Promise((done) => {
  const [started, message] = [performance.now(), document.getElementById("message")];
  const stop = () => done([performance.now() - started, message.textContent]);
  new MutationObserver((_, observer) => {
    if (!message.textContent) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(stop));
  }).observe(message, { childList: true });
  document.getElementById("accept").click();
})"""


def times(page, path, *flags):
    """Return the seconds until the page is served, and the milliseconds of each acceptance."""
    command = [sys.executable, "-m", "spacy_hmmtag", "correct", path, "--no-browser", *flags]
    started, found = time.perf_counter(), []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(m[0] for line in process.stderr if (m := re.search(r"http\S+", line)))
            start_up = time.perf_counter() - started
            page.goto(address)
            for _ in range(N_SENTENCES):
                time.sleep(READING_SECONDS)
                page.get_by_label("Lemma of word 1", exact=True).fill("x")
                page.keyboard.press("Tab")
                time.sleep(READING_SECONDS)
                milliseconds, message = page.evaluate(ACCEPT)
                assert message.startswith("Saved"), message
                found.append(milliseconds)
        finally:
            process.kill()
    return start_up, sorted(found)


def tables(corpora):
    """Yield the name and Markdown of the table "correcting"."""
    train, rows = treebank_file(corpora, "EWT", "train"), []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        tagged, raw = Path(folder, "tagged.conllu"), Path(folder, "raw.txt")
        shutil.copyfile(train, tagged)
        raw.write_text("".join(re.findall("# text = (.*\n)", train.read_text("utf-8"))), "utf-8")
        for label, *arguments in (
            ("Annotated, with no model", tagged),
            ("Raw text, with `-m en`", raw, "-m", "en"),
        ):
            start_up, found = times(page, *arguments)
            shown = median(found), found[len(found) * 95 // 100], found[-1]
            rows.append([label, f"{start_up:.0f} s", *(f"{each:.0f} ms" for each in shown)])
    yield "correcting", table(["200,000 words", "Start", "Median", "19 in 20", "Slowest"], rows)
