//! The product, with each cell rounded once.
//!
//! A pass multiplies the leading bits of the operands exactly, by residues, and settles the cells whose rounding its error
//! cannot change. Further passes keep more bits for the cells that are still open. The last few are summed term by term.

use super::dot::{Dot, term_time};
use super::fixed::{Lines, walk};
use super::floats::Floats;
use super::number::{Float, Value};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::residues::integers::{self, Method, WORK_PER_NANOSECOND, product_time};
use crate::runtime::Context;
use crate::view::{Mat, Matrix};

/// Bits beyond the precision and those of k. About one cell in 2^this stays open.
const GUARD: usize = 10;
/// The nanoseconds of rounding a cell, and of setting up a sum or a pass.
const CELL_TIME: f64 = 70.0;
const PASS_TIME: f64 = 6000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Whichever should be faster.
    Auto,
    /// This many passes, whatever they cost.
    Passes(usize),
}

/// A, or the transpose of B.
struct Operand<'a> {
    x: Mat<'a, Float<'a>>,
    /// A bit for each cell that is not zero.
    support: Matrix<u64>,
    mean_limbs: f64,
    is_full: bool,
}

impl<'a> Operand<'a> {
    fn new(cx: &Context, x: Mat<'a, Float<'a>>) -> Result<Self> {
        let (mut support, mut count, mut limbs) = (Matrix::zeroed(x.rows(), x.cols().div_ceil(64))?, 0, 0);
        walk(cx, x, &cx.collect(0..x.rows())?, |i, l, cell| {
            support.row_mut(i)[l / 64] |= 1 << (l % 64);
            (count, limbs) = (count + 1, limbs + cell.limbs.len());
        })?;
        Ok(Self { x, support, mean_limbs: limbs as f64 / count.max(1) as f64, is_full: count == x.rows() * x.cols() })
    }
}

struct Product<'a> {
    a: Operand<'a>,
    b: Operand<'a>,
}

/// The open cells whose precisions have the same bit length.
#[derive(Clone, Copy, Default)]
struct Class {
    most_precision: usize,
    /// Of summing them term by term.
    time: f64,
}

struct Survey {
    classes: [Class; 33],
    /// The rows and the columns that have open cells.
    lines: [Vec<usize>; 2],
}

