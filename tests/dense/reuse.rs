//! Stored factors, packed operands, batches, triangular products and powers.

use crate::PRIMES;
use crate::common::{Rng, WIDE_PRIMES, cells_of, config, matrix_of, plain_product, rings, wide_rings};
use crate::plain::Plain;
use mblas::blas::{Integers, Word};
use mblas::dense::{self, Packed, Stored};
use mblas::element::{Element, Lane};
use mblas::error::Status;
use mblas::poly::Coefficients;
use mblas::ring::Field;
use mblas::runtime::{Context, set_local_threads};
use mblas::view::{Mat, Matrix};
use proptest::prelude::*;

/// A property that holds in every copy of a ring.
trait Check {
    fn on<F: Field + Integers + Coefficients>(&self, rng: &mut Rng, fields: &[F]);
}

fn words<E: Element>(p: u64) -> Vec<Word<E>> {
    rings(p).map(|modulus| Word::new(&modulus)).collect()
}

fn check_mod(rng: &mut Rng, p: u64, check: &impl Check) {
    match (p - 1).ilog2().max(rng.pick(&[0, 0, 0, 8, 16, 32])) {
        ..8 => check.on(rng, &words::<u8>(p)),
        8..16 => check.on(rng, &words::<u16>(p)),
        16..32 => check.on(rng, &words::<u32>(p)),
        _ => check.on(rng, &wide_rings(p).collect::<Vec<_>>()),
    }
}

fn check_prime(seed: u64, check: impl Check) {
    let rng = &mut Rng(seed);
    let p = if rng.below(5) == 0 { rng.pick(&WIDE_PRIMES) } else { rng.pick(&PRIMES) };
    check_mod(rng, p, &check)
}

fn check_any_modulus(seed: u64, check: impl Check) {
    let rng = &mut Rng(seed);
    let p = rng.pick(&[2, 6, 255, 256, 65535, 1 << 16, 1 << 32, u64::MAX]);
    if seed.is_multiple_of(2) { check_mod(rng, p, &check) } else { check_prime(seed, check) }
}

#[derive(Clone, Copy)]
struct StoredFactors(usize, usize, usize);

impl Check for StoredFactors {
    fn on<F: Field>(&self, rng: &mut Rng, fields: &[F]) {
        let (p, Self(m, n, r), transposed) = (fields[0].order(), *self, rng.below(2) == 0);
        let system = Plain::any(rng, p, m, n);
        let mut b = system.times(&Plain::any(rng, p, n, r));
        if m * r > 0 && rng.below(3) == 0 {
            b.rows[rng.below(m as u64) as usize][r - 1] = rng.below(p);
        }
        let expected = system.solution(&b).ok_or(Status::Inconsistent);
        for field in fields {
            let (a, b, mut x) = (system.unreduced(rng), b.unreduced(rng), Matrix::zeroed(n, r).unwrap());
            let factors = Context::run(|cx| Stored::new(cx, field, a.view().transposed_if(transposed))).unwrap();
            let outcome = Context::run(|cx| factors.solve(cx, x.view_mut(), b.view(), transposed));
            assert!(outcome.map(|()| Plain::read(p, x.view())).map_err(|error| error.status) == expected);
        }
    }
}

/// With the ring's own cells, and with 64-bit ones.
#[derive(Clone, Copy)]
struct PackedProduct<'a>(usize, usize, usize, Option<&'a dyn Fn(u64) -> [u64; 2]>);

impl PackedProduct<'_> {
    fn in_cells<F: Field + Integers, X: Lane>(&self, rng: &mut Rng, fields: &[F]) {
        let (p, Self(m, n, k, constants)) = (fields[0].order(), *self);
        let [a, b] = match constants.map(|of| of(p)) {
            Some([x, y]) => [matrix_of::<X>(m, k, |_, _| x), matrix_of(k, n, |_, _| y)],
            None => [rng.matrix(p, m, k), rng.matrix(p, k, n)],
        };
        let expected = plain_product(p, a.view(), b.view());
        for field in fields {
            let mut c = matrix_of::<X>(m, n, |_, _| u64::MAX);
            Context::run(|cx| Packed::new(cx, field, a.view())?.multiply(cx, c.view_mut(), b.view())).unwrap();
            assert!(cells_of(c.view()) == expected);
        }
    }
}

impl Check for PackedProduct<'_> {
    fn on<F: Field + Integers>(&self, rng: &mut Rng, fields: &[F]) {
        self.in_cells::<F, F::Cell>(rng, fields);
        self.in_cells::<F, u64>(rng, &fields[fields.len() - 1..]);
    }
}

