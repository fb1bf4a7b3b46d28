use crate::common::{Rng, assert_cancellable, config, cpus};
use crate::whole::{ROUTES, Whole};
use crate::{UNIT, fixed};
use dashu_int::IBig;
use dashu_int::ops::Gcd;
use mblas::cpu::Cpu;
use mblas::error::{Result, Status};
use mblas::exact::{Dyadic, Rationals, Route, Solver, primes};
use mblas::runtime::{Context, set_local_threads};
use mblas::view::Mat;
use proptest::prelude::*;

fn solve_by<T: Dyadic>(cpu: Cpu, route: Route, n: usize, a: &[T], b: &[T]) -> Result<Rationals> {
    let (a, b) = (Mat::row_major(a, n, n, n), Mat::row_major(b, n, b.len() / n, b.len() / n));
    Context::run(|cx| Solver::new(cx, cpu, route).solve(a, b))
}

/// The entries as text, which every route and instruction set must agree on.
fn solve<T: Dyadic>(n: usize, a: &[T], b: &[T]) -> std::result::Result<Vec<String>, Status> {
    let sides = b.len() / n;
    let mut answers =
        cpus().zip(ROUTES.into_iter().cycle()).chain(ROUTES.map(|route| (Cpu::chosen(), route))).map(|(cpu, route)| {
            let x = solve_by(cpu, route, n, a, b).map_err(|error| error.status)?;
            Ok((0..b.len()).map(|t| String::from_utf8(x.to_text(t / sides, t % sides).unwrap()).unwrap()).collect())
        });
    let first = answers.next().unwrap();
    answers.for_each(|other| assert_eq!(other, first));
    first
}

fn determinant<T: Dyadic>(n: usize, a: &[T]) -> String {
    let [auto, others @ ..] = ROUTES.map(|route| {
        let det = Context::run(|cx| Solver::new(cx, Cpu::chosen(), route).determinant(Mat::row_major(a, n, n, n)));
        String::from_utf8(det.unwrap().to_text(0, 0).unwrap()).unwrap()
    });
    others.iter().for_each(|other| assert_eq!(*other, auto));
    auto
}

/// Checks that the text is in lowest terms.
fn parse(text: &str) -> (IBig, IBig) {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let (top, bottom): (IBig, IBig) = (top.parse().unwrap(), bottom.parse().unwrap());
    assert!((&top).gcd(&bottom).is_one() && bottom > IBig::ZERO);
    assert_eq!(text, if bottom == IBig::ONE { top.to_string() } else { format!("{top}/{bottom}") });
    (top, bottom)
}

fn assert_solves(n: usize, a: &[IBig], x: &[String], b: &[IBig]) {
    let (sides, x): (_, Vec<_>) = (b.len() / n, x.iter().map(|text| parse(text)).collect());
    for side in 0..sides {
        let entries = || (0..n).map(|j| &x[j * sides + side]);
        let common = entries().fold(IBig::ONE, |lcm, (_, bottom)| bottom / (&lcm).gcd(bottom) * &lcm);
        let scaled: Vec<IBig> = entries().map(|(top, bottom)| top * (&common / bottom)).collect();
        for i in 0..n {
            assert_eq!((0..n).map(|j| &a[i * n + j] * &scaled[j]).sum::<IBig>(), &b[i * sides + side] * &common);
        }
    }
}

/// Checks the determinant and the solution of a system whose entries are `big(x)`·2^−unit.
fn check<T: Dyadic>(n: usize, a: &[T], b: &[T], unit: usize, big: impl Fn(T) -> IBig) {
    let [big_a, big_b] = [a, b].map(|cells| cells.iter().map(|&x| big(x)).collect::<Vec<_>>());
    let (expected, (top, bottom)) =
        (Whole { rows: n, cols: n, cells: big_a.clone() }.determinant(), parse(&determinant(n, a)));
    assert_eq!(top << (n * unit), &expected * bottom);
    match solve(n, a, b) {
        Ok(x) => {
            assert_ne!(expected, IBig::ZERO, "a singular system was solved");
            assert_solves(n, &big_a, &x, &big_b);
        }
        Err(status) => assert_eq!((status, expected), (Status::Singular, IBig::ZERO)),
    }
}

