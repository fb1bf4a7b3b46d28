"""Matrices that are prepared once for many calls."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Progress, call, sizes
from ._native import Handle
from ._numbers import as_columns, matrix_shape

if TYPE_CHECKING:
    from ._array import Array

_TRANSPOSE = 4


class _Prepared:
    def __init__(self, name: str, a: Array, progress: Progress = None) -> None:
        self.shape = matrix_shape(a._cells)
        self._handle, self._bits = Handle(), a._modulus.bits
        # It converts operands and wraps results, and keeps no cells alive.
        self._empty = a._like(np.empty(0, a.dtype))
        call(name, self._handle, a._modulus.handle, *self.shape, a._cells, bits=self._bits, progress=progress)

    def _apply(self, name: str, b: ArrayLike | Array, shape: tuple[int, int], *flags: int) -> Array:
        """A result of shape[0] rows from an operand of shape[1] rows."""
        given = self._empty._operand(b)
        columns = as_columns(given, shape[1])
        result = np.empty((shape[0], columns.shape[1]), given.dtype)
        call(name, columns.shape[1], result, self._handle, columns, *flags, bits=self._bits)
        return self._empty._like(result.reshape(shape[0], *given.shape[1:]))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of a {self.shape[0]} x {self.shape[1]} matrix over {self._empty.ring}>"


class Factors(_Prepared):
    """The LU factors of a matrix over a field, from `Array.factors`."""

    def __init__(self, a: Array, progress: Progress = None) -> None:
        super().__init__("lu_new", a, progress)

    def rank(self) -> int:
        """The rank of the matrix."""
        call("MB_lu_rank", rank := sizes(), self._handle)
        return int(rank[0])

    def solve(self, b: ArrayLike | Array, *, transposed: bool = False) -> Array:
        """As `Array.solve`, for the matrix or for its transpose."""
        m, n = self.shape
        return self._apply("lu_solve", b, (m, n) if transposed else (n, m), _TRANSPOSE if transposed else 0)


class Packed(_Prepared):
    """A left factor of products, from `Array.packed`."""

    def __init__(self, a: Array) -> None:
        super().__init__("packed_new", a)

    def __matmul__(self, b: ArrayLike | Array) -> Array:
        return self._apply("packed_mulmm", b, self.shape)
