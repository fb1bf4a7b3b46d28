"""Exact linear algebra over the rationals.

Entries may be integers of any length, fractions, or floats, each of which counts as the fraction that it is. Arrays
come back as NumPy arrays of objects: `int` where a result is whole by its nature, and else `Fraction`.
"""

import math
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._calls import Cells, Progress, call, sizes
from ._errors import InconsistentError, ShapeError, SingularError
from ._numbers import as_columns, matrix_shape, numbers, rational, square_size

__all__ = ["charpoly", "det", "frobenius", "inv", "matmul", "nullspace", "rank", "rref", "solve"]

_MBZ = np.dtype([("alloc", np.intc), ("size", np.intc), ("limbs", np.uintp)])


def _given(values: ArrayLike) -> Cells:
    """An array of native integers, or of `int` and `Fraction`."""
    array = numbers(values)
    if array.dtype.kind in "iu":
        return array
    return np.array([rational(x) for x in array.ravel().tolist()], object).reshape(array.shape)


def _whole(array: Cells, by_rows: bool) -> tuple[Cells, list[int]]:
    """A matrix of integers, and the factor that each row took to become that. They are equal unless `by_rows`."""
    if array.dtype != object:
        return array, [1] * len(array)
    factors = [math.lcm(*(x.denominator for x in row)) for row in array]
    factors = factors if by_rows else [math.lcm(*factors)] * len(array)
    cells = [x.numerator * (f // x.denominator) for row, f in zip(array, factors, strict=True) for x in row]
    return np.array(cells, object).reshape(array.shape), factors


class _Integers:
    """A matrix of MBZ with the limbs that it points into."""

    def __init__(self, array: Cells) -> None:
        flat, self.cells = array.ravel(), np.zeros(array.shape, _MBZ)
        if array.dtype == object:
            values = flat.tolist()
            lengths = np.array([(x.bit_length() + 63) // 64 for x in values], np.intp)
            data = b"".join(abs(x).to_bytes(8 * n, "little") for x, n in zip(values, lengths.tolist(), strict=True))
            self.limbs, starts = np.frombuffer(data, np.uint64).copy(), np.cumsum(lengths) - lengths
        else:
            lengths, starts = (flat != 0).astype(np.intp), np.arange(flat.size)
            # The size of the least int64 is right as an unsigned number.
            self.limbs = (flat if flat.dtype.kind == "u" else np.abs(flat.astype(np.int64))).astype(np.uint64)
        self.cells["size"] = np.where(flat < 0, -lengths, lengths).reshape(array.shape)
        self.cells["limbs"] = (self.limbs.ctypes.data + 8 * starts).reshape(array.shape)


def _fractions(handle: _native.Handle, divisor: int | None = 1) -> Cells:
    """A result over `divisor`, or as integers for None."""
    shape, pairs = _native.fractions(handle)
    cells = [a // b if divisor is None else Fraction(a, b * divisor) for a, b in pairs]
    return np.array(cells, object).reshape(shape)


def _by_rows(a: ArrayLike) -> tuple[int, int, _Integers]:
    """A matrix with the same row span."""
    array = _given(a)
    return *matrix_shape(array), _Integers(_whole(array, by_rows=True)[0])


def _square(a: ArrayLike) -> tuple[int, _Integers, int]:
    """The size, a multiple of the matrix, and its factor."""
    array = _given(a)
    n, (whole, factors) = square_size(array), _whole(array, by_rows=False)
    return n, _Integers(whole), max(factors, default=1)


def _unscaled(coeffs: list[int], factor: int) -> list[Any]:
    """From a monic polynomial of a matrix times `factor` to that of the matrix."""
    return coeffs if factor == 1 else [Fraction(c, factor ** (len(coeffs) - 1 - j)) for j, c in enumerate(coeffs)]


def solve(a: ArrayLike, b: ArrayLike, *, progress: Progress = None) -> Cells:
    """The x with `a @ x == b` whose free variables are 0. Raises `InconsistentError` if there is none."""
    left, right = _given(a), _given(b)
    m, n = matrix_shape(left)
    both = [left, as_columns(right, m)]
    if object in (left.dtype, right.dtype):
        both = np.hsplit(_whole(np.hstack([x.astype(object) for x in both]), by_rows=True)[0], [n])
    matrix, sides = map(_Integers, both)
    call(
        "MB_exact_solve_z", m, n, both[1].shape[1], x := _native.Handle(), matrix.cells, sides.cells, progress=progress
    )
    return _fractions(x).reshape(n, *right.shape[1:])


def inv(a: ArrayLike, *, progress: Progress = None) -> Cells:
    """The inverse. Raises `SingularError` if there is none."""
    array = _given(a)
    try:
        return solve(array, np.eye(square_size(array), dtype=np.int64), progress=progress)
    except InconsistentError:
        raise SingularError("the matrix is singular") from None


def det(a: ArrayLike, *, progress: Progress = None) -> int | Fraction:
    """The determinant: an `int` if the entries are whole."""
    array = _given(a)
    n, (whole, factors) = square_size(array), _whole(array, by_rows=True)
    matrix, divisor = _Integers(whole), math.prod(factors)
    call("MB_exact_det_z", n, result := _native.Handle(), matrix.cells, progress=progress)
    return _fractions(result, None if divisor == 1 else divisor).item()  # type: ignore[no-any-return]


def matmul(a: ArrayLike, b: ArrayLike, *, progress: Progress = None) -> Cells:
    """The product of a matrix and a matrix or a vector: of `int` if the entries are whole."""
    left, right = _given(a), _given(b)
    m, k = matrix_shape(left)
    if right.shape[:1] != (k,):
        raise ShapeError(f"the shapes {left.shape} and {right.shape} do not match for a product")
    (x, first), (y, second) = _whole(left, by_rows=False), _whole(as_columns(right, k), by_rows=False)
    factors, divisor = (_Integers(x), _Integers(y)), max(first, default=1) * max(second, default=1)
    call("MB_exact_mulmm_z", m, y.shape[1], k, c := _native.Handle(), *(f.cells for f in factors), progress=progress)
    return _fractions(c, None if divisor == 1 else divisor).reshape(m, *right.shape[1:])


def rank(a: ArrayLike, *, progress: Progress = None) -> int:
    """The rank."""
    m, n, matrix = _by_rows(a)
    call("MB_exact_rref_z", m, n, found := sizes(), None, None, matrix.cells, progress=progress)
    return int(found[0])


def rref(a: ArrayLike, *, progress: Progress = None) -> tuple[Cells, list[int]]:
    """The reduced row echelon form without its zero rows, and its pivot columns."""
    m, n, matrix = _by_rows(a)
    found, pivots, form = sizes(), sizes(min(m, n)), _native.Handle()
    call("MB_exact_rref_z", m, n, found, pivots, form, matrix.cells, progress=progress)
    return _fractions(form), pivots[: found[0]].tolist()


def nullspace(a: ArrayLike, *, progress: Progress = None) -> Cells:
    """A matrix whose rows are a basis of the solutions of `a @ x == 0`."""
    m, n, matrix = _by_rows(a)
    call("MB_exact_nullspace_z", m, n, basis := _native.Handle(), matrix.cells, progress=progress)
    return _fractions(basis)


def charpoly(a: ArrayLike, *, progress: Progress = None) -> list[Any]:
    """The coefficients of the characteristic polynomial, constant term first: `int` if the entries are whole."""
    n, matrix, factor = _square(a)
    call("MB_exact_charpoly_z", n, f := _native.Handle(), matrix.cells, progress=progress)
    return _unscaled(_fractions(f, None).ravel().tolist(), factor)


def frobenius(a: ArrayLike, *, progress: Progress = None) -> list[list[Any]]:
    """The invariant factors, each dividing the next, in the form of `charpoly`."""
    n, matrix, factor = _square(a)
    count, degrees, f = sizes(), sizes(n), _native.Handle()
    call("MB_exact_frobenius_z", n, count, degrees, f, None, matrix.cells, progress=progress)
    coeffs, ends = _fractions(f, None).ravel().tolist(), list(accumulate(int(d) + 1 for d in degrees[: count[0]]))
    return [_unscaled(coeffs[start:end], factor) for start, end in zip([0, *ends], ends, strict=False)]
