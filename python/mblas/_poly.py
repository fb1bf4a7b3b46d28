"""Polynomials in one variable."""

from __future__ import annotations

import functools
from itertools import accumulate, zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Cells, Progress, natural, sizes, words
from ._elements import Elements
from ._modulus import Modulus

if TYPE_CHECKING:
    from ._ring import Ring


class Poly:
    """An immutable polynomial, from `Ring.poly`. In arithmetic, an integer is a constant."""

    __slots__ = ("_cells", "_modulus")
    __array_ufunc__ = None

    def __init__(self, modulus: Modulus, cells: Cells) -> None:
        is_nonzero = np.asarray(cells.any(axis=1)) if modulus.is_large else cells
        length = len(cells) if len(cells) and is_nonzero[-1] else np.flatnonzero(is_nonzero).max(initial=-1) + 1
        self._modulus = modulus
        self._cells = cells[:length]

    @property
    def ring(self) -> Ring:
        """The ring of the coefficients."""
        return self._modulus.ring

    @property
    def coeffs(self) -> list[int]:
        """The coefficients, constant term first, without leading zeros."""
        return self._modulus.integers(self._cells)

    @property
    def degree(self) -> int:
        """The degree, which is -1 for the polynomial 0."""
        return len(self._cells) - 1

    def _operand(self, other: Poly | int) -> Poly:
        if isinstance(other, Poly):
            self._modulus.require_same(other._modulus)
            return other
        return self.ring.poly([other])

    def _arguments(self) -> tuple[Cells, int]:
        return self._cells, len(self._cells)

    def _compute(self, name: str, rooms: list[int], *inputs: object, progress: Progress = None) -> list[Poly]:
        """Calls a function that gives polynomials of at most so many coefficients, each after its length."""
        outputs = [(sizes(), self._modulus.room(room)) for room in rooms]
        self._modulus.call(name, *(x for output in outputs for x in output), *inputs, progress=progress)
        return [Poly(self._modulus, cells[: length[0]].copy()) for length, cells in outputs]

    def _with(self, name: str, count: int, other: Poly | int, progress: Progress = None) -> list[Poly]:
        """The same for results that are no longer than both operands."""
        g = self._operand(other)
        rooms = [max(self.degree, g.degree) + 1] * count
        return self._compute(name, rooms, *self._arguments(), *g._arguments(), progress=progress)

    def _sum(self, other: Poly | int, sign: int) -> Poly:
        if self._modulus.is_large:
            pairs = zip_longest(self.coeffs, self._operand(other).coeffs, fillvalue=0)
            return self.ring.poly(np.array([a + sign * b for a, b in pairs], object))
        return self._with("poly_add" if sign > 0 else "poly_sub", 1, other)[0]

    def __add__(self, other: Poly | int) -> Poly:
        return self._sum(other, 1)

    __radd__ = __add__

    def __sub__(self, other: Poly | int) -> Poly:
        return self._sum(other, -1)

    def __rsub__(self, other: int) -> Poly:
        return self._operand(other) - self

    def __neg__(self) -> Poly:
        return 0 - self

    def __mul__(self, other: Poly | int) -> Poly:
        g = self._operand(other)
        h = self._modulus.room(max(self.degree + g.degree + 1, 0))
        self._modulus.call("poly_mul", h, *self._arguments(), *g._arguments())
        return Poly(self._modulus, h)

    __rmul__ = __mul__

    def __divmod__(self, other: Poly | int) -> tuple[Poly, Poly]:
        quotient, remainder = self._with("poly_divrem", 2, other)
        return quotient, remainder

    def __floordiv__(self, other: Poly | int) -> Poly:
        return divmod(self, other)[0]

    def __mod__(self, other: Poly | int) -> Poly:
        return divmod(self, other)[1]

    def __pow__(self, exponent: int, modulus: Poly | None = None) -> Poly:
        if modulus is not None:
            return self.powmod(exponent, modulus)
        result = self._operand(1)
        for bit in f"{natural('the exponent', exponent, None):b}":
            result = result * result * self if bit == "1" else result * result
        return result

    def powmod(self, exponent: int, modulus: Poly, *, progress: Progress = None) -> Poly:
        """`pow(self, exponent, modulus)`, for an exponent of any length."""
        e, g = words(natural("the exponent", exponent, None)), self._operand(modulus)
        inputs = (*self._arguments(), e, len(e), *g._arguments())
        return self._compute("poly_powmod", [g.degree + 1], *inputs, progress=progress)[0]

    def gcd(self, other: Poly, *, progress: Progress = None) -> Poly:
        """The monic greatest common divisor."""
        return self._with("poly_gcd", 1, other, progress)[0]

    def xgcd(self, other: Poly, *, progress: Progress = None) -> tuple[Poly, Poly, Poly]:
        """The monic gcd h, and the u and v of least degrees with `h == u * self + v * other`."""
        h, u, v = self._with("poly_xgcd", 3, other, progress)
        return h, u, v

    def resultant(self, other: Poly, *, progress: Progress = None) -> int:
        """The determinant of Sylvester's matrix."""
        result, inputs = self._modulus.room(1), (*self._arguments(), *self._operand(other)._arguments())
        self._modulus.call("poly_resultant", result, *inputs, progress=progress)
        return int(result[0])

    def roots(self, *, progress: Progress = None) -> list[int]:
        """The distinct roots, ascending."""
        count, roots = sizes(), self._modulus.room(self.degree + 1)
        self._modulus.call("poly_roots", count, roots, *self._arguments(), progress=progress)
        return self._modulus.integers(roots[: count[0]])

    def factor(self, *, progress: Progress = None) -> list[tuple[Poly, int]]:
        """The monic irreducible factors with their powers, by degree. The leading coefficient is left out."""
        modulus, length = self._modulus, self.degree + 1
        count, degrees, powers, coeffs = sizes(), sizes(length), sizes(length), modulus.room(2 * length)
        modulus.call(
            "poly_factor", modulus.room(1), count, degrees, powers, coeffs, *self._arguments(), progress=progress
        )
        return list(zip(split(modulus, coeffs, degrees[: count[0]]), powers.tolist(), strict=False))

    def __call__(self, x: ArrayLike | Elements) -> Any:
        """The value at a point as an `int`, or an array of the values at each cell of an array."""
        modulus = self._modulus
        if modulus.is_large:
            point = self._operand(x).coeffs or [0]  # type: ignore[arg-type]
            return functools.reduce(lambda value, c: (value * point[0] + c) % modulus.order, reversed(self.coeffs), 0)
        points = modulus.cells(x)
        modulus.call("poly_evalv", points.size, values := modulus.room(points.size), *self._arguments(), points.ravel())
        return self.ring(values.reshape(points.shape)) if points.ndim else int(values[0])

    def __bool__(self) -> bool:
        return self.degree >= 0

    def __eq__(self, other: object) -> bool:
        other = self._operand(other) if isinstance(other, int) else other
        return isinstance(other, Poly) and self.ring == other.ring and np.array_equal(self._cells, other._cells)

    def __hash__(self) -> int:
        return hash(sum(self.coeffs)) if self.degree < 1 else hash((self.ring, self._cells.tobytes()))

    def __reduce__(self) -> tuple[object, ...]:
        return self.ring.poly, (self.coeffs,)

    def __repr__(self) -> str:
        return f"{self.ring}.poly({self.coeffs})"

    def __str__(self) -> str:
        def term(power: int, c: int) -> str:
            x = "x" if power == 1 else f"x^{power}"
            return str(c) if power == 0 else x if c == 1 else f"{c}*{x}"

        return " + ".join(term(power, c) for power, c in reversed(list(enumerate(self.coeffs))) if c) or "0"


def split(modulus: Modulus, coeffs: Cells, degrees: Cells) -> list[Poly]:
    """The polynomials of these degrees that lie end to end."""
    ends = list(accumulate(degree + 1 for degree in degrees.tolist()))
    return [Poly(modulus, coeffs[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
