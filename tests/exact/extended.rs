use crate::common::{Rng, config, cpus};
use crate::{UNIT, fixed};
use dashu_int::IBig;
use dashu_int::ops::Abs;
use mblas::blas::winograd::Variant;
use mblas::cpu::Cpu;
use mblas::error::Status;
use mblas::extended::{self, Algorithm, Method};
use mblas::runtime::{Context, set_local_threads};
use mblas::view::{Mat, MatMut};
use proptest::prelude::*;

/// The documented e is 2^−this.
fn precision<const N: usize>() -> usize {
    if N == 2 { 100 } else { 192 }
}

/// Full-length numbers whose exponents vary by up to `spread`. If `worst`, all parts are positive and nearly as large as
/// they may be.
fn numbers<const N: usize>(rng: &mut Rng, len: usize, spread: u64, worst: bool) -> Vec<[f64; N]> {
    let number = |_| {
        let exponent = 1023 - spread + rng.below(2 * spread + 1);
        std::array::from_fn(|part| {
            let bits = if worst && part > 0 {
                rng.bits() >> 24 | 0xfff << 40
            } else if worst {
                rng.bits() >> 24
            } else {
                rng.bits()
            };
            f64::from_bits(bits & !(0x7ff << 52) | (exponent - 54 * part as u64) << 52)
        })
    };
    (0..len).map(number).collect()
}

fn exact<const N: usize>(cells: &[[f64; N]]) -> Vec<IBig> {
    cells.iter().map(|parts| parts.iter().map(|&part| fixed(part)).sum()).collect()
}

fn largest(cells: &[IBig]) -> IBig {
    cells.iter().map(|x| x.clone().abs()).max().unwrap_or_default()
}

fn product<const N: usize>(
    method: Method, (m, n, k): (usize, usize, usize), a: &[[f64; N]], b: &[[f64; N]],
) -> Vec<[f64; N]> {
    let mut c = vec![[f64::NAN; N]; m * n];
    let (out, a, b) = (MatMut::row_major(&mut c, m, n, n), Mat::row_major(a, m, k, k), Mat::row_major(b, n, k, k));
    Context::run(|cx| extended::multiply(cx, method, out, a, b.transposed())).unwrap();
    c
}

fn check_products<const N: usize>(shape @ (m, n, k): (usize, usize, usize), spread: u64, worst: bool, seed: u64) {
    let rng = &mut Rng(seed);
    let (a, b) = (numbers::<N>(rng, m * k, spread, worst), numbers::<N>(rng, n * k, spread, worst));
    let (big_a, big_b) = (exact(&a), exact(&b));
    let terms = |t: usize| big_a[t / n * k..][..k].iter().zip(&big_b[t % n * k..][..k]).map(|(x, y)| x * y);
    let cells: Vec<(IBig, IBig)> = (0..m * n).map(|t| (terms(t).sum(), terms(t).map(Abs::abs).sum())).collect();
    let scale = largest(&big_a) * largest(&big_b) * (k + 6).pow(2);
    for cpu in cpus() {
        let recursions =
            [(Variant::Strassen, 12), (Variant::Winograd, 18)].map(|it| (Algorithm::Recursive(it.0), it.1));
        for (algorithm, growth) in [(Algorithm::Fastest, 0), (Algorithm::Blocked, 0)].into_iter().chain(recursions) {
            let c = product(Method { cpu, algorithm }, shape, &a, &b);
            for ((got, parts), (sum, size)) in exact(&c).into_iter().zip(&c).zip(&cells) {
                let bound = if growth == 0 { size * k } else { &scale * growth / 4 };
                assert!(((got << UNIT) - sum).abs() << precision::<N>() <= bound, "{cpu:?} {algorithm:?} {shape:?}");
                assert!(parts.windows(2).all(|pair| pair[1].abs() <= pair[0].abs() * f64::EPSILON), "{parts:?}");
            }
        }
    }
}

fn check_solution<const N: usize>(n: usize, sides: usize, seed: u64) {
    let rng = &mut Rng(seed);
    let (mut a, b) = (numbers::<N>(rng, n * n, 1, false), numbers::<N>(rng, n * sides, 1, false));
    // Without pivoting this would lose every digit.
    a[0] = std::array::from_fn(|part| if n > 1 { [1e-70, 0.0][part.min(1)] } else { a[0][part] });
    let (big_a, big_b) = (exact(&a), exact(&b));
    for cpu in cpus() {
        let mut x = vec![[f64::NAN; N]; n * sides];
        let out = MatMut::row_major(&mut x, n, sides, sides);
        let (a, b) = (Mat::row_major(&a, n, n, n), Mat::row_major(&b, n, sides, sides));
        Context::run(|cx| extended::solve(cx, Method { cpu, algorithm: Algorithm::Fastest }, out, a, b)).unwrap();
        let big_x = exact(&x);
        let bound = largest(&big_a) * largest(&big_x) * n * n;
        for (t, b) in big_b.iter().enumerate() {
            let sum: IBig = (0..n).map(|j| &big_a[t / sides * n + j] * &big_x[j * sides + t % sides]).sum();
            assert!((sum - (b << UNIT)).abs() << precision::<N>() <= bound, "{cpu:?}");
        }
    }
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn products_keep_their_bounds(shape in (0..14_usize, 0..36_usize, prop_oneof![0..20_usize, 47..50_usize, 255..262_usize]),
        spread in prop_oneof![Just(0_u64), Just(200)], worst: bool, seed: u64) {
        check_products::<2>(shape, spread, worst, seed);
        check_products::<4>(shape, spread, worst, seed);
    }

    #[test]
    fn solutions_have_small_residuals(n in 1..40_usize, sides in 0..10_usize, seed: u64) {
        check_solution::<2>(n, sides, seed);
        check_solution::<4>(n, sides, seed);
    }
}

