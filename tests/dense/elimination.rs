//! PLUQ and what follows from it.

use crate::common::{Rng, cells_of, config, matrix_of, plain_product, rings};
use crate::plain::Plain;
use crate::{field, with_width};
use mblas::blas::Word;
use mblas::dense::{self, Pluq};
use mblas::element::Element;
use mblas::error::Status;
use mblas::runtime::{Context, set_local_threads};
use mblas::view::{Mat, MatMut, Matrix};
use proptest::prelude::*;

/// Sizes around the edges of vectors, windows and blocks.
fn size() -> impl Strategy<Value = usize> {
    prop_oneof![0..6_usize, 6..26_usize, 30..43_usize, 62..76_usize, 90..170_usize]
}

fn sorted(indices: &[usize]) -> Vec<usize> {
    let mut indices = indices.to_vec();
    indices.sort_unstable();
    indices
}

fn blank<E: Element>(m: usize, n: usize) -> Matrix<E> {
    matrix_of(m, n, |_, _| u64::MAX)
}

/// Checks that the factors multiply back and are the same on each instruction set and thread count. Returns the pivots.
fn pivots_of<E: Element>(rng: &mut Rng, a: &Plain) -> Vec<(usize, usize)> {
    let (p, m, n) = (a.p, a.rows.len(), a.cols);
    let mut outcomes = rings(p).zip([1, 2, 3].into_iter().cycle()).map(|(modulus, threads)| {
        set_local_threads(threads);
        let (mut cells, mut rows, mut columns) = (a.unreduced::<E>(rng), vec![0; m], vec![0; n]);
        let (row_view, column_view) = (MatMut::vector(&mut rows), MatMut::vector(&mut columns));
        let rank =
            Context::run(|cx| dense::pluq(cx, &Word::new(&modulus), row_view, column_view, cells.view_mut())).unwrap();
        (rank, rows, columns, Plain::read(p, cells.view()))
    });
    let first = outcomes.next().unwrap();
    assert!(outcomes.all(|outcome| outcome == first));
    let (rank, rows, columns, packed) = first;
    assert!(sorted(&rows).into_iter().eq(0..m) && sorted(&columns).into_iter().eq(0..n));
    assert!(packed.rows[rank..].iter().all(|row| row[rank..].iter().all(|&cell| cell == 0)));
    assert!(packed.rows.iter().flatten().all(|&cell| cell < p));
    let lower = Plain::new(p, m, rank, |i, j| if j < i { packed.rows[i][j] } else { (i == j).into() });
    let upper = Plain::new(p, rank, n, |i, j| if j >= i { packed.rows[i][j] } else { 0 });
    assert!(lower.times(&upper) == Plain::new(p, m, n, |i, j| a.rows[rows[i]][columns[j]]));
    let mut pivots: Vec<_> = rows.into_iter().zip(columns).take(rank).collect();
    pivots.sort_unstable();
    pivots
}

fn check_profile<E: Element>(rng: &mut Rng, p: u64, m: usize, n: usize, rank: usize) {
    let (a, places) = Plain::with_profile(rng, p, m, n, rank);
    assert_eq!(pivots_of::<E>(rng, &a), places);
}

fn check_echelon<E: Element>(rng: &mut Rng, p: u64, m: usize, n: usize) {
    let a = Plain::any(rng, p, m, n);
    let (form, pivots, _) = a.echelon();
    let (rows, columns): (Vec<_>, Vec<_>) = pivots_of::<E>(rng, &a).into_iter().unzip();
    assert_eq!((rows, sorted(&columns)), (a.transposed().echelon().1, pivots.clone()));
    let free: Vec<usize> = (0..n).filter(|j| !pivots.contains(j)).collect();
    for modulus in rings(p) {
        let (mut cells, mut basis) = (a.transposed().unreduced::<E>(rng), blank::<E>(n, n));
        Context::run(|cx| {
            assert_eq!(dense::rank(cx, &Word::new(&modulus), cells.view()), Ok(pivots.len()));
            assert_eq!(
                dense::nullspace(cx, &Word::new(&modulus), basis.view_mut(), cells.view().transposed()),
                Ok(free.len())
            );
            assert!(
                dense::rref(cx, &Word::new(&modulus), cells.view_mut().transposed())
                    .unwrap()
                    .pivots()
                    .eq(pivots.clone())
            );
        });
        assert!(Plain::read(p, cells.view().transposed()) == form);
        assert!((free.len()..n).all(|i| basis.row(i) == blank::<E>(1, n).row(0)));
        let basis = Plain::read(p, basis.view().block(..free.len(), ..));
        assert!(a.times(&basis.transposed()).is_zero());
        assert!(Plain::new(p, free.len(), free.len(), |i, j| basis.rows[i][free[j]]) == Plain::identity(p, free.len()));
    }
}

