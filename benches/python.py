#!/usr/bin/env python3
"""Times the installed Python package against the C call, python-flint and galois, and prints a table."""

# mypy: disable-error-code="import-not-found, import-untyped"

import ctypes
import os
import signal
import threading
import time
import timeit
from collections.abc import Callable

import flint
import galois
import numpy as np

import mblas
from mblas import _native

Task = Callable[[], object]


def best(*tasks: Task) -> list[float]:
    """The least seconds for each task. They take turns."""
    timers = [timeit.Timer(task) for task in tasks]
    counts = [max(1, int(0.01 / min(timer.repeat(2, 1)))) for timer in timers]
    rounds = [[timer.timeit(n) / n for timer, n in zip(timers, counts, strict=True)] for _ in range(7)]
    return [min(times) for times in zip(*rounds, strict=True)]


def c_product(p: int, a: mblas.Array) -> Task:
    """The extension module exports the C functions too."""
    library, mod, x = ctypes.CDLL(_native.__file__), ctypes.c_void_p(), np.asarray(a)
    library.MB_mod_new64(ctypes.byref(mod), ctypes.c_uint64(p))
    z, n, one = np.empty_like(x), ctypes.c_size_t(len(x)), ctypes.c_size_t(1)
    multiply = getattr(library, f"MB{8 * x.itemsize}_mulmm")
    return lambda: multiply(mod, n, n, n, z.ctypes, n, one, x.ctypes, n, one, x.ctypes, n, one)


def ctrl_c_delay() -> float:
    a, sent = mblas.GF(2**61 - 1).random((4000, 4000), 1), []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    # A background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3 + np.random.default_rng().random() / 5, interrupt).start()
    try:
        a.inv()
    except KeyboardInterrupt:
        return time.perf_counter() - sent[0]
    raise RuntimeError("the call ended before the signal")


def row(task: str, ours: float, against: str = "", target: str = "") -> None:
    print(f"| {task} | {f'{ours * 1e6:.3g} µs' if ours < 1e-3 else f'{ours * 1e3:.3g} ms'} | {against} | {target} |")


def main() -> None:
    p = 65521
    field = mblas.GF(p)
    mblas.set_num_threads(1)
    print("| task | time | against | target |\n| --- | --- | --- | --- |")
    small, large, a = (field.random((n, n), 1) for n in (4, 1024, 512))
    row("product, n = 4", best(lambda: small @ small)[0], target="10 µs")
    ours, in_c = best(lambda: large @ large, c_product(p, large))
    row("product, n = 1024", ours, f"{ours / in_c:.2f} times the C call", "1.1")
    b, c = flint.nmod_mat(a.tolist(), p), galois.GF(p)(np.asarray(a))
    contests: dict[str, list[Task]] = {
        "rank": [a.rank, b.rank, lambda: np.linalg.matrix_rank(c)],
        "rref": [a.rref, b.rref, c.row_reduce],
    }
    for name, tasks in contests.items():
        ours, in_flint, in_galois = best(*tasks)
        row(f"{name}, n = 512", ours, f"python-flint {in_flint / ours:.1f}×, galois {in_galois / ours:.0f}×", "4×, 20×")
    row("Ctrl-C, the slowest of ten", max(ctrl_c_delay() for _ in range(10)), target="500 ms")


if __name__ == "__main__":
    main()
