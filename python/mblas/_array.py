"""Vectors, matrices and stacks of matrices."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Cells, Progress, sizes
from ._elements import Elements, broadcast, is_operand
from ._errors import ShapeError
from ._numbers import as_columns, matrix_shape, square_size
from ._numpy import apply
from ._poly import Poly, split
from ._reuse import Factors, Packed

_UPPER, _UNIT = 1, 2


class Array(Elements):
    """A dense array over a ring, from calling that ring. `numpy.asarray` gives its cells without a copy."""

    __slots__ = ()

    def _in_any_ring(self, name: str) -> str:
        """The function for a field, or its twin for a composite modulus."""
        return name if self._modulus.is_field else "ring_" + name

    def __array_function__(self, function: Callable[..., Any], _types: object, arguments: Any, options: Any) -> Any:
        return apply(self, function, arguments, options)

    def __matmul__(self, other: ArrayLike | Array) -> Any:
        modulus, a = self._modulus, self._cells
        if type(other) is Array and other._modulus is modulus and a.ndim == 2 == (b := other._cells).ndim:
            (m, k), (rows, n) = a.shape, b.shape
            if k == rows:
                modulus.multiply(modulus.handle, m, n, k, c := np.empty((m, n), modulus.dtype), a, b)
                return Array(modulus, c)
        return self.matmul(other) if is_operand(other) else NotImplemented

    def __rmatmul__(self, other: ArrayLike) -> Any:
        return self._like(self._operand(other)).matmul(self) if is_operand(other) else NotImplemented

    def matmul(self, other: ArrayLike | Array, *, progress: Progress = None) -> Any:
        """`self @ other`, by NumPy's rules for vectors and stacks. The product of two vectors is an `int`."""
        left, right = self._cells, self._operand(other)
        a, b = left[None] if left.ndim == 1 else left, right[:, None] if right.ndim == 1 else right
        if min(a.ndim, b.ndim) < 2 or a.shape[-1] != b.shape[-2]:
            raise ShapeError(f"the shapes {left.shape} and {right.shape} do not match for a product")
        (m, k), n = a.shape[-2:], b.shape[-1]
        if a.ndim == b.ndim == 2:
            self._modulus.call("mulmm", m, n, k, c := np.empty((m, n), self.dtype), a, b, progress=progress)
        else:
            stack = broadcast(*(np.empty(x.shape[:-2], []) for x in (a, b)))[0].shape
            a, b = (np.ascontiguousarray(np.broadcast_to(x, stack + x.shape[-2:])) for x in (a, b))
            c = np.empty((*stack, m, n), self.dtype)
            self._modulus.call("mulmm_batch", math.prod(stack), m, n, k, c, a, b, progress=progress)
        c = c.reshape(c.shape[:-2] + (m,) * (left.ndim > 1) + (n,) * (right.ndim > 1))
        return self._like(c) if c.ndim else int(c)

    def __pow__(self, exponent: int) -> Array:
        return self.power(exponent)

    def power(self, exponent: int, *, progress: Progress = None) -> Array:
        """`self ** exponent` for a square matrix or a scalar, with any integer as the exponent."""
        exponent = operator.index(exponent)
        if not self.ndim:
            return self._like(np.array(self._modulus.power(int(self), exponent), self.dtype))
        n = square_size(self._cells)
        base = self.inv(progress=progress) if exponent < 0 else self

        def raised(x: Array, e: int) -> Array:
            self._modulus.call("powm", n, result := self._modulus.room(n, n), x._cells, e, progress=progress)
            return self._like(result)

        # The library takes exponents of one word.
        shifts = range(max(abs(exponent).bit_length() - 1, 0) // 63 * 63, -1, -63)
        result, *rest = (raised(base, abs(exponent) >> shift & (1 << 63) - 1) for shift in shifts)
        for factor in rest:
            result = raised(result, 1 << 63) @ factor
        return result

    def rank(self, *, progress: Progress = None) -> int:
        """The rank of a matrix over a field."""
        self._modulus.call("rank", *matrix_shape(self._cells), rank := sizes(), self._cells, progress=progress)
        return int(rank[0])

    def det(self, *, progress: Progress = None) -> Any:
        """The determinant as an `int`, or an array of them for a stack of matrices over a field."""
        a, modulus = self._cells, self._modulus
        if a.ndim > 2 and a.shape[-1] == a.shape[-2]:
            all_ = modulus.room(*a.shape[:-2])
            modulus.call("det_batch", all_.size, a.shape[-1], all_, np.ascontiguousarray(a), progress=progress)
            return self._like(all_)
        modulus.call(self._in_any_ring("det"), square_size(a), det := modulus.room(1), a, progress=progress)
        return int(det[0])

    def inv(self, *, progress: Progress = None) -> Array:
        """The inverse. Raises `SingularError` if there is none."""
        n = square_size(self._cells)
        self._modulus.call(self._in_any_ring("inv"), n, x := self._modulus.room(n, n), self._cells, progress=progress)
        return self._like(x)

    def solve(self, b: ArrayLike | Array, *, progress: Progress = None) -> Array:
        """An x with `self @ x == b`, for any shape and rank. Raises `InconsistentError` if there is none.

        Over a field, the free variables are 0.
        """
        (m, n), given = matrix_shape(self._cells), self._operand(b)
        sides = as_columns(given, m)
        x = self._modulus.room(n, sides.shape[1])
        self._modulus.call(self._in_any_ring("solve"), m, n, sides.shape[1], x, self._cells, sides, progress=progress)
        return self._like(x.reshape(n, *given.shape[1:]))

    def solve_triangular(
        self, b: ArrayLike | Array, *, lower: bool = False, unit_diagonal: bool = False, progress: Progress = None
    ) -> Array:
        """The x with `self @ x == b`, reading only one triangle of the matrix."""
        n, x = square_size(self._cells), self._operand(b).copy()
        sides, flags = as_columns(x, n), (0 if lower else _UPPER) + (_UNIT if unit_diagonal else 0)
        self._modulus.call("trsm_in_place", n, sides.shape[1], sides, self._cells, flags, progress=progress)
        return self._like(x)

    def rref(self, *, progress: Progress = None) -> tuple[Array, list[int]]:
        """The reduced row echelon form, in the shape of the matrix, and its pivot columns."""
        (m, n), form = matrix_shape(self._cells), self._cells.copy()
        self._modulus.call("rref_in_place", m, n, rank := sizes(), pivots := sizes(min(m, n)), form, progress=progress)
        return self._like(form), pivots[: rank[0]].tolist()

    def nullspace(self, *, progress: Progress = None) -> Array:
        """A matrix N whose rows are a basis of the solutions of `self @ x == 0`."""
        m, n = matrix_shape(self._cells)
        self._modulus.call(
            "nullspace", m, n, count := sizes(), basis := self._modulus.room(n, n), self._cells, progress=progress
        )
        return self._like(basis[: count[0]].copy())

    def pluq(self, *, progress: Progress = None) -> tuple[list[int], Array, Array, list[int]]:
        """P, L, U and Q with `self[P][:, Q] == L @ U`, where L has as many columns as the rank."""
        (m, n), both = matrix_shape(self._cells), self._cells.copy()
        self._modulus.call(
            "pluq_in_place", m, n, found := sizes(), p := sizes(m), q := sizes(n), both, progress=progress
        )
        rank = int(found[0])
        lower = np.tril(both[:, :rank], -1) + np.eye(m, rank, dtype=self.dtype)
        return p.tolist(), self._like(lower), self._like(np.triu(both[:rank])), q.tolist()

    def factors(self, *, progress: Progress = None) -> Factors:
        """The matrix factored once, to solve for many right sides."""
        return Factors(self, progress)

    def packed(self) -> Packed:
        """The matrix laid out for many products with a few columns each."""
        return Packed(self)

    def charpoly(self, *, progress: Progress = None) -> Poly:
        """The characteristic polynomial."""
        n, name = square_size(self._cells), self._in_any_ring("charpoly")
        self._modulus.call(name, n, f := self._modulus.room(n + 1), self._cells, progress=progress)
        return Poly(self._modulus, f)

    def minpoly(self, *, progress: Progress = None) -> Poly:
        """The minimal polynomial, over a field."""
        n = square_size(self._cells)
        self._modulus.call(
            "minpoly", n, length := sizes(), f := self._modulus.room(n + 1), self._cells, progress=progress
        )
        return Poly(self._modulus, f[: length[0]])

    @overload
    def frobenius(self, *, transform: Literal[False] = False, progress: Progress = None) -> list[Poly]: ...
    @overload
    def frobenius(self, *, transform: Literal[True], progress: Progress = None) -> tuple[list[Poly], Array]: ...
    def frobenius(self, *, transform: bool = False, progress: Progress = None) -> list[Poly] | tuple[list[Poly], Array]:
        """The invariant factors, each dividing the next.

        With `transform`, also a V with `self @ V == V @ F`, where F has their companion matrices on its diagonal.
        """
        n, modulus = square_size(self._cells), self._modulus
        count, degrees, coeffs = sizes(), sizes(n), modulus.room(2 * n)
        v: Cells | None = modulus.room(n, n) if transform else None
        modulus.call("frobenius", n, count, degrees, coeffs, v, self._cells, progress=progress)
        factors = split(modulus, coeffs, degrees[: count[0]])
        return factors if v is None else (factors, self._like(v))

    def hessenberg(self, *, progress: Progress = None) -> Array:
        """A similar matrix that is zero below its subdiagonal."""
        self._modulus.call(
            "hessenberg_in_place", square_size(self._cells), form := self._cells.copy(), progress=progress
        )
        return self._like(form)

    def howell(self, *, progress: Progress = None) -> Array:
        """The Howell form over Z/nZ, without its zero rows. It is equal for equal row spans."""
        m, n = matrix_shape(self._cells)
        self._modulus.call(
            "howell", m, n, count := sizes(), form := self._modulus.room(n, n), self._cells, progress=progress
        )
        return self._like(form[: count[0]].copy())

    def smith(self, *, progress: Progress = None) -> list[int]:
        """The diagonal of the Smith form over Z/nZ: divisors of n, which itself stands for 0."""
        m, n = matrix_shape(self._cells)
        self._modulus.call("smith", m, n, diagonal := np.zeros(min(m, n), np.uint64), self._cells, progress=progress)
        return list(map(int, diagonal))
