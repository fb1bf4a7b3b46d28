"""What an array over a ring shares with NumPy's: shape, indexing, comparison, and arithmetic cell by cell."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._calls import Cells
from ._errors import ShapeError
from ._modulus import Modulus

if TYPE_CHECKING:
    from ._ring import Ring


class Equalities(np.ndarray[Any, np.dtype[np.bool_]]):
    """The result of `==`: a boolean for each cell, and as a whole true if all are."""

    def __bool__(self) -> bool:
        return bool(np.asarray(self).all())

    def __array_wrap__(self, array: Cells, context: object = None, return_scalar: bool = False, /) -> Any:
        return np.asarray(array)[()]

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class Differences(Equalities):
    """The result of `!=`, which is true if any cell is."""

    def __bool__(self) -> bool:
        return bool(np.asarray(self).any())


def is_operand(value: object) -> bool:
    """Whether arithmetic takes this for an array or a scalar."""
    return isinstance(value, Elements | np.ndarray | np.generic | list | tuple | float) or hasattr(value, "__index__")


class Elements:
    """An array of elements of a ring."""

    __slots__ = ("_cells", "_modulus")
    # NumPy then leaves `ndarray @ array` to us, and its functions refuse to compute without the modulus.
    __array_ufunc__ = None
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, modulus: Modulus, cells: Cells) -> None:
        self._modulus = modulus
        self._cells = cells

    def _like(self, cells: Cells) -> Self:
        return type(self)(self._modulus, cells)

    def _operand(self, other: object) -> Cells:
        if isinstance(other, Elements):
            self._modulus.require_same(other._modulus)
            return other._cells
        return self._modulus.cells(other)

    @property
    def ring(self) -> Ring:
        """The ring of the elements."""
        return self._modulus.ring

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return self._cells.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self._cells.ndim

    @property
    def size(self) -> int:
        """The number of cells."""
        return self._cells.size

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the cells."""
        return self._cells.dtype

    @property
    def T(self) -> Self:
        """The transpose, as a view."""
        return self._like(self._cells.T)

    def reshape(self, *shape: Any) -> Self:
        """The same cells in another shape."""
        return self._like(self._cells.reshape(*shape))

    def copy(self) -> Self:
        """An array with cells of its own."""
        return self._like(self._cells.copy())

    __copy__ = copy

    def tolist(self) -> Any:
        """Nested lists of Python's integers."""
        return self._cells.tolist()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Cells:
        return np.asarray(self._cells, dtype) if copy is None else np.array(self._cells, dtype, copy=copy)

    def __len__(self) -> int:
        return len(self._cells)

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        """As in NumPy. One cell is an `int`."""
        part = self._cells[key]
        return self._like(part) if isinstance(part, np.ndarray) else int(part)

    def __setitem__(self, key: Any, values: ArrayLike | Self) -> None:
        self._cells[key] = self._operand(values)

    def __int__(self) -> int:
        return int(self._cells)

    def __bool__(self) -> bool:
        return bool(self._cells)

    def __reduce__(self) -> tuple[object, ...]:
        return self.ring, (self._cells,)

    def __repr__(self) -> str:
        start = f"{self.ring}("
        if not self.size:
            return f"{self.ring}.zeros({self.shape})"
        return start + np.array2string(self._cells, separator=", ", prefix=start) + ")"

    def __str__(self) -> str:
        return str(self._cells)

    def _differences(self, other: object) -> Cells | None:
        """None if the two cannot be compared cell by cell."""
        if not is_operand(other):
            return None
        try:
            cells = self._operand(other)
        except (TypeError, ValueError):
            return None
        # The owner of a shared array may have written numbers that are not reduced.
        return (
            np.asarray(self._combine("subm", self._cells, cells)._cells != 0)
            if cells.shape in ((), self.shape)
            else None
        )

    def __eq__(self, other: object) -> Any:
        differences = self._differences(other)
        return np.False_ if differences is None else np.asarray(~differences).view(Equalities)

    def __ne__(self, other: object) -> Any:
        differences = self._differences(other)
        return np.True_ if differences is None else differences.view(Differences)

    def _combine(self, name: str, *operands: Cells, scalars: tuple[int, ...] = ()) -> Self:
        """Calls a routine that works cell by cell."""
        views = broadcast(*operands)
        result = np.empty(views[0].shape, self.dtype)
        out, *inputs = (x if x.ndim == 2 else x.reshape(1, x.size) for x in (result, *views))
        self._modulus.call(name, *out.shape, out, *scalars, *inputs)
        return self._like(result)

    def _scaled(self, element: int) -> Self:
        return self._combine("scalm", self._cells, scalars=(self._modulus.signed(element),))

    def __add__(self, other: ArrayLike | Self) -> Self:
        return self._combine("addm", self._cells, self._operand(other)) if is_operand(other) else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: ArrayLike | Self) -> Self:
        return self._combine("subm", self._cells, self._operand(other)) if is_operand(other) else NotImplemented

    def __rsub__(self, other: ArrayLike) -> Self:
        return self._combine("subm", self._operand(other), self._cells) if is_operand(other) else NotImplemented

    def __neg__(self) -> Self:
        return self._combine("negm", self._cells)

    def __pos__(self) -> Self:
        return self.copy()

    def __mul__(self, other: ArrayLike | Self) -> Self:
        """By a scalar, or cell by cell."""
        if not is_operand(other):
            return NotImplemented
        cells = self._operand(other)
        if not cells.ndim:
            return self._scaled(int(cells))
        x, y = broadcast(self._cells, cells)
        result = np.empty(x.shape, self.dtype)
        self._modulus.call("mulmm_batch", x.size, 1, 1, 1, result, np.ascontiguousarray(x), np.ascontiguousarray(y))
        return self._like(result)

    __rmul__ = __mul__

    def __truediv__(self, other: int | Self) -> Self:
        """By a scalar."""
        cells = self._operand(other)
        if cells.ndim:
            raise ShapeError(f"the divisor must be a scalar, and its shape is {cells.shape}")
        return self._scaled(self._modulus.inverse(int(cells)))

    def _replace(self, result: Self) -> Self:
        if result is not NotImplemented:
            if result.shape != self.shape:
                raise ShapeError(f"a result of shape {result.shape} does not fit the shape {self.shape}")
            self._cells[...] = result._cells
            return self
        return result

    def __iadd__(self, other: ArrayLike | Self) -> Self:
        return self._replace(self.__add__(other))

    def __isub__(self, other: ArrayLike | Self) -> Self:
        return self._replace(self.__sub__(other))

    def __imul__(self, other: ArrayLike | Self) -> Self:
        return self._replace(self.__mul__(other))


def broadcast(*operands: Cells) -> list[Cells]:
    """Views of one shape, by NumPy's rules."""
    shapes = [x.shape for x in operands]
    if len(set(shapes)) == 1:
        return list(operands)
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise ShapeError(f"the shapes {' and '.join(map(str, shapes))} do not match") from None
    return [np.broadcast_to(x, shape) for x in operands]
