"""Runs the benchmarks, and writes their tables and pictures into docs/."""

import argparse
import re
from importlib import import_module
from pathlib import Path

import cache
from measuring import DOCS

PARTS = (
    *("releases", "speed", "calls", "chinese", "scaling", "presets", "syntax"),  # these are timed
    *(
        "downloading",
        "running_text",
        "selecting",
        "checking",
        "correcting",
        "lexicons",
        "english",
        "ordinary_english",
        "accuracy",
        "raw_text",
        "wang",
    ),
)


def publish(name, text):
    """Replace what stands between `<!-- name -->` and `<!-- end -->`, on whichever page."""
    pattern = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in DOCS.glob("*.md"):
        old = page.read_text("utf-8")
        if pattern.search(old):
            page.write_text(
                pattern.sub(lambda found: f"{found[1]}{text}\n{found[2]}", old), "utf-8"
            )
            return
    raise SystemExit(f"No page in {DOCS} has the marker <!-- {name} -->.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="the folder that docs/benchmarks.md describes")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--retrain", action="store_true", help="ignore the cached peers")
    arguments = parser.parse_args()
    if arguments.retrain:
        cache.clear()
    for part in arguments.only:
        for name, text in import_module(part).tables(arguments.corpora.resolve()):
            print(f"\n{name}\n\n{text}", flush=True)
            publish(name, text)


if __name__ == "__main__":
    main()
