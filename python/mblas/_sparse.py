"""Sparse matrices and their files."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._array import Array
from ._calls import Cells, Progress, call, natural, sizes
from ._elements import is_operand
from ._errors import ArgumentError, FileError, ShapeError
from ._modulus import Modulus
from ._native import Handle
from ._numbers import as_columns

if TYPE_CHECKING:
    from ._ring import Ring

_ROW = np.dtype([("col", np.uintp), ("value", np.uintp), ("len", np.uintp)])


class Sparse:
    """An immutable sparse matrix over Z/nZ, from `Ring.read`, `Ring.sparse`, or calling a ring on one of SciPy."""

    __array_ufunc__ = None
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, modulus: Modulus, name: str, *inputs: object, bits: int = 0, progress: Progress = None) -> None:
        self._modulus, self._handle = modulus, Handle()
        call(name, self._handle, *inputs, bits=bits, progress=progress)
        call("MB_sparse_shape", m := sizes(), n := sizes(), nnz := sizes(), self._handle)
        self._shape, self._nnz = (int(m[0]), int(n[0])), int(nnz[0])

    @property
    def ring(self) -> Ring:
        """The ring of the entries."""
        return self._modulus.ring

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self._shape

    @property
    def nnz(self) -> int:
        """The number of entries that are not 0."""
        return self._nnz

    @property
    def T(self) -> Sparse:
        """The transpose."""
        return Sparse(self._modulus, "MB_sparse_transpose", self._handle)

    def csr(self) -> tuple[Cells, Cells, Cells]:
        """The values, their columns, and where each row starts in both: SciPy's data, indices and indptr."""
        starts, cols, values = sizes(self.shape[0] + 1), sizes(self.nnz), self._modulus.room(self.nnz)
        call("sparse_get_csr", starts, cols, values, self._handle, bits=self._modulus.bits)
        return values, cols.view(np.intp), starts.view(np.intp)

    def entries(self) -> tuple[Cells, Cells, Cells]:
        """The rows, the columns and the values of the entries, as `Ring.sparse` takes them."""
        values, cols, starts = self.csr()
        return np.repeat(np.arange(self.shape[0]), np.diff(starts)), cols, values

    def to_scipy(self) -> Any:
        """The residues as a `scipy.sparse.csr_array`."""
        import scipy.sparse

        return scipy.sparse.csr_array(self.csr(), shape=self.shape)

    def dense(self) -> Array:
        """The same matrix as an `Array`."""
        (rows, cols, values), cells = self.entries(), self._modulus.room(*self.shape)
        cells[rows, cols] = values
        return Array(self._modulus, cells)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Cells:
        if copy is False:
            raise ArgumentError("a sparse matrix becomes an array only by a copy")
        return np.asarray(self.dense(), dtype)

    def write(self, path: str | os.PathLike[str], *, progress: Progress = None) -> None:
        """Writes SMS if the path ends in .sms, and else Matrix Market. After an error, an old file is as it was."""
        try:
            call("MB_sparse_write", _c_path(path), self._handle, progress=progress)
        except FileError as error:
            raise FileError(f"{os.fsdecode(path)}: {error}") from None

    def rank(self, *, progress: Progress = None) -> int:
        """The rank over a prime field."""
        call("MB_sparse_rank", rank := sizes(), self._handle, progress=progress)
        return int(rank[0])

    def rref(self, *, progress: Progress = None) -> tuple[Sparse, list[int]]:
        """The reduced row echelon form without its zero rows, and its pivot columns."""
        form = Sparse(self._modulus, "MB_sparse_rref", self._handle, progress=progress)
        _, cols, starts = form.csr()
        return form, cols[starts[:-1]].tolist()

    def nullspace(self, count: int | None = None, *, progress: Progress = None) -> Sparse:
        """A matrix whose rows are a basis of the solutions of `self @ x == 0`, or up to `count` independent ones.

        A few solutions need memory only in proportion to the entries.
        """
        if count is None:
            return Sparse(self._modulus, "MB_sparse_nullspace", self._handle, progress=progress)
        return Sparse(self._modulus, "MB_sparse_kernel", self._handle, natural("count", count), progress=progress)

    def row_basis(self, *, progress: Progress = None) -> list[int]:
        """The indices of as many independent rows as the rank."""
        call("MB_sparse_row_basis", rank := sizes(), rows := sizes(min(self.shape)), self._handle, progress=progress)
        return list(map(int, rows[: rank[0]]))

    def solve(self, b: ArrayLike | Array | Sparse, *, progress: Progress = None) -> Array:
        """An x with `self @ x == b`, for any shape and rank. Raises `InconsistentError` if there is none."""
        (m, n), given = self.shape, self._modulus.cells(b)
        sides = as_columns(given, m)
        x = self._modulus.room(n, sides.shape[1])
        call("sparse_solve", sides.shape[1], x, self._handle, sides, bits=self._modulus.bits, progress=progress)
        return Array(self._modulus, x.reshape(n, *given.shape[1:]))

    def reduce(self, pivots: Sparse, *, progress: Progress = None) -> Sparse:
        """Each row less the combination of the rows of `pivots` that clears their distinct first columns."""
        return Sparse(self._modulus, "MB_sparse_reduce", self._handle, self.ring(pivots)._handle, progress=progress)

    def f4_echelon(self, pivots: Sparse, *, progress: Progress = None) -> Sparse:
        """The reduced row echelon form of `self.reduce(pivots)`, as the F4 algorithm needs it. It is proved."""
        pivots, modulus = self.ring(pivots), self._modulus
        if pivots.shape[1] != self.shape[1]:
            raise ShapeError(f"the shapes {self.shape} and {pivots.shape} have different numbers of columns")
        (known, _kept), (new, _also_kept) = pivots._rows(), self._rows()
        inputs = (modulus.handle, self.shape[1], known, len(known), new, len(new), None, 0, 0)
        return Sparse(modulus, "f4_echelon", *inputs, bits=modulus.bits, progress=progress)

    def _rows(self) -> tuple[Cells, object]:
        """An array of MBRow, and the arrays that it points into."""
        values, cols, starts = self.csr()
        cols, rows = cols.astype(np.uint32), np.zeros(self.shape[0], _ROW)
        rows["col"], rows["value"] = (x.ctypes.data + x.itemsize * starts[:-1] for x in (cols, values))
        rows["len"] = np.diff(starts)
        return rows, (values, cols)

    def __matmul__(self, other: ArrayLike | Array | Sparse) -> Any:
        """The product, which is sparse if both factors are."""
        if not (is_operand(other) or isinstance(other, Sparse) or hasattr(other, "tocoo")):
            return NotImplemented
        factor: Array | Sparse = self.ring(other)
        if isinstance(factor, Sparse):
            if factor.shape[0] != self.shape[1]:
                raise ShapeError(f"the shapes {self.shape} and {factor.shape} do not match for a product")
            return Sparse(self._modulus, "MB_sparse_mul", self._handle, factor._handle)
        (m, n), given = self.shape, factor._cells
        vectors = as_columns(given, n).T
        images = self._modulus.room(len(vectors), m)
        for image, x in zip(images, vectors, strict=True):
            call("sparse_mulmv", image, self._handle, x, bits=self._modulus.bits)
        return Array(self._modulus, images.T.reshape(m, *given.shape[1:]))

    def __rmatmul__(self, other: ArrayLike | Array) -> Any:
        return (self.T @ self.ring(other).T).T

    def __mul__(self, scalar: int) -> Sparse:
        if not hasattr(scalar, "__index__"):
            return NotImplemented
        rows, cols, values = self.entries()
        return self.ring.sparse(self.shape, rows, cols, Array(self._modulus, values) * scalar)

    __rmul__ = __mul__

    def __neg__(self) -> Sparse:
        return self * -1

    def __add__(self, other: ArrayLike | Array | Sparse) -> Any:
        """The sum, which is sparse if both terms are."""
        term = self.ring(other)
        if not isinstance(term, Sparse):
            return self.dense() + term
        if term.shape != self.shape:
            raise ShapeError(f"the shapes {self.shape} and {term.shape} do not match")
        return self.ring.sparse(self.shape, *map(np.concatenate, zip(self.entries(), term.entries(), strict=True)))

    __radd__ = __add__

    def __sub__(self, other: ArrayLike | Array | Sparse) -> Any:
        return self + -self.ring(other)

    def __rsub__(self, other: ArrayLike | Array) -> Any:
        return -self + other

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Sparse):
            is_alike = (self.ring, self.shape, self.nnz) == (other.ring, other.shape, other.nnz)
            return is_alike and all(map(np.array_equal, self.csr(), other.csr()))
        return is_operand(other) and bool(self.dense() == other)

    def __reduce__(self) -> tuple[object, ...]:
        return self.ring.sparse, (self.shape, *self.entries())

    def __repr__(self) -> str:
        return f"<{self.shape[0]} x {self.shape[1]} sparse matrix over {self.ring} with {self.nnz} entries>"