fn check_inverse<E: Element>(rng: &mut Rng, p: u64, n: usize) {
    let a = Plain::any(rng, p, n, n);
    let determinant = a.echelon().2;
    for modulus in rings(p) {
        let (cells, mut x) = (a.unreduced::<E>(rng), blank::<E>(n, n));
        assert_eq!(Context::run(|cx| dense::determinant(cx, &Word::new(&modulus), cells.view())), Ok(determinant));
        match Context::run(|cx| dense::inverse(cx, &Word::new(&modulus), x.view_mut(), cells.view())) {
            Ok(()) => assert!(a.times(&Plain::read(p, x.view())) == Plain::identity(p, n)),
            Err(error) => {
                assert_eq!((error.status, determinant), (Status::Singular, 0));
                assert!(Plain::read(p, x.view()) == Plain::read(p, blank::<E>(n, n).view()));
            }
        }
    }
}

fn check_solve<E: Element>(rng: &mut Rng, p: u64, m: usize, n: usize, r: usize) {
    let a = Plain::any(rng, p, m, n);
    let mut b = a.times(&Plain::any(rng, p, n, r));
    if m * r > 0 && rng.below(3) == 0 {
        b.rows[rng.below(m as u64) as usize][r - 1] = rng.below(p);
    }
    let expected = a.solution(&b).ok_or(Status::Inconsistent);
    for modulus in rings(p) {
        let (a, b, mut x) = (a.unreduced::<E>(rng), b.unreduced::<E>(rng), blank::<E>(n, r));
        let outcome = Context::run(|cx| dense::solve(cx, &Word::new(&modulus), x.view_mut(), a.view(), b.view()));
        assert!(outcome.map(|()| Plain::read(p, x.view())).map_err(|error| error.status) == expected);
    }
}