impl Product<'_> {
    /// The bits of the terms of a cell that are not zero.
    fn support(&self, i: usize, j: usize) -> impl Iterator<Item = u64> {
        self.a.support.row(i).iter().zip(self.b.support.row(j)).map(|(x, y)| x & y)
    }

    /// A sum that is zero is negative only if each of its terms is −0.
    fn signed(&self, i: usize, j: usize, value: Value) -> Value {
        let is_minus_zero = |l: usize| {
            let (x, y) = (self.a.x.get(i, l), self.b.x.get(j, l));
            (x.is_zero() || y.is_zero()) && x.value.is_negative != y.value.is_negative
        };
        let k = self.a.x.cols();
        let turns = value.top == Value::ZERO && k > 0 && (0..k).all(is_minus_zero);
        Value { is_negative: value.is_negative || turns, ..value }
    }

    fn survey(&self, cx: &Context, c: &Floats) -> Result<Survey> {
        let each = term_time(self.a.mean_limbs, self.b.mean_limbs);
        let (mut classes, mut is_open) =
            ([Class::default(); _], [cx.filled(false, c.rows())?, cx.filled(false, c.cols())?]);
        cx.walk(c.open_cells(), |(i, j, precision)| {
            let terms = match self.a.is_full && self.b.is_full {
                true => self.a.x.cols(),
                false => self.support(i, j).map(|word| word.count_ones() as usize).sum(),
            };
            let class = &mut classes[precision.ilog2() as usize];
            *class = Class {
                most_precision: class.most_precision.max(precision),
                time: class.time + CELL_TIME + terms as f64 * each,
            };
            (is_open[0][i], is_open[1][j]) = (true, true);
        })?;
        let list = |is_open: &[bool]| cx.collect((0..is_open.len()).filter(|&i| is_open[i]));
        Ok(Survey { classes, lines: [list(&is_open[0])?, list(&is_open[1])?] })
    }

    /// Makes pass `number` if that `pays`: if it should take less time than the sums that it saves.
    fn pass(
        &self, cx: &Context, cpu: Cpu, c: &mut Floats, survey: &Survey, number: usize, pays: &dyn Fn(f64, f64) -> bool,
    ) -> Result<bool> {
        let shape @ (m, n, k) = (survey.lines[0].len(), survey.lines[1].len(), self.a.x.cols());
        let (term_bits, cells) = (k.next_power_of_two().ilog2() as usize, (m + n) as f64 * k as f64);
        let overhead = PASS_TIME + 60.0 * cells + CELL_TIME * m as f64 * n as f64;
        if m == 0 || k == 0 || !pays(overhead, survey.classes.iter().map(|class| class.time).sum()) {
            return Ok(false);
        }
        let [a, b] = &Lines::balanced(cx, [(self.a.x, &survey.lines[0]), (self.b.x, &survey.lines[1])])?;
        let (mut saved, mut best) = (0.0, None::<([usize; 2], f64, f64)>);
        for class in survey.classes.iter().filter(|class| class.time > 0.0) {
            // Cancellation that survived one pass is likely to take as many bits again.
            let wanted = ((class.most_precision + term_bits + GUARD + 64) << number) - 64;
            let widths = [a.width(wanted), b.width(wanted)];
            let time = overhead + product_time(widths, shape);
            saved += class.time;
            if pays(time, saved)
                && best.is_none_or(|(_, other_time, other_saved)| saved - time > other_saved - other_time)
            {
                best = Some((widths, time, saved));
            }
        }
        let Some((widths, time, _)) = best else { return Ok(false) };
        cx.plan(1.2 * time * WORK_PER_NANOSECOND);
        let sums = a.with_integers(cx, widths[0], false, &|x| {
            b.with_integers(cx, widths[1], true, &|y| integers::multiply(cx, cpu, Method::Auto, x, y))
        })?;
        let places = |lines: &Lines, len: usize| {
            let mut places = cx.filled(0, len)?;
            lines.chosen.iter().enumerate().for_each(|(t, &i)| places[i] = t);
            Result::Ok(places)
        };
        let (rows, columns) = (places(a, c.rows())?, places(b, c.cols())?);
        c.fill::<()>(cx, CELL_TIME * (m * n) as f64, &|_, (), (i, j), out| {
            let (sum, x, y) =
                (sums.get(rows[i] * n + columns[j]), a.scale(rows[i], widths[0]), b.scale(columns[j], widths[1]));
            // A cut factor is off by less than 1, which the other one multiplies.
            Ok(match (!x.is_exact).then_some(y.bits).max((!y.is_exact).then_some(x.bits)) {
                None => Some(self.signed(i, j, out.exact(sum, x.low + y.low))),
                Some(bits) => out.inexact(sum, x.low + y.low, bits + term_bits + 1),
            })
        })?;
        Ok(true)
    }

    fn sum_terms(&self, cx: &Context, c: &mut Floats, time: f64) -> Result<()> {
        cx.plan(time * WORK_PER_NANOSECOND);
        c.fill::<Dot>(cx, time, &|cx, dot, (i, j), out| {
            let places = self.support(i, j).enumerate().flat_map(|(t, word)| {
                let rests = std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)));
                rests.take_while(|&word| word != 0).map(move |word| 64 * t + word.trailing_zeros() as usize)
            });
            let value = dot.round(cx, out, places.map(|l| [self.a.x.get(i, l), self.b.x.get(j, l)]))?;
            Ok(Some(self.signed(i, j, value)))
        })
    }
}

/// Gives the open cells of C the values of A·B, unless a step of that would take more than `nanoseconds`.
pub(crate) fn try_multiply(
    cx: &Context, cpu: Cpu, route: Route, c: &mut Floats, [a, b]: [Mat<Float>; 2], nanoseconds: f64,
) -> Result<bool> {
    const MOST_PASSES: usize = 4;
    let product = Product { a: Operand::new(cx, a)?, b: Operand::new(cx, b.transposed())? };
    let mut survey = product.survey(cx, c)?;
    for number in 0..MOST_PASSES {
        let pays = |time: f64, saved: f64| match route {
            // After one pass has failed a cell, the next may fail it too.
            Route::Auto => time < nanoseconds.min(saved / if number == 0 { 1.0 } else { 3.0 }),
            Route::Passes(count) => number < count,
        };
        if !product.pass(cx, cpu, c, &survey, number, &pays)? {
            break;
        }
        survey = product.survey(cx, c)?;
    }
    let time = survey.classes.iter().map(|class| class.time).sum();
    if time > nanoseconds {
        return Ok(false);
    }
    product.sum_terms(cx, c, time).map(|()| true)
}

/// Gives the open cells of C the values of A·B.
pub fn multiply(cx: &Context, cpu: Cpu, route: Route, c: &mut Floats, a: Mat<Float>, b: Mat<Float>) -> Result<()> {
    try_multiply(cx, cpu, route, c, [a, b], f64::INFINITY).map(drop)
}
