//! Solving, with all cells at one working precision.

use super::dot::{Dot, term_time};
use super::floats::{Filler, Floats, Views};
use super::number::{Float, Range, Value, window};
use super::product::{Route, multiply};
use crate::cpu::Cpu;
use crate::error::{Error, Result, Status};
use crate::extended::lu::{self, System};
use crate::runtime::{Buffer, Context};
use crate::view::Mat;
use dashu_int::UBig;
use std::ops::Range as Indices;

/// Gives the open cells of X the values of A⁻¹·B.
pub fn solve(cx: &Context, cpu: Cpu, route: Route, x: &mut Floats, a: Mat<Float>, b: Mat<Float>) -> Result<()> {
    let (n, width) = (a.rows(), a.rows() + b.cols());
    let most = match b.cols() {
        0 => (0..n).flat_map(|i| (0..n).map(move |j| 64 * a.get(i, j).limbs.len())).max(),
        _ => x.open_cells().map(|(_, _, precision)| precision).max(),
    };
    let precision = most.unwrap_or(0).max(1).next_multiple_of(64);
    let mut cells = Floats::new(cx, (n, width), Range::WIDEST, &|_, _| precision)?;
    let each = term_time(precision as f64 / 64.0, precision as f64 / 64.0);
    cx.plan(30.0 * each * n as f64 * width as f64 * (n as f64 / 3.0).min(20.0));
    let given = |i: usize, j: usize| if j < n { a.get(i, j) } else { b.get(i, j - n) };
    cells.fill::<()>(cx, 30.0 * (n * width) as f64, &|_, (), (i, j), out| finite(out.of(given(i, j))))?;
    let mut system = Precise { cx, cpu, route, precision, each, cells };
    lu::solve(&mut system, n, width)?;
    let solved = system.cells;
    x.fill::<()>(cx, 30.0 * (n * b.cols()) as f64, &|_, (), (i, j), out| Ok(Some(out.of(solved.get(i, n + j)))))
}

fn finite(value: Value) -> Result<Option<Value>> {
    let overflow = Error::new(Status::Argument, "A", "an exponent in the elimination reaches 2^62");
    if value.top == Value::INFINITE { Err(overflow) } else { Ok(Some(value)) }
}

struct Precise<'a> {
    cx: &'a Context<'a>,
    cpu: Cpu,
    route: Route,
    precision: usize,
    /// The nanoseconds of one term.
    each: f64,
    cells: Floats,
}

impl Precise<'_> {
    fn open_block(&self, rows: &Indices<usize>, columns: &Indices<usize>) -> Result<Floats> {
        Floats::new(self.cx, (rows.len(), columns.len()), Range::WIDEST, &|_, _| self.precision)
    }

    /// New cells for a block, each a sum of about this many terms.
    fn sums<'b>(
        &self, rows: &Indices<usize>, columns: &Indices<usize>, terms: usize, sum: Filler<Dot<'b>>,
    ) -> Result<Floats> {
        let mut block = self.open_block(rows, columns)?;
        block.fill(self.cx, (rows.len() * columns.len() * (terms + 1)) as f64 * self.each, sum).map(|()| block)
    }

    fn replace(&mut self, rows: Indices<usize>, columns: Indices<usize>, block: Floats) -> Result<()> {
        rows.enumerate().try_for_each(|(s, i)| {
            columns.clone().enumerate().for_each(|(t, j)| self.cells.set(i, j, block.cell(s, t)));
            self.cx.advance(0)
        })
    }
}

impl System for Precise<'_> {
    fn base(&self) -> usize {
        let columns = self.cpu.tuning.precise_base as f64 * (256.0 / self.precision as f64).sqrt().min(1.0);
        if self.route == Route::Auto { (columns as usize).max(4) } else { 2 }
    }

    fn unit(&self) -> usize {
        1
    }

    fn subtract(&mut self, rows: Indices<usize>, columns: Indices<usize>, terms: Indices<usize>) -> Result<()> {
        let (cx, cells, corner) = (self.cx, &self.cells, (rows.start, columns.start));
        if rows.is_empty() || columns.is_empty() || terms.is_empty() {
            return Ok(());
        }
        let own = |(s, t): (usize, usize)| [cells.get(corner.0 + s, corner.1 + t), Float::ONE];
        let block = if rows.len().min(columns.len()) == 1 {
            self.sums(&rows, &columns, terms.len(), &|cx, dot, (s, t), out| {
                let products =
                    terms.clone().map(|l| [cells.get(corner.0 + s, l).negated(), cells.get(l, corner.1 + t)]);
                finite(dot.round(cx, out, products.chain([own((s, t))]))?)
            })?
        } else {
            let a = Views::new(cx, rows.len(), terms.len(), |s, l| cells.get(corner.0 + s, terms.start + l))?;
            let b = Views::new(cx, terms.len(), columns.len(), |l, t| cells.get(terms.start + l, corner.1 + t))?;
            let mut products = self.open_block(&rows, &columns)?;
            multiply(cx, self.cpu, self.route, &mut products, a.view(), b.view())?;
            self.sums(&rows, &columns, 1, &|cx, dot, (s, t), out| {
                finite(products.cell(s, t).0)?;
                finite(dot.round(cx, out, [own((s, t)), [products.get(s, t).negated(), Float::ONE]].into_iter())?)
            })?
        };
        self.replace(rows, columns, block)
    }

    /// The reciprocal has a limb to spare, so a quotient that fits the precision is exact.
    fn divide(&mut self, rows: Indices<usize>, columns: Indices<usize>, j: usize) -> Result<()> {
        let (cells, divisor, len) = (&self.cells, self.cells.get(j, j), self.precision / 64 + 1);
        let quotient = (UBig::ONE << (64 * (len + divisor.limbs.len()))) / UBig::from_words(divisor.limbs);
        let (mut limbs, excess) = (Buffer::zeroed(len)?, i64::from(quotient.as_words()[len].ilog2()) + 1);
        window(&mut limbs, quotient.as_words(), excess);
        let reciprocal = Float::new(Value { top: excess - divisor.value.top, ..divisor.value }, &limbs);
        let block = self.sums(&rows, &columns, 1, &|cx, dot, (s, t), out| {
            finite(dot.round(cx, out, [[cells.get(rows.start + s, columns.start + t), reciprocal]].into_iter())?)
        })?;
        self.replace(rows, columns, block)
    }

    fn pivot(&mut self, j: usize) -> bool {
        let at = |i: usize| self.cells.get(i, j);
        let best = (j + 1..self.cells.rows()).fold(j, |best, i| if at(i).exceeds(at(best)) { i } else { best });
        if best > j {
            self.cells.swap_rows(j, best);
        }
        self.cells.get(j, j).is_zero()
    }
}
