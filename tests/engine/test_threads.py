"""Many threads may tag while one learns."""

import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest
from small_models import random_sents, trained, words_of

from spacy_hmmtag import Model
from spacy_hmmtag.util.locks import SharedLock

PATIENCE = 60  # seconds, after which a deadlock fails the test instead of hanging it


@pytest.fixture(autouse=True)
def frequent_switches():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    yield
    sys.setswitchinterval(usual)


@pytest.mark.parametrize("preset", ["default", "trigram"])
def test_a_reader_sees_the_model_before_or_after_an_update_and_never_between(preset):
    model, update = trained(random_sents(0), preset), random_sents(1, 200)
    update += [[(f"w{n}", "NEW"), ("ab", "NEW")] for n in range(100)]
    words = [word for sent in words_of(update[::6]) for word in sent]
    allowed = [model.marginals(words), trained(random_sents(0) + update, preset).marginals(words)]
    seen, done = [Event(), Event()], Event()

    def read():
        try:
            while not done.is_set():
                seen[allowed.index(model.marginals(words))].set()
        finally:
            done.set()

    with ThreadPoolExecutor(3) as pool:
        readers = [pool.submit(read) for _ in range(3)]
        try:
            for change, state in [(model.learn, 1), (model.forget, 0)] * 8:
                seen[state].clear()
                change(update)
                assert done.is_set() or seen[state].wait(PATIENCE)
        finally:
            done.set()
        for reader in readers:
            reader.result()


def test_updates_from_several_threads_all_count():
    batches, model = [random_sents(seed, 10) for seed in range(24)], Model()

    def work(batch):
        model.learn(batch)
        model.adapt(words_of(batch))
        return Model.from_bytes(model.to_bytes()).tag(["ab"])

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, batches, timeout=PATIENCE))
    model.forget_raw()
    assert model.counts == trained([sent for batch in batches for sent in batch]).counts


def test_a_corpus_may_use_the_model_that_it_feeds():
    model, raw = trained(random_sents(0)), words_of(random_sents(1))
    expected = model.copy()
    expected.learn([list(zip(words, model.tag(words), strict=True)) for words in raw])
    model.learn(zip(words, model.tag(words), strict=True) for words in raw)
    assert model.counts == expected.counts


def test_readers_share_the_lock_and_a_writer_waits_for_them():
    lock, all_inside, log = SharedLock(), Barrier(3, timeout=PATIENCE), []

    def read():
        with lock:
            all_inside.wait()
            while not lock._turnstile.locked():  # until the writer is waiting
                assert "write" not in log
            log.append("read")

    with ThreadPoolExecutor(2) as pool:
        readers = [pool.submit(read) for _ in range(2)]
        all_inside.wait()
        with lock.exclusive():
            log.append("write")
        for reader in readers:
            reader.result()
    assert log == ["read", "read", "write"]


def test_a_reader_that_arrives_during_a_write_waits_for_its_end():
    lock, has_read = SharedLock(), Event()

    def read():
        with lock:
            has_read.set()

    with ThreadPoolExecutor(1) as thread:
        with lock.exclusive():
            thread.submit(read)
            assert not has_read.wait(0.1)
        assert has_read.wait(PATIENCE)
    with lock.exclusive():  # which would never start if the reader were still counted
        pass
