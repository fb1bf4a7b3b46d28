"""Arrays as NumPy's users expect them, against arithmetic on Python's integers."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import mblas
from mblas import GF, Zmod


def plain(x):
    return np.array(x.tolist(), object)


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", "i2", ">i2", "u2", "i4", "u4", "i8", ">u8", "f2", "f4", "f8", "g"])
def test_every_dtype_gives_its_residues(field, rng, dtype):
    values = rng.integers(-2000, 2000, (5, 7)) if dtype[0] in "?fg" else rng.integers(-(2**63), 2**63, (5, 7))
    array = values.astype(dtype)
    for view in (array, array.T, array[::-2, 1::3], array[0], array.reshape(5, 1, 7), array[2, 3]):
        assert np.array_equal(plain(field(view)), np.vectorize(lambda x: int(x) % field.order, "O")(view))


def test_lists_lose_no_digit(field):
    for values in ([-1, 2**63 + 1], [2**53 + 1, 1.0], [-(10**40), 3**99, True], [Fraction(6, 2), Decimal(7), 1e300]):
        assert field(values).tolist() == [int(x) % field.order for x in values]
    assert field([]).shape == (0,) and field([[], []]).shape == (2, 0)


def test_it_picks_the_width_and_shares_what_it_can():
    assert [Zmod(n).dtype.itemsize for n in (256, 257, 2**16, 2**16 + 1, 2**32, 2**32 + 1)] == [1, 2, 2, 4, 4, 8]
    for ring, dtype in ((GF(251), "u1"), (GF(65521), "i2"), (GF(2**61 - 1), "i8"), (GF(256), "u1")):
        cells = np.arange(24, dtype=dtype).reshape(4, 6)[::-1, ::2]
        a = ring(cells)
        assert all(np.shares_memory(np.asarray(x), cells) for x in (a, a.T, a[1:], ring(a)))
        assert not any(np.shares_memory(x, cells) for x in (np.array(a), np.asarray(copy.copy(a))))
    unreduced = np.array([255], np.uint8)
    assert GF(251)(unreduced).tolist() == [4] and unreduced[0] == 255
    misaligned = np.frombuffer(bytes(range(5)), np.uint16, offset=1)
    assert (GF(65521)(misaligned) + 0).tolist() == misaligned.tolist()


def test_arithmetic_with_any_strides(field, rng):
    p, big = field.order, -(7**50)
    a, b = field.random((9, 12), rng)[::-1, ::2], field.random((6, 9), rng).T
    x, y = plain(a), plain(b)
    row, column = x[0], y[:, :1]
    pairs = [(a + b, x + y), (a - b, x - y), (-a, -x), (a * b, x * y), (big * a, big * x), (a * (p - 1), -x)]
    pairs += [(1 - a, 1 - x), (a + row, x + row), (column * a, column * x), (a / -1, -x), (np.int8(-3) * a, -3 * x)]
    pairs += [(a @ b.T, x @ y.T), (x.T @ b, x.T @ y), (a @ b[0], x @ y[0]), (a[:, 0] @ b, x[:, 0] @ y)]
    for got, want in pairs:
        assert got.tolist() == (want % p).tolist()
    assert a[0] @ b[0] == x[0] @ y[0] % p and type(a[0] @ b[0]) is type(a[0, 0]) is int
    assert (a[:0].T @ b[:0]).tolist() == [[0] * 6] * 6


def test_stacks(field, rng):
    a, b = field.random((2, 3, 4, 4), rng), field.random((3, 4, 5), rng)
    assert (a @ b).tolist() == (plain(a) @ plain(b) % field.order).tolist()
    assert (a @ b[0, :, 0]).tolist() == (plain(a) @ plain(b[0, :, 0]) % field.order).tolist()
    assert a.det().tolist() == [[m.det() for m in stack] for stack in a]


def test_powers(field):
    a, e = field([[1, 1], [0, 1]]), 3**200
    for exponent in (0, 1, 5, 2**63, 2**64 - 1, e, -e):
        assert a**exponent == [[1, exponent], [0, 1]]
    assert int(field(-1) ** e) == field.order - 1


def test_assignment_reduces_and_reaches_views():
    a = GF(7).zeros((3, 3))
    view = a[1:]
    a[0, 0], view[0] = -1, [10**30, 8, 9]
    view += 1
    view[:, 0] *= 3
    assert a.tolist() == [[6, 0, 0], [6, 2, 3], [3, 1, 1]]


def test_comparison_is_by_cells_and_whole():
    F = GF(7)
    a, b = F([[1, 2], [3, 4]]), F([[1, 2], [3, 5]])
    assert a == a.copy() and a == [[8, 2], [3, -3]] and np.array([[1, 2], [3, 4]]) == a and not a != a.copy()
    assert not a == b and a != b and (a == b).tolist() == [[True, True], [True, False]]
    assert (a == b).any() and (a == b).sum() == 3 and (~(a == b)).sum() == 1 and a[a != 2].tolist() == [1, 3, 4]
    assert a != GF(11)(a.tolist()) and a != a[0] and a != "a" and not (a == a[0]).any()


@pytest.mark.parametrize("ring", [GF(7), Zmod(256), GF(256), GF(9, polynomial=[1, 0, 1]), GF(2**64 - 59)], ids=repr)
def test_pickling_and_repr(ring, rng):
    for x in (ring, ring.random((3, 4), rng).T, ring.zeros((0, 2)), ring(5), ring.poly([1, 2, 3])):
        assert pickle.loads(pickle.dumps(x)) == x == eval(repr(x), vars(mblas))


def test_a_pickle_of_the_first_release_opens():
    stored = (
        b"(cmblas\nZmod\n(I7\ntRc__builtin__\ngetattr\n(cmblas\nGF\n(I3\nI2\n(I1\nI0\nI1\nttRVpoly\ntR((I5\nI1\nltRt."
    )
    ring, f = pickle.loads(stored)
    assert ring == GF(7) and f == GF(9, polynomial=[1, 0, 1]).poly([5, 1])
    assert b"mblas._" not in pickle.dumps([ring, f, ring([1]), ring.sparse((1, 1), [0], [0], [1])], 0)


def test_functions_of_numpy():
    F = GF(251)
    a = F([[200, 3], [100, 250]])
    assert np.dot(a, a) == a @ a == np.linalg.matrix_power(a, 2) and np.linalg.det(a) == a.det() == 2
    assert np.linalg.solve([[1, 0], [0, -1]], a[0]) == [200, -3] and np.linalg.inv(a) == a**-1
    assert np.hstack([a, [[-1], [252]]]).tolist() == [[200, 3, 250], [100, 250, 1]] and np.triu(a).ring == F
    assert np.array_equal(a, a.tolist()) and np.count_nonzero(np.diag(a)) == 2 and np.shares_memory(a, a.T)


def test_a_field_is_not_the_ring_of_its_order():
    assert (GF(256)([128]) * 2).tolist() == [0x1D] and (Zmod(256)([128]) * 2).tolist() == [0]
    assert GF(256) == GF(2, 8) == GF(16, 2) != Zmod(256) and GF(7) == Zmod(7) and len({GF(7), Zmod(7)}) == 1
    aes = GF(256, polynomial=[1, 1, 0, 1, 1, 0, 0, 0, 1])
    assert aes(0x57) * 0x83 == 0xC1 and aes != GF(256)
    assert GF(9)([-4, -(9**30) - 4, 13]).tolist() == [8, 8, 4]


@pytest.mark.parametrize(
    ("code", "error", "words"),
    [
        ("A + GF(11)(A.tolist())", mblas.ModulusError, r"GF\(7\) and GF\(11\)"),
        ("GF(256)([1]) @ Zmod(256)([1])", mblas.ModulusError, "different rings"),
        ("GF(11)(A)", mblas.ModulusError, "different rings"),
        ("Zmod(6).eye(2).rank()", mblas.ModulusError, "6 is composite"),
        ("GF(4).poly([1, 1]) ** 2", mblas.ModulusError, "extension field"),
        ("GF(6)", mblas.ModulusError, r"Zmod\(6\)"),
        ("GF(2**33)", mblas.ModulusError, r"2\^32"),
        ("GF(2**127 + 1)", mblas.ModulusError, "neither a prime"),
        ("GF(2**127 - 1).eye(2)", mblas.ModulusError, "only polynomials"),
        ("Zmod(-3)", mblas.ModulusError, "must lie"),
        ("GF(4, polynomial=[1, 0, 1])", mblas.ArgumentError, "reducible"),
        ("GF(4, polynomial=[1, 1])", mblas.ArgumentError, "3 coefficients"),
        ("A @ A", mblas.ShapeError, r"\(2, 3\) and \(2, 3\)"),
        ("A + A.T", mblas.ShapeError, r"\(2, 3\) and \(3, 2\)"),
        ("A.inv()", mblas.ShapeError, "square"),
        ("A[0].rank()", mblas.ShapeError, "needs a matrix"),
        ("A.solve([1, 2, 3])", mblas.ShapeError, "2 rows"),
        ("F([[1, 2], [3]])", mblas.ShapeError, "different lengths"),
        ("F([1.5])", mblas.ArgumentError, "1.5 is not an integer"),
        ("F(np.array([[1, 2], [0.5, 3]]))", mblas.ArgumentError, r"\(1, 0\) is not an integer"),
        ("A * float('nan')", mblas.ArgumentError, "not a finite"),
        ("F(np.ma.masked_equal([1, 2], 2))", mblas.ArgumentError, "masked"),
        ("F(['1'])", TypeError, "must be integers"),
        ("F([None])", TypeError, "NoneType"),
        ("A.rank(progress=3)", TypeError, "progress"),
        ("np.sqrt(A)", TypeError, "ufuncs"),
        ("np.sum(A)", TypeError, "no implementation"),
        ("np.vstack([A, GF(11)([1, 2, 3])])", mblas.ModulusError, "different rings"),
        ("F.zeros((2, 2)).inv()", mblas.SingularError, "singular"),
        ("A / 7", mblas.SingularError, "no inverse"),
        ("F.zeros((1, 1)).solve([1])", mblas.InconsistentError, "no solution"),
    ],
)
def test_errors_name_their_cause(code, error, words):
    with pytest.raises(error, match=words):
        eval(code, {**vars(mblas), "np": np, "F": GF(7), "A": GF(7)([[1, 2, 3], [4, 5, 6]])})
