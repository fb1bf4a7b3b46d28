"""Elimination, normal forms, polynomials and exact answers against python-flint and galois."""

import math
from fractions import Fraction

import flint
import galois
import numpy as np
import pytest

import mblas
from mblas import GF, Zmod, exact


def theirs(a):
    if isinstance(a, mblas.Poly):
        return flint.nmod_poly(a.coeffs, a.ring.order)
    return flint.nmod_mat(a.tolist(), a.ring.order)


def of_rank(ring, rng, m, n, rank):
    return ring.random((m, rank), rng) @ ring.random((rank, n), rng)


@pytest.mark.parametrize("shape", [(1, 1, 1), (30, 45, 20), (70, 40, 40)])
def test_elimination(field, rng, shape):
    a = of_rank(field, rng, *shape)
    (form, pivots), (want, rank), basis = a.rref(), theirs(a).rref(), a.nullspace()
    assert theirs(form) == want and a.rank() == len(pivots) == rank and form[:rank, pivots] == field.eye(rank)
    assert basis.rank() == len(basis) == shape[1] - rank and a @ basis.T == 0
    p, lower, upper, q = a.pluq()
    assert a[p][:, q] == lower @ upper
    for b in (a @ field.random(shape[1], rng), a @ field.random((shape[1], 3), rng)):
        assert a @ a.solve(b) == b and a.factors().solve(b) == a.solve(b) and a.packed() @ a.solve(b) == b
    assert a.T @ a.factors().solve(a[0], transposed=True) == a[0] and a.factors().rank() == rank


def test_square_matrices(field, rng):
    a = next(a for a in (field.random((20, 20), rng) for _ in range(99)) if a.det())
    assert a.det() == theirs(a).det() and theirs(a.inv()) == theirs(a).inv() and theirs(a**9) == theirs(a) ** 9
    assert theirs(a.charpoly()) == theirs(a.hessenberg()).charpoly() == theirs(a).charpoly()
    triangle = field(np.tril(np.asarray(a), -1)) + field.eye(20)
    assert triangle @ a.solve_triangular(a[0], lower=True, unit_diagonal=True) == a[0]
    twice = field(np.kron(np.eye(2, dtype=a.dtype), np.asarray(a)))
    factors, v = twice.frobenius(transform=True)
    assert factors == twice.frobenius() == sorted(a.frobenius() * 2, key=lambda f: f.degree)
    assert theirs(factors[-1]) == theirs(twice.minpoly()) == theirs(twice).minpoly()
    assert (v.inv() @ twice @ v)[-factors[-1].degree :, -1] == [-c for c in factors[-1].coeffs[:-1]]


def test_a_composite_modulus(rng):
    ring = Zmod(720)
    a = ring.random((9, 9), rng)
    whole = flint.fmpz_mat(a.tolist())
    assert a.det() == whole.det() % 720 and a.charpoly() == ring.poly([int(c) for c in whole.charpoly().coeffs()])
    assert a.smith() == [math.gcd(int(whole.snf()[i, i]), 720) for i in range(9)]
    assert a @ a.solve(a @ a[0]) == a @ a[0] and a.howell() == (7 * a[::-1]).howell()
    assert ring([[2, 3], [3, 4]]).inv() == [[-4, 3], [3, -2]]


@pytest.mark.parametrize("order", [4, 256, 243, 2**16, 251**2])
def test_extension_fields(order, rng):
    F = GF(order)
    modulus = galois.Poly(F.polynomial[::-1], galois.GF(F.characteristic, compile="python-calculate"))
    G = galois.GF(order, irreducible_poly=modulus, primitive_element="x", verify=False, compile="python-calculate")
    a, b = F.random((5, 5), rng), of_rank(F, rng, 5, 7, 3)
    x, y = G(np.asarray(a)), G(np.asarray(b))
    assert (
        a @ b == np.asarray(x @ y)
        and a * a.T - a == np.asarray(x * x.T - x)
        and b.rref()[0] == np.asarray(y.row_reduce())
    )
    assert a.det() == int(np.linalg.det(x)) and a.charpoly().coeffs == x.characteristic_poly().coeffs.tolist()[::-1]
    assert F(order - 1) ** -5 == int(G(order - 1) ** -5)