#[derive(Clone, Copy)]
struct Products(usize, (usize, usize, usize));

impl Products {
    fn in_cells<F: Field + Integers, X: Lane>(&self, rng: &mut Rng, fields: &[F]) {
        let (p, Self(count, shape @ (m, n, k))) = (fields[0].order(), *self);
        let (a, b) = (rng.cells::<X>(p, count * m * k), rng.cells::<X>(p, count * k * n));
        let one = |t: usize| {
            plain_product(p, Mat::row_major(&a[t * m * k..], m, k, k), Mat::row_major(&b[t * k * n..], k, n, n))
        };
        let expected: Vec<X> = (0..count).flat_map(one).map(X::truncate).collect();
        for field in fields {
            let mut c = vec![X::truncate(u64::MAX); count * m * n];
            Context::run(|cx| dense::multiply_batch(cx, field, shape, &mut c, &a, &b)).unwrap();
            assert!(c == expected);
        }
    }
}

impl Check for Products {
    fn on<F: Field + Integers>(&self, rng: &mut Rng, fields: &[F]) {
        self.in_cells::<F, F::Cell>(rng, fields);
        self.in_cells::<F, u64>(rng, &fields[fields.len() - 1..]);
    }
}

#[derive(Clone, Copy)]
struct Determinants(usize, usize);

impl Check for Determinants {
    fn on<F: Field + Integers>(&self, rng: &mut Rng, fields: &[F]) {
        let (p, Self(count, n)) = (fields[0].order(), *self);
        let matrices: Vec<_> = (0..count).map(|_| Plain::any(rng, p, n, n)).collect();
        let expected: Vec<_> = matrices.iter().map(|a| a.echelon().2).collect();
        let cells: Vec<_> = matrices.iter().flat_map(|a| cells_of(a.unreduced::<F::Cell>(rng).view())).collect();
        let narrow: Vec<_> = cells.iter().map(|&cell| F::Cell::truncate(cell)).collect();
        for field in fields {
            let (mut z, mut wide) = (vec![F::Cell::ZERO; count], vec![0; count]);
            Context::run(|cx| {
                dense::determinant_batch(cx, field, n, &mut z, &narrow).unwrap();
                dense::determinant_batch(cx, field, n, &mut wide, &cells).unwrap();
                let single = |t: usize| dense::determinant(cx, field, Mat::row_major(&narrow[t * n * n..], n, n, n));
                assert!((0..count).map(|t| single(t).unwrap()).eq(expected.iter().copied()));
            });
            assert!(cells_of(Mat::vector(&z)) == expected && wide == expected);
        }
    }
}

/// The product with a triangle, and in a field the way back.
#[derive(Clone, Copy)]
struct Triangular(usize, usize, bool, bool);

