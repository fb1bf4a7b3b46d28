"""From what a caller passes to arrays of numbers, with no digit lost."""

import operator
from fractions import Fraction
from typing import Any

import numpy as np

from ._calls import Cells
from ._errors import ArgumentError, ShapeError


def numbers(values: object) -> Cells:
    """An array of a native integer or float type, or else of objects."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ArgumentError("the array has masked entries")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ShapeError("the rows have different lengths") from error
    kind = array.dtype.kind
    if kind not in "biufO":
        raise TypeError(f"the entries must be integers, not {array.dtype}")
    # NumPy rounds a list to floats if it has one of them, or both a negative integer and one from 2^63 on.
    if kind == "f" and (array.itemsize > 8 or not isinstance(values, np.ndarray)):
        return np.array(values, object)
    dtype = np.dtype({"b": "u1", "f": f"f{max(array.itemsize, 4)}"}.get(kind, array.dtype)).newbyteorder("=")
    return np.require(array, dtype, "A")


def rational(value: Any) -> int | Fraction:
    """The exact value of an integer, a float, a decimal or a fraction."""
    if hasattr(value, "__index__"):
        return operator.index(value)
    if isinstance(value, list | tuple):
        raise ShapeError("the rows have different lengths")
    if not hasattr(value, "as_integer_ratio"):
        raise TypeError(f"the entries must be numbers, not {type(value).__name__}")
    try:
        return Fraction(*value.as_integer_ratio())
    except (OverflowError, ValueError):
        raise ArgumentError(f"{value} is not a finite number") from None


def integer(value: object) -> int:
    """The same for a value that must be whole."""
    exact = rational(value)
    if exact.denominator != 1:
        raise ArgumentError(f"{value} is not an integer")
    return exact.numerator


def matrix_shape(cells: Cells) -> tuple[int, int]:
    if cells.ndim != 2:
        raise ShapeError(f"this needs a matrix, and the shape is {cells.shape}")
    return cells.shape[0], cells.shape[1]


def square_size(cells: Cells) -> int:
    m, n = matrix_shape(cells)
    if m != n:
        raise ShapeError(f"this needs a square matrix, and the shape is {cells.shape}")
    return n


def as_columns(cells: Cells, rows: int) -> Cells:
    """A right side as a matrix of so many rows."""
    if cells.ndim not in (1, 2) or len(cells) != rows:
        raise ShapeError(f"this needs a vector or a matrix of {rows} rows, and the shape is {cells.shape}")
    return cells if cells.ndim == 2 else cells[:, None]
