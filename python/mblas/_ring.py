"""Rings, which make arrays, sparse matrices and polynomials."""

from __future__ import annotations

import operator
import os
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike

from ._array import Array
from ._calls import Progress, sizes
from ._errors import ArgumentError, ModulusError, ShapeError
from ._modulus import Modulus, is_prime
from ._numbers import integer
from ._poly import Poly
from ._sparse import Sparse, from_entries, read


class SciPySparse(Protocol):
    """A sparse matrix or array of SciPy."""

    def tocoo(self) -> Any:
        """Its entries."""


class Ring:
    """Z/nZ or a finite field, from `Zmod` or `GF`. Calling it takes numbers to its elements."""

    def __init__(self, p: int, degree: int = 1, polynomial: tuple[int, ...] | None = None) -> None:
        self._p = p
        self._modulus = Modulus(self, p, polynomial, degree)

    @property
    def order(self) -> int:
        """The number of elements."""
        return self._modulus.order

    @property
    def characteristic(self) -> int:
        """p for GF(p^k), and n for Z/nZ."""
        return self._p

    @property
    def degree(self) -> int:
        """k for GF(p^k), and 1 for Z/nZ."""
        return self._modulus.degree

    @property
    def polynomial(self) -> list[int] | None:
        """The coefficients of an extension field's polynomial, constant term first."""
        return list(self._modulus.polynomial) or None

    @property
    def is_field(self) -> bool:
        """Whether every element but 0 has an inverse."""
        return self._modulus.is_field

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the cells of its arrays: the narrowest unsigned one that holds the elements."""
        return self._modulus.dtype

    @overload
    def __call__(self, values: SciPySparse | Sparse) -> Sparse: ...
    @overload
    def __call__(self, values: ArrayLike | Array) -> Array: ...
    def __call__(self, values: object) -> Array | Sparse:
        """An array of these numbers' residues. A sparse matrix stays sparse.

        A NumPy array of residues whose integers are as wide as `dtype` is shared, not copied.
        """
        self._modulus.require_words()
        if isinstance(values, Sparse):
            self._modulus.require_same(values._modulus)
            return values
        if hasattr(values, "tocoo"):
            entries = values.tocoo()
            if len(entries.shape) != 2:
                raise ShapeError(f"a sparse matrix has two dimensions, and the shape is {entries.shape}")
            return self.sparse(entries.shape, entries.row, entries.col, entries.data)
        return Array(self._modulus, self._modulus.cells(values))

    def zeros(self, shape: int | Sequence[int]) -> Array:
        """An array of zeros."""
        self._modulus.require_words()
        return Array(self._modulus, np.zeros(shape, self.dtype))

    def eye(self, n: int) -> Array:
        """The identity matrix."""
        return self(np.eye(n, dtype=self.dtype))

    def random(self, shape: int | Sequence[int], seed: int | np.random.Generator | None = None) -> Array:
        """An array of uniformly random elements, from NumPy's generator."""
        self._modulus.require_words()
        return self(np.random.default_rng(seed).integers(self.order, size=shape, dtype=self.dtype))

    def sparse(self, shape: Sequence[int], rows: ArrayLike, cols: ArrayLike, values: ArrayLike | Array) -> Sparse:
        """The sparse matrix with values[k] in cell (rows[k], cols[k]). The values of one cell add up."""
        return from_entries(self._modulus, shape, rows, cols, self._modulus.cells(values))

    def read(self, path: str | os.PathLike[str], *, progress: Progress = None) -> Sparse:
        """The sparse matrix in an SMS or Matrix Market file, plain or gzip."""
        return read(self._modulus, path, progress)

    def poly(self, coeffs: ArrayLike | Array) -> Poly:
        """The polynomial with these coefficients, constant term first."""
        cells = self._modulus.cells(coeffs)
        if cells.ndim != 1 + self._modulus.is_large:
            raise ShapeError("the coefficients must be a sequence of numbers")
        return Poly(self._modulus, cells.copy())

    def interpolate(self, points: ArrayLike | Array, values: ArrayLike | Array, *, progress: Progress = None) -> Poly:
        """The polynomial of least degree with these values at these distinct points."""
        x, y = self(points)._cells, self(values)._cells
        if x.ndim != 1 or x.shape != y.shape:
            raise ShapeError(f"this needs two vectors of one length, and the shapes are {x.shape} and {y.shape}")
        self._modulus.call("poly_interpolate", len(x), f := self._modulus.room(len(x)), x, y, progress=progress)
        return Poly(self._modulus, f)

    def berlekamp_massey(self, sequence: ArrayLike | Array, *, progress: Progress = None) -> Poly:
        """The monic polynomial of the shortest linear recurrence that the sequence keeps."""
        terms = self(sequence)._cells
        if terms.ndim != 1:
            raise ShapeError(f"this needs a vector, and the shape is {terms.shape}")
        length, f = sizes(), self._modulus.room(len(terms) + 1)
        self._modulus.call("berlekamp_massey", len(terms), length, f, terms, progress=progress)
        return Poly(self._modulus, f[: length[0]])

    def _key(self) -> tuple[int, int, tuple[int, ...] | None]:
        return self._p, self.degree, self._modulus.polynomial or None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ring) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[object, ...]:
        return Zmod if self.degree == 1 else GF, self._key() if self.degree > 1 else (self._p,)

    def __repr__(self) -> str:
        if self.degree > 1 and self != GF(self.order):
            return f"GF({self.order}, polynomial={self.polynomial})"
        return f"{'GF' if self.is_field else 'Zmod'}({self.order})"


_ring = lru_cache(maxsize=64)(Ring)


def Zmod(n: int) -> Ring:
    """The integers mod n, for any n from 2 to 2^64 - 1. Odd n of up to 1024 bits serve polynomials."""
    n = operator.index(n)
    if n < 2 or (n >> 64 and n % 2 == 0) or n >> 1024:
        raise ModulusError("the modulus must lie in 2..2^64 - 1, or be odd and have at most 1024 bits")
    return _ring(n)


def GF(order: int, degree: int = 1, polynomial: Sequence[int] | None = None) -> Ring:
    """The field with order ** degree elements: a prime as for `Zmod`, or a prime power up to 2^32.

    An extension field is taken mod the monic `polynomial`, constant term first; by default mod the least primitive
    one. Its element sum(a[i] * x**i) is the integer sum(a[i] * p**i).
    """
    order, degree = operator.index(order), operator.index(degree)
    if not 1 <= degree <= 32 or (degree > 1 and order**degree > 1 << 32):
        raise ModulusError("an extension field has a degree from 1 on, and at most 2^32 elements")
    if degree == 1 and polynomial is None and Zmod(order).is_field:
        return Zmod(order)
    q = Zmod(order).order ** degree
    roots = ((round(q ** (1 / k)), k) for k in range(1, 33) if q <= 1 << 32)
    p, k = next(((p, k) for p, k in roots if p**k == q and is_prime(p)), (0, 0))
    if not p:
        raise ModulusError(f"{q} is neither a prime nor a prime power up to 2^32; Zmod({q}) is the integers mod it")
    coefficients = None if polynomial is None else tuple(integer(c) % p for c in polynomial)
    if coefficients is not None and len(coefficients) != k + 1:
        raise ArgumentError(f"the polynomial of GF({q}) needs {k + 1} coefficients, and has {len(coefficients)}")
    return Zmod(p) if k == 1 else _ring(p, k, coefficients)


# Pickles name these two, and must outlast this file.
GF.__module__ = Zmod.__module__ = "mblas"
