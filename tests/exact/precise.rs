//! Products and solutions in any precision, against exact arithmetic.

use crate::common::{Rng, config, cpus};
use crate::whole::number;
use dashu_int::ops::{Abs, BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use mblas::cpu::Cpu;
use mblas::error::{Result, Status};
use mblas::extended::precise::{self, Float, Floats, Range, Route, Value, Views};
use mblas::runtime::{Context, set_local_threads};
use mblas::view::Mat;
use proptest::prelude::*;

/// m·2^e
#[derive(Clone, Debug, Default)]
struct Exact(IBig, i64);

impl Exact {
    fn plus(&self, other: &Self) -> Self {
        let e = self.1.min(other.1);
        Self((&self.0 << (self.1 - e) as usize) + (&other.0 << (other.1 - e) as usize), e)
    }

    fn times(&self, other: &Self) -> Self {
        Self(&self.0 * &other.0, self.1 + other.1)
    }

    fn negated(&self) -> Self {
        Self(-&self.0, self.1)
    }

    fn top(&self) -> i64 {
        if self.0.is_zero() { i64::MIN / 4 } else { self.1 + (&self.0).unsigned_abs().bit_len() as i64 }
    }

    fn rounded(&self, precision: usize) -> Self {
        let cut = (&self.0).unsigned_abs().bit_len().saturating_sub(precision);
        let (quotient, rest) = (&self.0).abs().div_rem(IBig::ONE << cut);
        let goes_up = (rest << 1, quotient.bit(0)) > (IBig::ONE << cut, false);
        Self((quotient + u8::from(goes_up)) * self.0.sign(), self.1 + cut as i64)
    }

    fn stored(&self) -> (Value, Vec<u64>) {
        let size = (&self.0).unsigned_abs();
        let value =
            Value { is_negative: self.0 < IBig::ZERO, top: if size.is_zero() { Value::ZERO } else { self.top() } };
        (value, (&size << (size.bit_len().wrapping_neg() % 64)).as_words().to_vec())
    }

    fn read((value, limbs): (Value, &[u64])) -> Self {
        if value.top == Value::ZERO {
            return Self::default();
        }
        assert!(limbs[limbs.len() - 1] >> 63 == 1);
        Self(IBig::from_parts(value.is_negative.into(), UBig::from_words(limbs)), value.top - 64 * limbs.len() as i64)
    }
}

type Rows = Vec<Vec<Exact>>;
type Routine = fn(&Context, Cpu, Route, &mut Floats, Mat<Float>, Mat<Float>) -> Result<()>;

fn rows(m: usize, n: usize, mut cell: impl FnMut(usize, usize) -> Exact) -> Rows {
    (0..m).map(|i| (0..n).map(|j| cell(i, j)).collect()).collect()
}

fn exact_product(a: &Rows, b: &Rows) -> Rows {
    rows(a.len(), b[0].len(), |i, j| {
        a[i].iter().zip(b).fold(Exact::default(), |sum, (x, row)| sum.plus(&x.times(&row[j])))
    })
}

fn run(
    routine: Routine, (cpu, route): (Cpu, Route), a: &Rows, b: &Rows, precision: &dyn Fn(usize, usize) -> usize,
) -> Result<Rows> {
    let stored =
        [a, b].map(|x| x.iter().map(|row| row.iter().map(Exact::stored).collect::<Vec<_>>()).collect::<Vec<_>>());
    Context::run(|cx| {
        let [x, y] = stored
            .each_ref()
            .map(|x| Views::new(cx, x.len(), x[0].len(), |i, j| Float::new(x[i][j].0, &x[i][j].1)).unwrap());
        let mut c = Floats::new(cx, (a.len(), b[0].len()), Range::USUAL, precision)?;
        routine(cx, cpu, route, &mut c, x.view(), y.view())?;
        Ok(rows(a.len(), b[0].len(), |i, j| Exact::read(c.cell(i, j))))
    })
}

fn settings() -> impl Iterator<Item = (Cpu, Route)> {
    let routes = [Route::Auto, Route::Passes(0), Route::Passes(1), Route::Passes(4)];
    routes.map(|route| (Cpu::chosen(), route)).into_iter().chain(cpus().map(|cpu| (cpu, Route::Passes(2))))
}

fn check_product(a: &Rows, b: &Rows, precision: &dyn Fn(usize, usize) -> usize) {
    let sums = exact_product(a, b);
    for setting in settings() {
        for (i, row) in run(precise::multiply, setting, a, b, precision).unwrap().iter().enumerate() {
            for (j, cell) in row.iter().enumerate() {
                assert!(
                    cell.plus(&sums[i][j].rounded(precision(i, j)).negated()).0.is_zero(),
                    "({i}, {j}) by {:?}",
                    setting.1
                );
            }
        }
    }
}

/// Level, graded along rows or columns, scattered widely, sparse, or with a few cells far from the rest.
fn any_matrix(rng: &mut Rng, m: usize, n: usize, bits: usize) -> Rows {
    let (kind, slopes) = (rng.below(6), [0; 2].map(|_| rng.pick(&[0, 0, 1, -70, 300])));
    rows(m, n, |i, j| {
        let noise = match kind {
            1 => rng.below(3 * bits as u64 + 400) as i64,
            2 if rng.below(20) == 0 => rng.pick(&[-9000, 9000]),
            _ => rng.below(4) as i64,
        };
        let bits = if kind == 3 && rng.below(3) > 0 {
            0
        } else if kind == 4 {
            1 + rng.below(3) as usize
        } else {
            bits
        };
        Exact(number(rng, bits), slopes[0] * i as i64 + slopes[1] * j as i64 + noise - 200)
    })
}

fn precisions() -> impl Strategy<Value = usize> {
    prop_oneof![4 => 1..6_usize, 4 => 1..300_usize, 4 => 62..67_usize, 4 => 126..130_usize, 1 => 2000..3500_usize]
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn cells_are_rounded_once(m in 1..9_usize, n in 1..9_usize, k in prop_oneof![1..6_usize, 1..70_usize],
        bits in [precisions(), precisions(), precisions(), precisions()], seed: u64) {
        let rng = &mut Rng(seed);
        let (mut a, mut b) = (any_matrix(rng, m, k, bits[0]), any_matrix(rng, k, n, bits[1]));
        // Most terms cancel in pairs.
        for l in (0..k / 2).filter(|l| seed % 3 == 0 && l % 7 != 6) {
            a.iter_mut().for_each(|row| row[k - 1 - l] = row[l].negated());
            b[k - 1 - l] = b[l].clone();
        }
        check_product(&a, &b, &|i, j| bits[2 + usize::from((i + j) % 5 == 4)]);
    }

    /// The first term is a tie or next to a power of two, and the others lie at any distance below it.
    #[test]
    fn distant_terms_break_ties(precision in precisions(), k in 1..9_usize, reach in prop_oneof![1..40_u64, 1..700_u64], seed: u64) {
        let rng = &mut Rng(seed);
        let a = rows(12, k, |_, l| match l {
            0 => Exact((IBig::ONE << precision) * rng.pick(&[1, 2]) + rng.pick(&[-1, 0, 1, 3]), 0),
            _ => Exact(rng.pick(&[-1, 1, 1, -3]).into(), -(rng.below(l as u64 + 1) as i64) * reach as i64 - 1),
        });
        check_product(&a, &rows(k, 2, |_, j| Exact([1, -1][j].into(), 0)), &|_, _| precision);
    }
}

/// All that truncation drops has one sign, and together just carries the sum past a tie.
#[test]
fn the_largest_errors_of_truncation_are_allowed_for() {
    let (k, precision) = (64, 20);
    let ones = Exact((IBig::ONE << 300) - 1, -300);
    let a = rows(60, k, |i, l| match l {
        0 => ones.plus(&Exact((-1).into(), 5 - precision)).plus(&Exact(1.into(), -10 - i as i64)),
        _ => ones.clone(),
    });
    check_product(&a, &rows(k, 2, |_, j| [ones.clone(), Exact(1.into(), 0)][j].clone()), &|_, _| precision as usize);
}

#[test]
fn a_large_product_on_several_threads_and_one_of_100000_bits() {
    let rng = &mut Rng(1);
    set_local_threads(3);
    for (n, bits) in [(60, 200), (2, 100_000)] {
        let [a, b] = [0; 2].map(|_| rows(n, n, |_, _| Exact(number(rng, bits), rng.below(9) as i64)));
        check_product(&a, &b, &|_, _| bits);
    }
}

/// The manual's bound, for pivots that grow by less than 4.
fn check_solution(a: &Rows, b: &Rows, precision: usize) {
    let top = |x: &Rows| x.iter().flatten().map(Exact::top).max().unwrap();
    let mut solutions = settings().map(|setting| run(precise::solve, setting, a, b, &|_, _| precision).unwrap());
    assert!(solutions.all(|x| {
        let sums = exact_product(a, &x);
        let residual = rows(a.len(), b[0].len(), |i, j| sums[i][j].plus(&b[i][j].negated()));
        top(&residual) <= top(a) + top(&x) + (a.len() * a.len()).ilog2() as i64 + 1 - precision as i64
    }));
}

#[test]
fn hilbert_lotkin_and_random_systems_have_small_residuals() {
    let rng = &mut Rng(2);
    for (n, precision) in [(1, 2), (7, 53), (20, 64), (20, 250), (45, 320), (9, 3000)] {
        let fraction = |i: usize, j: usize| {
            Exact((IBig::ONE << (2 * precision)) / (i + j + 1), -2 * precision as i64).rounded(precision)
        };
        let b = rows(n, 3, |_, _| Exact(number(rng, precision), 0));
        check_solution(&rows(n, n, fraction), &b, precision);
        check_solution(&rows(n, n, |i, j| fraction(i, if i == 0 { 0 } else { j })), &b, precision);
        // Without pivoting this would lose every digit.
        check_solution(
            &rows(n, n, |i, j| Exact(number(rng, precision + 9) + 1, if i == j { -5000 } else { 0 })),
            &b,
            precision,
        );
    }
}

#[test]
fn a_zero_pivot_is_singular() {
    let rng = &mut Rng(3);
    let (column, b) =
        (rows(30, 30, |_, j| Exact(number(rng, 99 * usize::from(j != 21)), 0)), rows(30, 1, |_, _| Exact(1.into(), 0)));
    let equal = vec![column[0][..2].to_vec(); 2];
    for (a, setting) in settings().flat_map(|setting| [(&column, setting), (&equal, setting)]) {
        assert_eq!(
            run(precise::solve, setting, a, &b[..a.len()].to_vec(), &|_, _| 99).unwrap_err().status,
            Status::Singular
        );
    }
}
