"""Calling the C functions, with reports of progress."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import ArgumentError

Cells: TypeAlias = NDArray[Any]


class Bar(Protocol):
    """A progress bar like tqdm's."""

    total: Any
    n: Any

    def update(self, n: float, /) -> object:
        """Moves on by n."""


Progress: TypeAlias = Callable[[float], object] | Bar | type[Bar] | None
"""A function of the fraction that is done, a tqdm bar, or tqdm's class."""

function = cache(_native.Function)
version, _kernel = _native.about()


def call(name: str, *arguments: object, bits: int = 0, progress: Progress = None) -> None:
    """Calls a C function, for cells of so many bits if it has a width."""
    if isinstance(progress, type):
        with progress(total=100) as bar:
            return call(name, *arguments, bits=bits, progress=bar)
    report = None if progress is None else _reporter(progress)
    function(name, bits)(*arguments, progress=report)
    if report:
        report(1.0)


def _reporter(progress: Callable[[float], object] | Bar) -> Callable[[float], object]:
    if callable(progress):
        return progress
    if not hasattr(progress, "update"):
        raise TypeError(f"progress must be a function or a tqdm bar, not {type(progress).__name__}")
    progress.total = progress.total or 100
    return lambda done: progress.update(int(done * progress.total) - progress.n)


def sizes(count: int = 1) -> Cells:
    """Room for results of type size_t."""
    return np.zeros(count, np.uintp)


def natural(name: str, value: int, bits: int | None = 64) -> int:
    """An argument that must be an integer from 0 on, of up to so many bits."""
    value = operator.index(value)
    if value < 0 or (bits and value >> bits):
        raise ArgumentError(f"{name} must be at least 0" + (f" and below 2^{bits}" if bits else ""))
    return value


def words(value: int) -> Cells:
    """The 64-bit words of a number from 0 on, least significant first."""
    return np.frombuffer(value.to_bytes((value.bit_length() + 63) // 64 * 8, "little"), np.uint64).copy()


def set_num_threads(count: int) -> None:
    """Sets the most threads that a call may use. 0 means MBLAS_NUM_THREADS, else OMP_NUM_THREADS, else all cores."""
    call("MB_set_num_threads", natural("count", count))


def get_num_threads() -> int:
    """The most threads that a call may use."""
    call("MB_get_num_threads", count := sizes())
    return int(count[0])


def kernel_name() -> str:
    """The instruction set in use: "portable", "avx2", "avx512", "amx" or "neon"."""
    return _kernel
