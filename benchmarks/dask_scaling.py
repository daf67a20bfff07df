"""Times training, adapting and tagging in one process and on local Dask clusters."""

import argparse
import hashlib
import itertools
import os
import platform
import tempfile
import time
from pathlib import Path

from splits import load_split

from spacy_hmmtag import Model
from spacy_hmmtag.corpus import format_tagged
from spacy_hmmtag.engine.operations import AdaptOptions
from spacy_hmmtag.hosts.dask.connection import connected
from spacy_hmmtag.hosts.jobs.reading import GoldReader, RawReader, open_all
from spacy_hmmtag.hosts.jobs.runner import Runner
from spacy_hmmtag.hosts.jobs.tagging import TagJob


def write_corpora(sents, n_tokens, folder):
    """Repeat the sentences, with and without their tags. Return how many tokens that made."""
    lines = [(format_tagged(sent), " ".join(word for word, _ in sent), len(sent)) for sent in sents]
    written = 0
    with (
        (folder / "gold.txt").open("w", encoding="utf-8") as gold,
        (folder / "raw.txt").open("w", encoding="utf-8") as raw,
    ):
        for tagged, words, length in itertools.cycle(lines):
            if written >= n_tokens:
                break
            print(tagged, file=gold)
            print(words, file=raw)
            written += length
    return written


def run_jobs(runner, base, folder):
    """Train, adapt and tag with this runner, and return `(times, results)`.

    Each job's times are its wall-clock seconds and this process's CPU seconds.
    """
    gold = open_all(folder / "gold.txt", "slash", None)
    raw = open_all(folder / "raw.txt", "text", None)
    trained, adapted, tagger = Model(), base.copy(), base.copy()
    reader = RawReader(pretokenized=True)
    job = TagJob.checked(tagger.engine, raw, reader, column=None, heads=False, output_format=None)

    def train():
        runner.learn(trained.engine, gold, GoldReader("xpos", heads=False), 1)

    def adapt():
        runner.adapt(adapted.engine, raw, reader, AdaptOptions())

    def tag():
        with (folder / "tagged.txt").open("wb") as output:
            runner.tag(tagger.engine, raw, job, output)

    times = {}
    for work in (train, adapt, tag):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        times[work.__name__] = time.perf_counter() - wall, time.process_time() - cpu
    digest = hashlib.sha256((folder / "tagged.txt").read_bytes()).digest()
    return times, (trained.counts, adapted.counts, digest)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder of corpora")
    parser.add_argument("--tokens", type=int, default=10_000_000)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    arguments = parser.parse_args()

    sents = load_split(arguments.corpora, "EWT XPOS").train
    base = Model()
    base.learn(sents)
    base.refit()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        n_tokens = write_corpora(sents, arguments.tokens, folder)
        alone, expected = run_jobs(Runner(), base, folder)
        print(f"{n_tokens:,} tokens, {os.cpu_count()} cores, {platform.machine()}\n")
        print("| Job | Workers | Seconds | Tokens/s | Speed-up | Ceiling | Start-up, s |")
        print("|---|---|---|---|---|---|---|")
        for job, (seconds, _) in alone.items():
            print(f"| {job} | none | {seconds:.1f} | {n_tokens / seconds:,.0f} | 1.00 | | |")
        for workers in arguments.workers:
            started = time.perf_counter()
            with connected(None, workers) as runner:
                start_up = time.perf_counter() - started
                times, results = run_jobs(runner, base, folder)
            if results != expected:
                raise SystemExit(f"With {workers} workers the results differ from one process's.")
            for job, (seconds, cpu) in times.items():
                single = alone[job][0]
                print(
                    f"| {job} | {workers} | {seconds:.1f} | {n_tokens / seconds:,.0f} "
                    f"| {single / seconds:.2f} | {single / cpu:.1f} | {start_up:.1f} |"
                )


if __name__ == "__main__":
    main()