#[test]
fn the_low_part_survives_on_every_kernel() {
    for cpu in cpus() {
        let x = [[1.0 + 2_f64.powi(-30), 0.0]];
        assert_eq!(
            product(Method { cpu, algorithm: Algorithm::Fastest }, (1, 1, 1), &x, &x),
            [[1.0 + 2_f64.powi(-29), 2_f64.powi(-60)]]
        );
    }
}

fn check_whole_numbers<const N: usize>(shape @ (m, n, k): (usize, usize, usize), rng: &mut Rng) {
    let [a, b] = [m * k, n * k].map(|len| (0..len).map(|_| rng.below(2001) as f64 - 1000.0).collect::<Vec<_>>());
    // The second part is the first over 2^60, so the product's is twice that of the first, but for a rounding.
    let [wide_a, wide_b] = [&a, &b].map(|x| {
        x.iter()
            .map(|&x| std::array::from_fn(|part| [x, x / 2_f64.powi(60), 0.0][part.min(2)]))
            .collect::<Vec<[f64; N]>>()
    });
    for cpu in cpus() {
        for (t, cell) in
            product(Method { cpu, algorithm: Algorithm::Fastest }, shape, &wide_a, &wide_b).iter().enumerate()
        {
            let sum: f64 = a[t / n * k..][..k].iter().zip(&b[t % n * k..][..k]).map(|(x, y)| x * y).sum();
            assert!((cell[0] - sum + cell[1] - sum / 2_f64.powi(59)).abs() < 1e-20, "{cpu:?} {shape:?} {cell:?}");
        }
    }
}

#[test]
fn both_parts_of_whole_numbers_reach_every_cell() {
    for shape in [(7, 37, 200), (5, 27, 49), (3, 9, 20)] {
        check_whole_numbers::<2>(shape, &mut Rng(5));
        check_whole_numbers::<4>(shape, &mut Rng(6));
    }
}

#[test]
fn sums_just_short_of_overflow_are_finite() {
    let (n, large) = (64, 2_f64.powi(1022));
    let a: Vec<_> =
        (0..n * n).map(|t| [if t % 2 == 0 { large } else { -large / 2.0 } * f64::from(t % n < 6), 0.0]).collect();
    for cpu in cpus() {
        let c = product(Method { cpu, algorithm: Algorithm::Fastest }, (n, n, n), &a, &vec![[1.0, 0.0]; n * n]);
        assert!(c.iter().all(|&cell| cell == [1.5 * large, 0.0]), "{cpu:?}");
    }
}

#[test]
fn several_steps_agree_with_the_blocked_product_on_any_threads() {
    let (n, rng, cpu) = (501, &mut Rng(9), Cpu::chosen());
    let (a, b) = (numbers::<4>(rng, n * n, 0, false), numbers::<4>(rng, n * n, 0, false));
    let blocked = product(Method { cpu, algorithm: Algorithm::Blocked }, (n, n, n), &a, &b);
    for (variant, growth) in [(Variant::Strassen, 12.0), (Variant::Winograd, 18.0)] {
        let [one, three] = [1, 3].map(|threads| {
            set_local_threads(threads);
            product(Method { cpu, algorithm: Algorithm::Recursive(variant) }, (n, n, n), &a, &b)
        });
        assert!(one == three && one != blocked);
        let bound = fixed(4.0 * (growth / 4.0 * (n as f64 + 12.0)).powi(2) * 2_f64.powi(-192));
        for t in (0..n * n).step_by(97) {
            assert!((&exact(&one[t..=t])[0] - &exact(&blocked[t..=t])[0]).abs() <= bound);
        }
    }
}

#[test]
fn equal_rows_are_singular() {
    for cpu in cpus() {
        let (a, mut x) = ([[3.0, 1e-17], [0.7, 0.0], [3.0, 1e-17], [0.7, 0.0]], [[5.0, 0.0]; 2]);
        let (out, a) = (MatMut::row_major(&mut x, 2, 1, 1), Mat::row_major(&a, 2, 2, 2));
        let result = Context::run(|cx| {
            extended::solve(cx, Method { cpu, algorithm: Algorithm::Fastest }, out, a, a.block(.., ..1))
        });
        assert_eq!((result.unwrap_err().status, x), (Status::Singular, [[5.0, 0.0]; 2]));
    }
}