fn identity(n: usize) -> Vec<i64> {
    (0..n * n).map(|t| i64::from(t / n == t % n)).collect()
}

fn binomial(n: usize, k: usize) -> IBig {
    (0..k).fold(IBig::ONE, |product, i| product * (n - i) / (i + 1))
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn integer_systems(n in 1..20_usize, sides in 1..4_usize, bits in [1..=64_u32, 1..=64], density in 1..5_u64, seed: u64) {
        let mut rng = Rng(seed);
        let mut draw = |len, bits: u32| -> Vec<i64> {
            (0..len).map(|_| if rng.below(4) < density { rng.bits() as i64 >> (64 - bits) } else { 0 }).collect()
        };
        let (mut a, b) = (draw(n * n, bits[0]), draw(n * sides, bits[1]));
        if seed % 5 == 0 {
            a.copy_within(..n, n * (n - 1));
        }
        check(n, &a, &b, 0, IBig::from);
    }

    #[test]
    fn doubles_of_any_exponent(n in 1..5_usize, spread in prop_oneof![Just(8_u64), Just(2047)], seed: u64) {
        let mut rng = Rng(seed);
        let mut draw = |_| f64::from_bits(rng.bits() & !(0x7ff << 52) | (1023 - spread / 2 + rng.below(spread)) << 52);
        let (a, b): (Vec<f64>, Vec<f64>) = ((0..n * n).map(&mut draw).collect(), (0..n).map(draw).collect());
        check(n, &a, &b, UNIT, fixed);
    }

    /// Division of doubles is correctly rounded, through the subnormals and to infinity.
    #[test]
    fn rounding_matches_division(pairs in proptest::collection::vec((any::<u64>(), any::<u64>(), 0..2047_u64, -1080..1030_i64), 12)) {
        for (x, y, exponent, gap) in pairs {
            let with = |bits: u64, exponent: u64| f64::from_bits(bits & !(0x7ff << 52) | exponent << 52);
            let gap = if x % 3 == 0 { -1020 - (y % 60) as i64 } else { gap };
            let (a, b) = (with(x | 1, exponent), with(y, exponent.saturating_add_signed(gap).min(2046)));
            prop_assert_eq!(solve_by(Cpu::chosen(), Route::Auto, 1, &[a], &[b]).unwrap().to_f64(0, 0), Ok(b / a));
        }
    }
}

#[test]
fn ties_go_to_even() {
    let value = |a: f64, b: f64| solve_by(Cpu::chosen(), Route::Auto, 1, &[a], &[b]).unwrap().to_f64(0, 0).unwrap();
    let least = f64::from_bits(1);
    assert_eq!([1.0, 3.0, 5.0].map(|k| value(2.0, k * least)), [0.0, 2.0 * least, 2.0 * least]);
    assert_eq!(
        [value(0.5, f64::MAX), value(-0.5, f64::MAX), value(1.0, f64::MAX)],
        [f64::INFINITY, f64::NEG_INFINITY, f64::MAX]
    );
}

#[test]
fn a_singular_system_is_refused_even_if_it_has_solutions() {
    for b in [[0, 0], [3, 6]] {
        check(2, &[1_i64, 2, 2, 4], &b, 0, IBig::from);
    }
}

#[test]
fn the_whole_range_in_one_row() {
    check(2, &[f64::from_bits(1), 2_f64.powi(1023), f64::MAX, f64::from_bits(3)], &[1.0, f64::MIN], UNIT, fixed);
    check(2, &[i64::MIN, i64::MAX, i64::MAX, i64::MIN], &[i64::MIN, 1], 0, IBig::from);
}