def _c_path(path: str | os.PathLike[str]) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise ArgumentError("the path has a null character")
    return name + b"\0"


def read(modulus: Modulus, path: str | os.PathLike[str], progress: Progress) -> Sparse:
    modulus.require_words()
    try:
        return Sparse(modulus, "MB_sparse_read", modulus.handle, _c_path(path), progress=progress)
    except FileError as error:
        raise FileError(f"{os.fsdecode(path)}: {error}") from None


def from_entries(modulus: Modulus, shape: Sequence[int], rows: ArrayLike, cols: ArrayLike, values: Cells) -> Sparse:
    modulus.require_words()
    indices = [np.asarray(rows), np.asarray(cols)]
    if len(shape) != 2 or values.ndim != 1 or any(x.shape != values.shape for x in indices):
        raise ShapeError("this needs two sizes, and rows, columns and values of one length")
    if values.size and any(x.dtype.kind not in "iu" or x.min() < 0 for x in indices):
        raise ArgumentError("the indices must be integers from 0 on")
    # A residue from 2^63 on is passed as the negative number in its class.
    signed = values.astype(np.uint64)
    signed[signed >= np.uint64(1 << 63)] -= np.uint64(modulus.order)
    inputs = [natural("a size", size) for size in shape] + [len(values)]
    return Sparse(modulus, "MB_sparse_new", modulus.handle, *inputs, *(x.astype(np.uintp) for x in indices), signed)
