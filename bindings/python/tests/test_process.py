"""Threads, other processes and interruptions."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fastexp

P = 998244353
H = np.arange(50_000, dtype=np.uint64)


def test_other_threads_run_during_a_call():
    ctx = fastexp.Context(2**64 - 59)
    a = np.arange(200_000, dtype=np.uint64)
    ticks = 0
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(ctx.compose, a, a)
        while not call.done():
            ticks += 1
            time.sleep(0.001)
    assert ticks > 10
    assert call.result()[1] == 1


def test_changing_and_closing_during_calls():
    ctx = fastexp.Context(P)
    started = threading.Barrier(4)
    expected = ctx.exp(H)

    def work():
        started.wait()
        with pytest.raises(ValueError, match="closed"):
            while True:
                assert np.array_equal(ctx.exp(H), expected)

    with ThreadPoolExecutor(3) as pool:
        calls = [pool.submit(work) for _ in range(3)]
        started.wait()
        for i in range(40):
            ctx.threads = 1 + i % 2
            ctx.algorithm = "relaxed" if i % 2 else "block"
        ctx.close()
    for call in calls:
        call.result()


def test_a_pickle_without_the_fast_mode_opens():
    ctx = fastexp.floating.Context.__new__(fastexp.floating.Context)
    ctx.__setstate__({"memory_limit": 0})
    assert not ctx.fast
    assert ctx.exp([0.0, 1.0], 3).tolist() == [1.0, 1.0, 0.5]


def test_pickle_keeps_settings_and_errors():
    original = fastexp.Context(7, 2, memory_limit=99, algorithm="block")
    ctx = pickle.loads(pickle.dumps(original))
    assert ctx.modulus == 7
    assert ctx.threads == 2
    assert ctx.memory_limit == 99
    assert ctx.algorithm == "block"

    error = fastexp.Error(fastexp.Status.CONSTANT_TERM)
    assert pickle.loads(pickle.dumps(error)).status == fastexp.Status.CONSTANT_TERM


inherited = fastexp.Context(P, threads=2)


def use_inherited(h):
    return inherited.exp(h)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods()[:2])
def test_multiprocessing(method):
    with multiprocessing.get_context(method).Pool(1) as pool:
        for function in inherited.exp, use_inherited:
            assert np.array_equal(pool.apply(function, [H]), inherited.exp(H))
        assert pool.apply(fastexp.floating.inv, [[2]]) == [0.5]


def test_an_exception_from_progress_stops_the_call():
    shares = []

    def progress(done):
        shares.append(done)
        if done > 0.2:
            raise KeyError("enough")
        return True

    with pytest.raises(KeyError, match="enough"):
        fastexp.exact.exp_egf([0] + [1] * 999, progress=progress)
    assert shares == sorted(shares)
    assert shares[-2] <= 0.2


def test_ctrl_c_stops_the_call():
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        fastexp.exact.exp_egf([0] + [1] * 19_999)
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize(
    "program",
    [
        *(
            f"""call = lambda: fastexp.exact.exp_egf([0] + [1] * 9999{extra})
threading.Thread(target=call, daemon=True).start()
time.sleep(0.3)"""
            for extra in ("", ", progress=abs")
        ),
        """ctx = fastexp.Context(7, threads=2)
modules = dict(sys.modules)
sys.excepthook = lambda *arguments: None""",
        # PR_SET_MDWE, which forbids code that was writable.
        """ctypes.CDLL(None).prctl(65, 1, 0, 0, 0)
assert fastexp.exact.exp_egf([0, 1], 600, progress=abs)[599] == 1""",
        "atexit.register(lambda: fastexp.exact.exp_egf([0, 1], 600))",
    ],
)
def test_the_process_ends_well(program):
    imports = "import atexit, ctypes, sys, threading, time, fastexp\n"
    ended = subprocess.run([sys.executable, "-c", imports + program], capture_output=True)
    assert ended.stderr == b""
    assert ended.returncode == 0