#[test]
fn hilbert_and_pascal_have_their_known_inverses() {
    // The least common multiple of 1 to 39 makes the Hilbert matrix whole.
    let (n, lcm) = (20, 5342931457063200_i64);
    let hilbert: Vec<i64> = (0..n * n).map(|t| lcm / (t / n + t % n + 1) as i64).collect();
    let scaled_identity: Vec<i64> = identity(n).iter().map(|x| x * lcm).collect();
    let signed = |t: usize, x: IBig| if (t / n + t % n).is_multiple_of(2) { x } else { -x }.to_string();
    let entry =
        |i, j| binomial(n + i, n - j - 1) * binomial(n + j, n - i - 1) * binomial(i + j, i).pow(2) * (i + j + 1);
    assert_eq!(solve(n, &hilbert, &scaled_identity), Ok((0..n * n).map(|t| signed(t, entry(t / n, t % n))).collect()));

    let pascal: Vec<i64> = (0..n * n).map(|t| binomial(t / n + t % n, t % n).try_into().unwrap()).collect();
    let entry = |i: usize, j| (i.max(j)..n).map(|k| binomial(k, i) * binomial(k, j)).sum();
    assert_eq!(solve(n, &pascal, &identity(n)), Ok((0..n * n).map(|t| signed(t, entry(t / n, t % n))).collect()));
    assert_eq!(determinant(n, &pascal), "1");
}

#[test]
fn the_first_primes_divide_the_determinant() {
    // Triangular with the solver's primes on the diagonal, skipping one, so that good and bad primes alternate.
    let diagonal: Vec<i64> = primes(Cpu::chosen()).map(|modulus| modulus.p() as i64).take(7).collect();
    let n = diagonal.len();
    let mut a: Vec<i64> = (0..n * n)
        .map(|t| if t / n == t % n && t / n != 3 { diagonal[t / n] } else { i64::from(t / n <= t % n) })
        .collect();
    check(n, &a, &identity(n), 0, IBig::from);
    a.copy_within(..n, n * (n - 1));
    check(n, &a, &identity(n), 0, IBig::from);
    check(1, &diagonal[..1], &[1], 0, IBig::from);
}

/// Modulo the first few primes the solution looks like 1, which only the bound can tell from the truth.
#[test]
fn a_short_residue_is_not_taken_for_the_solution() {
    let first = primes(Cpu::chosen()).next().unwrap().p() as i64;
    for factors in [vec![first; 12], primes(Cpu::chosen()).map(|modulus| modulus.p() as i64).take(12).collect()] {
        // x[0] = 1, x[i] = factor·x[i−1], and the last is 1 + the product of all the factors.
        let n = factors.len() + 1;
        let (mut a, mut b) = (identity(n), vec![0; n]);
        factors.iter().enumerate().for_each(|(i, factor)| a[(i + 1) * n + i] = -factor);
        (b[0], b[n - 1]) = (1, 1);
        check(n, &a, &b, 0, IBig::from);
    }
    check(2, &[1e-300, 3e-301, 7e-302, 1e-300], &[1e300, -3e299], UNIT, fixed);
    check(2, &[1e300, 3e299, 7e298, 1e300], &[1e-300, -3e-299], UNIT, fixed);
}

#[test]
fn many_sides_on_several_threads() {
    let (n, mut rng) = (70, Rng(5));
    let [a, b] = [n, 25].map(|cols| (0..n * cols).map(|_| rng.bits() as i64 >> 30).collect::<Vec<_>>());
    let big = |cells: &[i64]| cells.iter().map(|&x| IBig::from(x)).collect::<Vec<_>>();
    set_local_threads(3);
    assert_solves(n, &big(&a), &solve(n, &a, &b).unwrap(), &big(&b));
    assert_eq!(determinant(n, &a), Whole { rows: n, cols: n, cells: big(&a) }.determinant().to_string());
}

/// The last cell would be refused, so only the pass before it can notice the request.
#[test]
fn reading_the_inputs_can_be_cancelled() {
    let a = Mat::row_major(&[1.0, 2.0, 3.0, f64::NAN], 2, 2, 2);
    assert_cancellable(&[&|cx| Solver::new(cx, Cpu::chosen(), Route::Auto).determinant(a).map(drop)]);
}
