"""Raise a Matrix Market matrix to a power mod p, with MBLAS working on NumPy's own memory.

After `make`:  python3 examples/matrix_power.py graph.mtx 100 65521 --check
"""

import argparse
import sys
from ctypes import CDLL, byref, c_char_p, c_size_t, c_ssize_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

Matrix = NDArray[Any]
BUILT_LIBRARY = Path(__file__).resolve().parent.parent / "build/lib/libmblas.so"


def mat(a: Matrix) -> tuple[c_void_p, c_ssize_t, c_ssize_t]:
    """Any 2-D array or view as MBLAS takes it: a pointer and two strides in elements."""
    rs, cs = (c_ssize_t(stride // a.itemsize) for stride in a.strides)
    return c_void_p(a.ctypes.data), rs, cs


def power(library: CDLL, a: Matrix, exponent: int, p: int) -> Matrix:
    """a ** exponent mod p, in the narrowest width that holds p."""
    library.MB_last_error.restype = c_char_p

    def call(name: str, *arguments: object) -> None:
        if library[name](*arguments) != 0:
            raise ValueError(library.MB_last_error().decode())

    bits = 8 if p <= 2**8 else 16 if p <= 2**16 else 32
    result = np.eye(len(a), dtype=f"uint{bits}")
    base = np.empty_like(result)
    n, mod = c_size_t(len(a)), c_void_p()
    call("MB_mod_new", byref(mod), c_uint64(p))
    try:
        call(f"MB{bits}_modm_{a.dtype.kind}{8 * a.itemsize}", mod, n, n, *mat(base), *mat(a))
        for digit in f"{exponent:b}":
            # An output may overlap the inputs.
            call(f"MB{bits}_mulmm", mod, n, n, n, *mat(result), *mat(result), *mat(result))
            if digit == "1":
                call(f"MB{bits}_mulmm", mod, n, n, n, *mat(result), *mat(result), *mat(base))
    finally:
        library.MB_mod_free(mod)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", help="a square matrix of whole numbers")
    parser.add_argument("exponent", type=int)
    parser.add_argument("p", type=int)
    parser.add_argument("--check", action="store_true", help="compare with Python's integers")
    parser.add_argument("--library", default=str(BUILT_LIBRARY), help="the path of libmblas.so")
    args = parser.parse_args()
    if args.exponent < 0 or not 2 <= args.p <= 2**32:
        parser.error("the exponent must not be negative, and p must lie between 2 and 2^32")

    a = scipy.io.mmread(args.file)
    a = a.toarray() if scipy.sparse.issparse(a) else a
    if a.shape[0] != a.shape[1] or np.iscomplexobj(a):
        raise ValueError("the matrix must be square and real")
    result = power(CDLL(args.library), a, args.exponent, args.p)
    print(result)
    print("trace", int(result.trace(dtype=np.uint64)) % args.p)
    if args.check:
        exact = np.linalg.matrix_power(np.frompyfunc(int, 1, 1)(a), args.exponent)
        if not np.array_equal(exact % args.p, result):
            sys.exit("DIFFERS from exact integer arithmetic")
        print("equal to exact integer arithmetic")


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"matrix_power: {error}")
