//! Scalars and levels 1 to 3 in 64-bit cells, against 128-bit arithmetic.

use crate::common::{Rng, WIDE_PRIMES, cells_of, config, matrix_of, mul_add, plain_product, wide_rings};
use mblas::blas::{Arithmetic, Op, Recursion, Scalars};
use mblas::cpu::{Cpu, Tuning};
use mblas::modulus::Wide;
use mblas::runtime::{Context, set_local_threads};
use mblas::view::{Mat, Matrix, Source};
use proptest::prelude::*;
use std::sync::LazyLock;

/// The powers of two and their neighbours, which hold every boundary between kernels, then primes and narrow moduli.
fn moduli() -> Vec<u64> {
    let near_powers = (32..64).flat_map(|bits| [-1, 0, 1].map(|step| (1_u64 << bits).wrapping_add_signed(step)));
    near_powers.chain(WIDE_PRIMES).chain([u64::MAX - 1, u64::MAX, 2, 3, 256, 257, 65521, 65537]).collect()
}

/// The ring on every core, and there also with residues for every packed product and for none.
fn on_every_route(p: u64) -> impl Iterator<Item = Wide> {
    static ROUTES: LazyLock<[Tuning; 2]> = LazyLock::new(|| {
        [0.0, f64::INFINITY].map(|worth| Tuning {
            wide_cells_up_to: 0,
            wide_worth_in_images: [worth; 4],
            ..*Cpu::chosen().tuning
        })
    });
    wide_rings(p).flat_map(|ring| {
        [ring.cpu().tuning, &ROUTES[0], &ROUTES[1]].map(|tuning| ring.with_cpu(Cpu { tuning, ..ring.cpu() }))
    })
}

fn check_product(
    p: u64, recursion: Recursion, (c, turned): (&Matrix<u64>, bool), [a, b]: [Mat<u64>; 2], scalars: Scalars,
) {
    let (product, old) = (plain_product(p, a, b), cells_of(c.view().transposed_if(turned)));
    let combine = |(&new, &old)| mul_add(p, scalars.alpha, new, mul_add(p, scalars.beta, old, 0));
    let want: Vec<_> = product.iter().zip(&old).map(combine).collect();
    for ring in on_every_route(p) {
        let mut got = matrix_of::<u64>(c.rows(), c.cols(), |i, j| c.row(i)[j]);
        let mut view = got.view_mut().transposed_if(turned);
        Context::run(|cx| ring.multiply_with(cx, recursion, view.reborrow(), a, b, scalars)).unwrap();
        assert!(cells_of(view.view()) == want, "{ring:?}, {:?} by {:?}, {scalars:?}", a.layout(), b.layout());
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn scalars_and_runs(seed: u64, len in 0..100_usize) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&moduli());
        let ([x, y], alpha) = ([(); 2].map(|()| rng.cells::<u64>(p, len)), rng.cells::<u64>(p, 1)[0] % p);
        let cases = [
            (Op::Reduce, 1, 0), (Op::Neg, p - 1, 0), (Op::Add, 1, 1), (Op::Sub, 1, p - 1), (Op::Scale(alpha), alpha, 0),
            (Op::ScaleAdd(alpha), alpha, 1),
        ];
        for ring in wide_rings(p) {
            for (op, of_x, of_y) in cases {
                let (mut apart, mut over) = (vec![1; len], y.clone());
                ring.apply(op, &mut apart, x[..].into(), y[..].into());
                ring.apply(op, &mut over, x[..].into(), Source::Output);
                let want: Vec<_> = x.iter().zip(&y).map(|(&x, &y)| mul_add(p, of_x, x, mul_add(p, of_y, y, 0))).collect();
                assert!(apart == want && over == want, "{op:?} in {ring:?}");
            }
            assert_eq!(ring.dot(&x, &y), x.iter().zip(&y).fold(0, |sum, (&x, &y)| mul_add(p, x, y, sum)));
        }
        let ring = Wide::new(p).unwrap();
        for &x in &x {
            assert_eq!(ring.mul(alpha, x), mul_add(p, alpha, x, 0));
            assert_eq!(ring.reduce_signed(x as i64), i128::from(x as i64).rem_euclid(p.into()) as u64);
            let coprime = std::iter::successors(Some((p, x % p)), |&(a, b)| (b > 0).then(|| (b, a % b))).last() == Some((1, 0));
            assert_eq!(ring.inv(x % p).map(|inverse| mul_add(p, inverse, x, 0)), coprime.then_some(1));
        }
    }

    #[test]
    fn products_of_any_shape_and_layout(seed: u64, turns: [bool; 3]) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&moduli());
        let [m, n, k] = [(); 3].map(|()| rng.pick(&[3, 12, 40, 75])).map(|most| rng.below(most) as usize);
        let [c, a, b] = [(m, n, turns[0]), (m, k, turns[1]), (k, n, turns[2])]
            .map(|(rows, cols, turned)| if turned { rng.matrix(p, cols, rows) } else { rng.matrix(p, rows, cols) });
        let [alpha, beta] = [(); 2].map(|()| rng.below(p)).map(|any| rng.pick(&[0, 1, 1, p - 1, any]));
        let recursion = rng.pick(&[Recursion::Auto, Recursion::Auto, Recursion::Never, Recursion::AtLeast(1)]);
        let factors = [a.view().transposed_if(turns[1]), b.view().transposed_if(turns[2])];
        check_product(p, recursion, (&c, turns[0]), factors, Scalars { alpha, beta });
    }
}

/// Cells whose limbs are all extreme, in sums longer than any that a kernel leaves unreduced.
#[test]
fn the_largest_sums_are_exact() {
    const TERMS: usize = 4200;
    let step = if crate::common::is_brief() { 7 } else { 1 };
    for p in moduli().into_iter().step_by(step) {
        let ones = u64::MAX >> (p - 1).leading_zeros();
        for (x, y) in [(p - 1, p - 1), (p / 2, p / 2 + 1), (ones / 2, ones / 2), (u64::MAX, u64::MAX)] {
            let (a, b) = (matrix_of::<u64>(5, TERMS, |_, _| x), matrix_of::<u64>(TERMS, 9, |_, _| y));
            let (c, scalars) = (matrix_of(5, 9, |_, _| u64::MAX), Scalars { alpha: p - 1, beta: 1 });
            check_product(p, Recursion::Never, (&c, false), [a.view(), b.view()], scalars);
            let row = a.view().block(..1, ..);
            check_product(p, Recursion::Auto, (&Matrix::zeroed(1, 9).unwrap(), false), [row, b.view()], Scalars::PLAIN);
            assert!(
                wide_rings(p)
                    .all(|ring| ring.dot(a.row(0), a.row(1)) == mul_add(p, mul_add(p, x, x, 0), TERMS as u64, 0))
            );
        }
    }
}

#[test]
fn blocks_of_images_and_threads() {
    set_local_threads(3);
    let rng = &mut Rng(1);
    let shapes = [(2060, 5, 7), (6, 2070, 3), (3, 4, 4101), (150, 170, 190)];
    for ((m, n, k), p) in shapes.into_iter().zip([65521, u64::MAX, (1 << 50) - 27, (1 << 61) - 1]) {
        let (c, a, b) = (rng.matrix(p, m, n), rng.matrix(p, m, k), rng.matrix(p, k, n));
        check_product(p, Recursion::Auto, (&c, false), [a.view(), b.view()], Scalars { alpha: 5, beta: 3 });
    }
}
