"""A ring as the C library sees it, and the cells that hold its elements."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ._calls import Cells, Progress, call, function, natural, sizes, words
from ._errors import ModulusError
from ._native import Handle
from ._numbers import integer, numbers

if TYPE_CHECKING:
    from ._ring import Ring


class Modulus:
    """Z/nZ or GF(p^k). From 2^64 on only polynomials are served, and a cell is a row of words."""

    def __init__(self, ring: Ring, p: int, polynomial: Sequence[int] | None, degree: int) -> None:
        self.ring, self.handle, self.degree = ring, Handle(), degree
        self.order: int = p**degree
        self.is_large = self.order >= 1 << 64
        self.bits = next((bits for bits in (8, 16, 32) if self.order <= 1 << bits), 64)
        self.dtype = np.dtype(f"uint{self.bits}")
        self.limbs: tuple[int, ...] = (len(words(p)),) if self.is_large else ()
        self.polynomial: tuple[int, ...] = ()
        self.multiply = function("mulmm", self.bits)
        if degree > 1:
            given = None if polynomial is None else np.array([c % p for c in polynomial], np.uint64)
            call("MB_field_new", self.handle, p, degree, given)
            call("MB_field_get", np.zeros(1, np.uint64), sizes(), found := np.zeros(degree + 1, np.uint64), self.handle)
            self.polynomial = tuple(found.tolist())
        elif self.is_large:
            call("MB_bigmod_new", self.handle, words(p), *self.limbs)
        else:
            call("MB_mod_new64", self.handle, p)
        self.is_field = degree > 1 or is_prime(p)

    def call(self, name: str, *arguments: object, progress: Progress = None) -> None:
        """Calls a function whose first argument is the modulus."""
        if not self.is_large:
            return call(name, self.handle, *arguments, bits=self.bits, progress=progress)
        if name not in ("poly_mul", "poly_divrem", "poly_gcd", "poly_powmod", "poly_roots"):
            raise ModulusError(
                "a modulus from 2^64 on serves only products, division, gcd, powers and roots of polynomials"
            )
        return call("MB_big" + name, self.handle, *arguments, progress=progress)

    def require_words(self) -> None:
        if self.is_large:
            raise ModulusError("a modulus from 2^64 on serves only polynomials")

    def require_same(self, other: Modulus) -> None:
        if self is not other and (self.order, self.polynomial) != (other.order, other.polynomial):
            raise ModulusError(f"the operands are over different rings: {self.ring} and {other.ring}")

    def room(self, *shape: int) -> Cells:
        return np.zeros(shape + self.limbs, self.dtype)

    def integers(self, cells: Cells) -> list[int]:
        """The elements in a vector of cells."""
        if self.is_large:
            return [int.from_bytes(cell.tobytes(), "little") for cell in cells]
        return cells.tolist()  # type: ignore[no-any-return]

    def signed(self, element: int) -> int:
        """An element as an argument of type int64_t."""
        return element - self.order if element >> 63 else element

    def cells(self, values: object) -> Cells:
        """The elements that these numbers stand for. An array that holds just those is not copied."""
        if isinstance(other := getattr(values, "_modulus", None), Modulus):
            self.require_same(other)
        array = numbers(values)
        if self.is_large:
            width = 8 * self.limbs[0]
            data = bytearray().join((integer(x) % self.order).to_bytes(width, "little") for x in array.flat)
            return np.frombuffer(data, np.uint64).reshape(array.shape + self.limbs)
        if array.dtype == object:
            array = np.array(list(self._small(array)), np.int64 if self.degree > 1 else np.uint64).reshape(array.shape)
        is_alike = array.dtype.kind in "iu" and array.itemsize == self.dtype.itemsize
        if is_alike and (not array.size or (int(array.max()) < self.order and int(array.min()) >= 0)):
            return array.view(self.dtype)
        source = array if array.ndim == 2 else array.reshape(1, array.size)
        cells = np.empty_like(source, self.dtype)
        name = f"modm_{array.dtype.kind}{8 * array.itemsize}"
        self.call(name, *source.shape, cells, source)
        return cells.reshape(array.shape)

    def _small(self, array: Cells) -> Iterator[int]:
        """Numbers that stand for the same elements. An extension field takes the sign apart from the size."""
        for x in map(integer, array.flat):
            yield -(-x % self.order) if x < 0 and self.degree > 1 else x % self.order

    def inverse(self, element: int) -> int:
        call("MB_invmod", self.handle, result := np.zeros(1, np.uint64), self.signed(element))
        return int(result[0])

    def power(self, element: int, exponent: int) -> int:
        if exponent < 0:
            return self.power(self.inverse(element), -exponent)
        if self.degree == 1:
            return pow(element, exponent, self.order)
        # 0 keeps its powers apart from the 0th.
        exponent = exponent and (exponent - 1) % (self.order - 1) + 1
        call("MB_powmod", self.handle, result := np.zeros(1, np.uint64), element, natural("exponent", exponent))
        return int(result[0])


def is_prime(n: int) -> bool:
    """Exact below 2^64, and by the Baillie-PSW test from there on."""
    if n < 1 << 64:
        call("MB_is_prime", answer := np.zeros(1, np.int32), n)
        return bool(answer[0])
    if n % 2 == 0:
        return False
    call("MB_bigmod_new", handle := Handle(), limbs := words(n), len(limbs))
    try:
        call("MB_bigpoly_gcd", handle, sizes(), None, None, 0, None, 0)
    except ModulusError:
        return False
    return True