def test_polynomials(field, rng):
    f, g, h = (field.poly(field.random(n, rng).tolist() + [1]) for n in (70, 40, 9))
    f, g, e = f * h, g * h, 3**100
    x, y = theirs(f), theirs(g)
    pairs = [(f + g, x + y), (3 - f, 3 - x), (f * g, x * y), (f // g, x // y), (f % g, x % y), (g**3, y**3)]
    for got, want in [*pairs, (f.gcd(g), x.gcd(y)), (pow(f, e, g + 1), x.pow_mod(e, y + 1))]:
        assert theirs(got) == want
    d, u, v = f.xgcd(g)
    assert d == u * f + v * g == f.gcd(g) and f.resultant(g + 1) == x.resultant(y + 1)
    assert sorted((p.coeffs, k) for p, k in (f * h).factor()) == sorted(
        ([int(c) for c in p.coeffs()], k) for p, k in theirs(f * h).factor()[1]
    )
    assert (f * field.poly([-1, 1])).roots() == sorted({1, *(int(root) for root, _ in x.roots())})
    points = list(range(min(field.order, 10)))
    assert f(points) == [int(x(t)) for t in points] and f(-1) == x(-1)
    assert field.interpolate(points, h(points))(points) == h(points)
    assert field.berlekamp_massey([0, 1, 1, 2, 3, 5]) == field.poly([-1, -1, 1])
    zero = f - f
    assert not zero and zero == 0 == zero * f and zero.degree == -1 and str(field.poly([1, 1, 0, 1])) == "x^3 + x + 1"
    with pytest.raises(mblas.SingularError):
        f % zero


def test_polynomials_over_a_large_prime():
    p = 2**255 - 19
    F, R = GF(p), flint.fmpz_mod_poly_ctx(p)
    f, g = F.poly([-(3**i) for i in range(200, 230)]) * F.poly([-5, 1]), F.poly([-10, -3, 1])
    x, y = R(f.coeffs), R(g.coeffs)
    for got, want in [(f * g - 1, x * y - 1), (f // g, x // y), (f.gcd(g), x.gcd(y)), (pow(g, p, f), y.pow_mod(p, x))]:
        assert R(got.coeffs) == want
    assert g.roots() == [5, p - 2] and f(-7) == x(-7)


def rational(a):
    return flint.fmpq_mat([[flint.fmpq(*Fraction(x).as_integer_ratio()) for x in row] for row in a.tolist()])


@pytest.mark.parametrize("kind", ["int64", "uint64", "float", "long", "fraction"])
def test_exact_answers(kind, rng):
    bits = rng.integers(-(2**63), 2**63, (6, 6))
    bits[0, :2] = -(2**63), 0
    by_kind = {"int64": bits, "uint64": bits.view(np.uint64), "float": rng.normal(size=(6, 6))}
    a = {**by_kind, "long": bits.astype(object) ** 5, "fraction": bits.astype(object) / Fraction(6)}[kind]
    x = rational(a)
    assert rational(exact.inv(a)) == x.inv() and rational(exact.matmul(a, a.T)) == x * x.transpose()
    solution = exact.solve(a, [1, 0.5, 3, 4, 5, 10**30])
    assert type(solution[0]) is Fraction and exact.matmul(a, solution).tolist() == [1, 0.5, 3, 4, 5, 10**30]
    assert str(exact.det(a)) == str(x.det()) and type(exact.det(a)) is (Fraction if kind[0] == "f" else int)
    assert list(map(str, exact.charpoly(a))) == list(map(str, x.charpoly().coeffs()))
    assert exact.frobenius(a) == [exact.charpoly(a)]
    wide = a[[0, 1, 2, 1]]
    form, pivots = exact.rref(wide)
    assert exact.rank(wide) == 3 and pivots == [0, 1, 2] and rational(form) == rational(wide[:3]).rref()[0]
    assert exact.nullspace(wide).shape == (3, 6) and not exact.matmul(wide, exact.nullspace(wide).T).any()


def test_exact_errors_and_empty_matrices():
    with pytest.raises(mblas.SingularError):
        exact.inv([[1, 2], [2, 4]])
    with pytest.raises(mblas.InconsistentError):
        exact.solve([[1, 2], [2, 4]], [1, 1])
    with pytest.raises(mblas.ArgumentError, match="finite"):
        exact.det([[np.inf]])
    assert exact.det(np.zeros((0, 0))) == 1 and exact.solve(np.zeros((0, 2)), []).tolist() == [0, 0]