fn check_triangular<E: Element>(rng: &mut Rng, p: u64, n: usize, r: usize, upper: bool, unit: bool) {
    let full = Plain::new(p, n, n, |i, j| if i == j && !unit { 1 + rng.below(p - 1) } else { rng.bits() });
    let triangle = Plain::new(p, n, n, |i, j| match i == j {
        true if unit => 1,
        diagonal => full.rows[i][j] * u64::from(diagonal || (i < j) == upper),
    });
    let x = Plain::any(rng, p, n, r);
    for modulus in rings(p) {
        let (a, mut b) = (full.unreduced::<E>(rng), triangle.times(&x).unreduced::<E>(rng));
        Context::run(|cx| dense::solve_triangular(cx, &Word::new(&modulus), b.view_mut(), a.view(), upper, unit))
            .unwrap();
        assert!(Plain::read(p, b.view()) == x);
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn pivots_are_the_rank_profile((p, bits) in field(), m in size(), n in size(), lack in 0..40_usize, seed: u64) {
        with_width!(bits, check_profile(&mut Rng(seed), p, m, n, m.min(n).saturating_sub(lack / 2 * (lack % 2))));
    }

    #[test]
    fn echelon_form_and_nullspace((p, bits) in field(), m in size(), n in size(), seed: u64) {
        with_width!(bits, check_echelon(&mut Rng(seed), p, m, n));
    }

    #[test]
    fn determinant_and_inverse((p, bits) in field(), n in size(), seed: u64) {
        with_width!(bits, check_inverse(&mut Rng(seed), p, n));
    }

    #[test]
    fn systems((p, bits) in field(), m in size(), n in size(), r in size(), seed: u64) {
        with_width!(bits, check_solve(&mut Rng(seed), p, m, n, r));
    }

    #[test]
    fn triangular_systems((p, bits) in field(), n in size(), r in size(), upper: bool, unit: bool, seed: u64) {
        with_width!(bits, check_triangular(&mut Rng(seed), p, n, r, upper, unit));
    }
}

#[test]
fn large_and_thin_matrices() {
    check_profile::<u8>(&mut Rng(1), 2, 600, 700, 550);
    check_profile::<u16>(&mut Rng(2), 65521, 700, 600, 300);
    check_profile::<u32>(&mut Rng(3), 4294967291, 500, 500, 500);
    for (seed, (m, n)) in [(3, 1500), (1500, 3), (1, 900), (900, 1)].into_iter().enumerate() {
        check_solve::<u8>(&mut Rng(seed as u64), 3, m, n, 2);
        (0..8).for_each(|round| check_echelon::<u8>(&mut Rng(8 * seed as u64 + round), 3, m.min(300), n.min(300)));
    }
}

#[test]
fn one_factorisation_serves_many_right_sides() {
    let (rng, modulus) = (&mut Rng(4), rings(251).last().unwrap());
    let a = Plain::with_profile(rng, 251, 200, 200, 200).0;
    Context::run(|cx| {
        let factors = Pluq::new(cx, &Word::<u8>::new(&modulus), matrix_of(200, 200, |i, j| a.rows[i][j])).unwrap();
        assert_eq!((factors.rank(), factors.determinant()), (200, a.echelon().2));
        assert!(sorted(factors.pivot_rows()).into_iter().eq(0..200));
        assert!(sorted(factors.pivot_columns()).into_iter().eq(0..200));
        for sides in [1, 700] {
            let (expected, mut x) = (Plain::new(251, 200, sides, |_, _| rng.bits()), blank(200, sides));
            factors.solve(cx, x.view_mut(), a.times(&expected).unreduced(rng).view()).unwrap();
            assert!(Plain::read(251, x.view()) == expected);
        }
    });
}

#[test]
fn packed_bits_from_every_width() {
    for (seed, (m, n)) in [(1, 1), (7, 64), (64, 65), (200, 130), (129, 300)].into_iter().enumerate() {
        for bits in [8, 16, 32] {
            for p in [2, 3] {
                with_width!(bits, check_echelon(&mut Rng(seed as u64 + bits), p, m, n));
                with_width!(bits, check_inverse(&mut Rng(seed as u64 * bits), p, n));
            }
        }
    }
}

/// Whether X·A·V = V mod p, for 24 random vectors V.
fn undoes<E: Element>(rng: &mut Rng, p: u64, x: Mat<E>, a: Mat<E>) -> bool {
    let (n, vectors) = (a.rows(), matrix_of::<E>(a.rows(), 24, |_, _| rng.below(p)));
    let image = plain_product(p, a, vectors.view());
    plain_product(p, x, matrix_of(n, 24, |i, j| image[i * 24 + j]).view()) == cells_of(vectors.view())
}

#[test]
fn packed_bits_across_strips() {
    let rng = &mut Rng(6);
    let shapes = [(140, 1100, 130), (600, 97, 97), (300, 700, 3), (200, 200, 199), (515, 515, 515)];
    for (p, (m, n, rank)) in [2, 3].into_iter().flat_map(|p| shapes.map(|shape| (p, shape))) {
        let cells = Plain::with_profile(rng, p, m, n, rank).0.unreduced::<u16>(rng);
        for (modulus, a) in rings(p).flat_map(|modulus| [(modulus, cells.view()), (modulus, cells.view().transposed())])
        {
            assert_eq!(Context::run(|cx| dense::rank(cx, &Word::new(&modulus), a)), Ok(rank));
            if m == n {
                let inverse =
                    Context::run(|cx| dense::inverted(cx, &Word::new(&modulus), a)).map_err(|error| error.status);
                let expected = if rank == n { Ok(true) } else { Err(Status::Singular) };
                assert_eq!(inverse.map(|x| undoes(rng, p, x.view(), a)), expected);
            }
        }
    }
}

#[test]
fn a_long_reversal_mod_2_exchanges_every_row_on_several_threads() {
    let (n, modulus, rng) = (2100, rings(2).last().unwrap(), &mut Rng(7));
    let a = matrix_of::<u8>(n, n, |i, j| u64::from(i + j == n - 1 || (i + j >= n && rng.below(9) == 0)));
    set_local_threads(3);
    assert_eq!(Context::run(|cx| dense::rank(cx, &Word::new(&modulus), a.view())), Ok(n));
    let inverse = Context::run(|cx| dense::inverted(cx, &Word::new(&modulus), a.view())).unwrap();
    assert!(undoes(rng, 2, inverse.view(), a.view()));
}
