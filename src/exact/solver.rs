//! Square systems that are known to be regular, and the choice of a route for them.

use super::dixon::{Lifting, Regular, plane_bits};
use super::fraction_free;
use super::integers::{Integers, all};
use super::primes::{ManyPrimes, Peers, image_time};
use super::reconstruct::{self, Bounds, Column, Probed, with_slack};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::residues::integers::multiplication_time;
use crate::residues::mixed_radix::MixedRadix;
use crate::runtime::{Context, try_collect};
use dashu_int::UBig;
use dashu_int::ops::BitTest;

/// How to find a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Whichever should be faster.
    Auto,
    Lifting,
    ManyPrimes,
    /// Without residues.
    Direct,
}

#[derive(Clone, Copy)]
pub struct Solver<'a> {
    pub cx: &'a Context<'a>,
    pub cpu: Cpu,
    pub route: Route,
    pub(crate) peers: Option<&'a dyn Peers>,
}

impl<'a> Solver<'a> {
    pub fn new(cx: &'a Context, cpu: Cpu, route: Route) -> Self {
        Self { cx, cpu, route, peers: None }
    }
}

/// About how many planes the rows of A have in lifting.
fn planes(a: &Integers) -> f64 {
    (64.0 * a.limbs() / plane_bits(a.cols()) as f64).round().max(1.0)
}

/// The bits of the numerators and of the denominator in Cramer's rule.
pub(super) fn cramer_bits(a: &Integers, sides: &Integers) -> [usize; 2] {
    [a.determinant_bits() + sides.bits() + a.rows().bit_len(), a.determinant_bits()]
}

impl Solver<'_> {
    /// The route for this many sides, or with none for the determinant. The constants are measured nanoseconds.
    pub(super) fn route_for(self, a: &Integers, sides: usize) -> Route {
        let (n, count, words) = (a.rows() as f64, sides.max(1) as f64, a.determinant_bits() as f64 / 32.0 + 3.0);
        let step = count * n * (0.08 * n * (1.0 + planes(a)) + 25.0 + 8.0 * planes(a)) + 300.0;
        let fractions = 8.0 * words * words + n * sides as f64 * (150.0 + multiplication_time(words, words));
        let processes = self.peers.map_or(1, |peers| peers.place().1) as f64;
        // Lifting must reach numerator times denominator.
        let times = [
            (Route::Lifting, 2.0 * words * step + fractions + 4000.0),
            (
                Route::ManyPrimes,
                words * (image_time(a, sides) / processes + 4.0 * words) + if sides > 0 { fractions } else { 0.0 },
            ),
            (Route::Direct, fraction_free::time(a, sides)),
        ];
        let best = times.into_iter().min_by(|x, y| x.1.total_cmp(&y.1)).map_or(Route::Direct, |(route, _)| route);
        if self.route == Route::Auto { best } else { self.route }
    }

    /// The multiply-adds of the likely route, if A is square. Finding the fractions counts none, so it is left a third.
    pub(super) fn work(self, a: &Integers, sides: usize) -> f64 {
        let (n, words) = (a.rows().min(a.cols()) as f64, a.determinant_bits() as f64 / 32.0);
        let each = match self.route_for(a, sides) {
            Route::Lifting => 2.0 * (1.0 + planes(a)) * sides.max(1) as f64,
            // An elimination, and Garner's method on every entry.
            _ => n / 3.0 + sides as f64 * (1.0 + words / (2.0 * n + 1.0)),
        };
        1.5 * n * n * (n + words * each)
    }

    /// Solves for each row of `sides`.
    pub(super) fn solve_regular(self, regular: Regular, sides: &Integers) -> Result<Vec<Column>> {
        let (a, cx, n) = (regular.a, self.cx, regular.a.rows());
        let some = |chosen: &[usize]| Integers::select(cx, sides.view(), chosen, &all(cx, n)?);
        // Sides that are far longer than the determinant must not draw out the others.
        if sides.bits() > 2 * a.determinant_bits() + 256 {
            let is_long = |side: &usize| sides.row(*side).iter().any(|x| 2 * x.bits() > sides.bits());
            let [short, long] =
                [false, true].map(|it| try_collect((0..sides.rows()).filter(|side| is_long(side) == it)));
            if let (short @ [_, ..], long) = (&short?[..], long?) {
                let mut solved =
                    [self.solve_regular(regular, &some(short)?)?, self.solve_regular(regular, &some(&long)?)?]
                        .map(Vec::into_iter);
                return try_collect((0..sides.rows()).filter_map(|side| solved[usize::from(is_long(&side))].next()));
            }
        }
        let most = cramer_bits(a, sides).iter().sum();
        let solve = |scale: &UBig, least: usize, extend: &mut dyn FnMut(&mut MixedRadix, usize) -> Result<()>| {
            let bounds = Bounds::new(a, sides, scale);
            self.search(n * sides.rows(), (least, most), extend, &|probed| reconstruct::prove(cx, probed, n, &bounds))
        };
        match self.route_for(a, sides.rows()) {
            _ if sides.rows() == 0 => Ok(Vec::new()),
            Route::Direct => Ok(fraction_free::eliminate(cx, a, Some(sides))?.1),
            Route::Lifting => {
                let mut lifting = Lifting::new(cx, regular, sides)?;
                solve(&UBig::ONE, 0, &mut |digits, bits| lifting.extend(cx, digits, bits))
            }
            Route::ManyPrimes | Route::Auto => {
                // Times the denominator of one solution, the others are nearly integers, and take half the primes.
                let (mut scale, mut least) = (UBig::ONE, 0);
                if self.route_for(a, 1) == Route::Lifting {
                    let first = &self.solve_regular(regular, &some(&[0])?)?[0];
                    (scale, least) = (first.common_denominator().clone(), first.bits() + a.bits().max(sides.bits()));
                }
                let mut primes = ManyPrimes::new(self.cpu, self.peers, a, Some(sides));
                let mut columns =
                    solve(&scale, least, &mut |digits, bits| primes.extend_solution(cx, digits, bits, &scale))?;
                columns.iter_mut().try_for_each(|column| column.divide(cx, &scale))?;
                Ok(columns)
            }
        }
    }

    /// Extends the digits of some `numbers` until an `attempt` succeeds. The first is at about `least` bits, so that
    /// small solutions are found early, and `most` bits should be enough.
    pub(super) fn search<T>(
        self, numbers: usize, (least, most): (usize, usize),
        extend: &mut dyn FnMut(&mut MixedRadix, usize) -> Result<()>, attempt: &dyn Fn(Probed) -> Result<Option<T>>,
    ) -> Result<T> {
        let mut digits = MixedRadix::new(numbers);
        let (mut bits, most) = (with_slack(least), with_slack(most));
        loop {
            extend(&mut digits, bits)?;
            if let Some(found) = reconstruct::probe(self.cx, &digits)?.map(attempt).transpose()?.flatten() {
                return Ok(found);
            }
            // Attempts cost about the square of the size; one just short of the estimate would be wasted.
            let next = if least > 0 || bits >= most { bits + bits / 4 } else { 3 * bits };
            bits = if bits < most && next + next / 2 > most { most } else { next };
        }
    }
}
