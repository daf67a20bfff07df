"""A cache of the other taggers' trained models, since some take a quarter of an hour to train."""

import json
import shutil
import time
from pathlib import Path

CACHE = Path(__file__).parent / ".cache"


def trained(name, peer, split):
    """Return the folder of `peer` trained on `split`, and the seconds that its training took."""
    folder = CACHE / f"{name}-{split.name}".replace(" ", "-")
    record = folder / "seconds.json"
    if not record.exists():
        folder.mkdir(parents=True, exist_ok=True)
        start = time.perf_counter()
        peer.train(split, folder)
        record.write_text(json.dumps(time.perf_counter() - start))
    return folder, json.loads(record.read_text())


def clear():
    shutil.rmtree(CACHE, ignore_errors=True)
