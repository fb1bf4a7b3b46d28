"""Long calls among Python's threads, signals and processes, and the samples of the manual."""

import doctest
import io
import multiprocessing
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import tqdm

import mblas

ROOT = Path(__file__).parents[2]
F = mblas.GF(2**61 - 1)


def endless(progress=None):
    """A product of 2^42 terms, from a few cells."""
    row = mblas.Array(F._modulus, np.broadcast_to(np.uint64(3), (64, 2**30)))
    return row.matmul(row.T, progress=progress)


class Enough(Exception):
    pass


def test_other_threads_run_and_the_progress_function_can_stop_a_call():
    fractions, ticks, stop = [], [], threading.Event()

    def tick():
        while not stop.wait(0.01):
            ticks.append(len(fractions))

    def progress(done):
        fractions.append(done)
        assert F([[2]]).det() == 2
        if len(fractions) == 3:
            raise Enough

    (thread := threading.Thread(target=tick)).start()
    try:
        with pytest.raises(Enough):
            endless(progress)
    finally:
        stop.set()
        thread.join()
    assert fractions == sorted(fractions) and 0 <= fractions[0] < 1 and {1, 2} <= set(ticks)


def test_tqdm():
    with tqdm.tqdm(file=io.StringIO()) as bar:
        assert F.eye(3).rank(progress=bar) == 3 and bar.n == bar.total == 100
    assert F.eye(3).rank(progress=tqdm.tqdm) == 3


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_call(threads):
    code = f"import test_host as t; t.mblas.set_num_threads({threads}); print(flush=True); t.endless()"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A shell starts background jobs with Ctrl-C ignored.
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); " + code
    with subprocess.Popen([sys.executable, "-c", code], cwd=Path(__file__).parent, **pipes) as child:
        try:
            child.stdout.readline()
            time.sleep(1)
            child.send_signal(signal.SIGINT)
            assert re.search(rb"in matmul.*KeyboardInterrupt", child.communicate(timeout=20)[1], re.S)
        finally:
            child.kill()


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing_after_a_threaded_call(method):
    mblas.set_num_threads(2)
    a = F.random((400, 400), 1)
    try:
        assert mblas.get_num_threads() == 2 and a.rank() == 400
        with multiprocessing.get_context(method).Pool(2) as pool:
            assert pool.map_async(mblas.Array.inv, [a, a.T]).get(60) == [a.inv(), a.inv().T]
    finally:
        mblas.set_num_threads(0)


def test_every_public_name_has_a_docstring():
    owners = [mblas, mblas.exact, mblas.Ring, mblas.Array, mblas.Sparse, mblas.Poly, mblas.Factors, mblas.Packed]
    for owner in owners:
        for name in getattr(owner, "__all__", dir(owner)):
            assert name.startswith("_") or getattr(owner, name).__doc__, name
    assert doctest.testmod(mblas) == (0, 3)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_samples_of_the_manual(page, tmp_path):
    """An `output` block right after a sample is what it must print."""
    samples = re.findall(r"```python\n(.*?)```(?:\s*```output\n(.*?)```)?", (ROOT / page).read_text(), re.S)
    assert samples
    for code, shown in samples:
        done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stdout) == (0, shown), done.stderr
