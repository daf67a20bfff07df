"""Many threads may tag while one learns."""

import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from threading import Barrier, Event, Thread

import pytest
from small_models import random_sents, trained, words_of

from spacy_hmmtag import Model
from spacy_hmmtag.core.kernels import Holding, SharedLock
from spacy_hmmtag.engine.operations import learning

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


def test_counts_can_be_compared_while_they_change():
    a, b, done = trained(random_sents(0)), trained(random_sents(0)), Event()
    update = [[(f"w{n}", "NEW"), (f"v{n}", "A")] for n in range(3000)]

    def change(model):
        while not done.is_set():
            model.learn(update)
            model.forget(update)

    def compare(left, right):
        return [(left.counts == right.counts, len(left.counts.names())) for _ in range(15)]

    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(change, model) for model in (a, b)]
        try:
            list(pool.map(compare, (a, b), (b, a), timeout=PATIENCE))
        finally:
            done.set()
        for writer in writers:
            writer.result(PATIENCE)
    assert a.counts == b.counts


def test_partly_tagged_text_is_learned_in_one_step(monkeypatch):
    model, real, seen = trained(random_sents(0)), learning.expected_counts, []
    with ThreadPoolExecutor(1) as thread:

        def between_the_steps(*arguments):
            seen.append(thread.submit(model.counts.copy))
            assert not wait(seen, 0.1).done
            return real(*arguments)

        monkeypatch.setattr(learning, "expected_counts", between_the_steps)
        model.learn([[("ab", "A"), ("zab", None)]])
        assert seen[0].result(PATIENCE) == model.counts


def test_threads_that_fill_one_word_store_agree_with_one_alone(french):
    rng = random.Random(0)
    words = ["".join(rng.choices("aeilsntA.,'", k=rng.randint(1, 7))) for _ in range(4000)]
    texts = [" ".join(rng.choices(words, k=300)) for _ in range(40)]
    wanted = list(map(french.copy().annotate, texts))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(french.annotate, texts, timeout=PATIENCE)) == wanted


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer that signals")
def test_no_interrupt_leaves_the_lock_held(french):
    rng, wanted = random.Random(0), french.annotate("Il va au port.")
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for _ in range(1500):
            with suppress(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, rng.uniform(1e-5, 4e-4))
                for _ in range(1000):  # Python ignores an interrupt that lands in a finaliser
                    french.annotate("Il va au port.")
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)
    assert french.annotate("Il va au port.") == wanted
    writer = Thread(target=french.learn, args=[[[("quai", "N")]]], daemon=True)
    writer.start()
    writer.join(PATIENCE)
    assert not writer.is_alive()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("is_writing", [False, True])
def test_a_child_can_learn_whatever_another_thread_was_doing(french, is_writing):
    done, update = Event(), [[("port", "N")]]

    def work():
        while not done.is_set():
            french.annotate("Il va au port. " * 200)
            for change in (french.learn, french.forget) * is_writing:
                change(update)

    with ThreadPoolExecutor(1) as thread:
        worker = thread.submit(work)
        try:
            for _ in range(10):
                time.sleep(0.003)
                if not (child := os.fork()):
                    try:
                        signal.alarm(PATIENCE)
                        french.learn([[("zut", "NEW")]])
                        os._exit(int(french.tag(["zut"]) != ["NEW"]))
                    finally:
                        os._exit(2)
                assert os.waitpid(child, 0)[1] == 0
        finally:
            done.set()
        worker.result()


FORK_DURING_AN_UPDATE = """
from spacy_hmmtag.core.kernels import Holding, SharedLock
import logging, os, threading, time
from concurrent.futures import ThreadPoolExecutor

def update():
    with Holding(SharedLock(), object, is_writer=True):
        inside.set()
        time.sleep(0.3)  # until the fork waits
        ThreadPoolExecutor(1).submit(logging.getLogger, "new").result()

inside = threading.Event()
threading.Thread(target=update).start()
inside.wait()
if not os.fork():
    os._exit(0)
os.wait()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
def test_a_thread_that_a_fork_waits_for_may_still_start_a_pool_and_log():
    subprocess.run([sys.executable, "-c", FORK_DURING_AN_UPDATE], check=True, timeout=PATIENCE)


def holding(lock, is_writer=False):
    return Holding(lock, object, is_writer=is_writer)


def test_readers_share_the_lock_and_a_writer_waits_for_them():
    lock, all_inside, log = SharedLock(), Barrier(3, timeout=PATIENCE), []

    def read():
        with holding(lock):
            all_inside.wait()
            while not lock.n_waiting:
                assert "write" not in log
            log.append("read")

    with ThreadPoolExecutor(2) as pool:
        readers = [pool.submit(read) for _ in range(2)]
        all_inside.wait()
        with holding(lock, True):
            log.append("write")
        for reader in readers:
            reader.result()
    assert log == ["read", "read", "write"]


def test_a_reader_that_arrives_during_a_write_waits_for_its_end():
    lock, has_read = SharedLock(), Event()

    def read():
        with holding(lock):
            has_read.set()

    with ThreadPoolExecutor(1) as thread:
        with holding(lock, True):
            with holding(lock), holding(lock, True):  # the writer itself may
                thread.submit(read)
            assert not has_read.wait(0.1)
        assert has_read.wait(PATIENCE)
    with holding(lock, True):  # which would never start if the reader were still counted
        pass


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer that signals")
def test_a_writer_that_is_interrupted_as_it_waits_blocks_nobody():
    lock, is_inside, done = SharedLock(), Event(), Event()

    def read():
        with holding(lock):
            is_inside.set()
            done.wait(PATIENCE)

    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    with ThreadPoolExecutor(1) as thread:
        thread.submit(read)
        is_inside.wait(PATIENCE)
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        with pytest.raises(KeyboardInterrupt), holding(lock, True):
            pass
        signal.signal(signal.SIGALRM, usual)
        assert not lock.n_waiting
        done.set()