impl Check for Triangular {
    fn on<F: Field>(&self, rng: &mut Rng, fields: &[F]) {
        let (p, Self(n, r, upper, unit), turn) = (fields[0].order(), *self, rng.below(2) == 0);
        let full = Plain::new(p, n, n, |i, j| if i == j && !unit { 1 + rng.below(p - 1) } else { rng.bits() });
        let is_read = |i: usize, j: usize| i == j || (i < j) == upper;
        let triangle =
            Plain::new(p, n, n, |i, j| if i == j && unit { 1 } else { full.rows[i][j] * u64::from(is_read(i, j)) });
        let (x, stored) = (Plain::any(rng, p, n, r), if turn { full.transposed() } else { full });
        let expected = triangle.times(&x);
        for field in fields {
            let (cells, mut b) = (stored.unreduced(rng), x.unreduced(rng));
            let a = cells.view().transposed_if(turn);
            Context::run(|cx| dense::multiply_triangular(cx, field, b.view_mut(), a, upper, unit)).unwrap();
            assert!(Plain::read(p, b.view()) == expected);
            if field.require_field().is_ok() {
                Context::run(|cx| dense::solve_triangular(cx, field, b.view_mut(), a, upper, unit)).unwrap();
                assert!(Plain::read(p, b.view()) == x);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Power(usize, u64);

impl Check for Power {
    fn on<F: Field + Coefficients>(&self, rng: &mut Rng, fields: &[F]) {
        let (p, Self(n, exponent)) = (fields[0].order(), *self);
        let a = Plain::any(rng, p, n, n);
        let expected = (0..64 - exponent.leading_zeros()).rev().fold(Plain::identity(p, n), |power, bit| {
            let square = power.times(&power);
            if exponent >> bit & 1 == 1 { square.times(&a) } else { square }
        });
        for field in fields {
            let cells = a.unreduced(rng);
            let power = Context::run(|cx| mblas::forms::power(cx, field, cells.view(), exponent)).unwrap();
            assert!(Plain::read(p, power.view()) == expected);
        }
    }
}

fn size() -> impl Strategy<Value = usize> {
    prop_oneof![0..19_usize, 30..70_usize, 120..140_usize]
}

proptest! {
    #![proptest_config(config(80))]

    #[test]
    fn stored_factors(m in size(), n in size(), r in 0..8_usize, seed: u64) {
        check_prime(seed, StoredFactors(m, n, r));
    }

    #[test]
    fn packed_products(m in size(), n in 0..36_usize, k in prop_oneof![size(), 250..520_usize], seed: u64) {
        check_any_modulus(seed, PackedProduct(m, n, k, None));
    }

    #[test]
    fn batches_of_products(count in 0..70_usize, shape in (0..15_usize, 0..15_usize, 0..15_usize), seed: u64) {
        check_any_modulus(seed, Products(count, shape));
    }

    #[test]
    fn batches_of_determinants(count in 0..70_usize, n in prop_oneof![0..7_usize, 7..27_usize], seed: u64) {
        check_prime(seed, Determinants(count, n));
    }

    #[test]
    fn triangles(n in size(), r in 0..9_usize, upper: bool, unit: bool, seed: u64) {
        check_any_modulus(seed, Triangular(n, r, upper, unit));
    }

    #[test]
    fn powers(n in 0..14_usize, exponent: u64, shift in 0..=64_u32, seed: u64) {
        check_any_modulus(seed, Power(n, exponent.unbounded_shr(shift)));
    }
}

/// The sums of a span reach both ends of their range.
#[test]
fn packed_products_of_the_largest_cells() {
    for p in [251, 255, 256, 65521, 65535, 1 << 16, 4294967291, 1 << 32] {
        for constants in [|p| [p / 2, u64::MAX], |p| [(p - 1) / 2, u64::MAX], |p| [p - 1, u64::MAX]] {
            check_mod(&mut Rng(3), p, &PackedProduct(65, 5, 509, Some(&constants)));
        }
    }
}

#[test]
fn batches_and_packed_products_on_threads() {
    set_local_threads(3);
    Products(9001, (8, 8, 8)).on(&mut Rng(1), &words::<u32>((1 << 31) - 1)[..1]);
    PackedProduct(1100, 8, 1000, None).on(&mut Rng(2), &words::<u32>((1 << 31) - 1)[..1]);
}

/// Right sides that start within a strip of bits and run on into the next, and pivots that skip whole words.
#[test]
fn echelon_forms_and_systems_on_planes_of_bits_across_strips() {
    let rng = &mut Rng(5);
    let shapes = [(100, 1100, 66, 1), (600, 450, 400, 130), (520, 520, 520, 600), (130, 700, 3, 2)];
    for (p, (m, n, rank, r)) in [2, 3].into_iter().flat_map(|p| shapes.map(|shape| (p, shape))) {
        let a = Plain::with_profile(rng, p, m, n, rank).0;
        let (b, (form, pivots, _)) = (a.times(&Plain::any(rng, p, n, r)), a.echelon());
        let free: Vec<_> = (0..n).filter(|j| !pivots.contains(j)).collect();
        let of_free = |t: usize, j: usize| {
            pivots.binary_search(&j).map_or((j == free[t]).into(), |i| (p - form.rows[i][free[t]]) % p)
        };
        let (basis, solution) = (Plain::new(p, n - rank, n, of_free), a.solution(&b).unwrap());
        for field in words::<u8>(p) {
            let (mut cells, sides) = (a.unreduced(rng), b.unreduced(rng));
            let (mut x, mut kernel) = (Matrix::zeroed(r, n).unwrap(), Matrix::zeroed(n, n).unwrap());
            Context::run(|cx| {
                dense::solve(cx, &field, x.view_mut().transposed(), cells.view(), sides.view()).unwrap();
                assert_eq!(dense::nullspace(cx, &field, kernel.view_mut(), cells.view()), Ok(n - rank));
                dense::rref(cx, &field, cells.view_mut()).unwrap();
            });
            assert!(Plain::read(p, x.view().transposed()) == solution && Plain::read(p, cells.view()) == form);
            assert!(Plain::read(p, kernel.view().block(..n - rank, ..)) == basis);
        }
    }
}
