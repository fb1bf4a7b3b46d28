//! Solving, echelon forms and nullspaces. Each independent block is worked on alone.

use super::components::{Component, components};
use super::dyadic::{Dyadic, scale_matrix, scale_sides};
use super::integers::{Integers, all};
use super::minor::{Minor, Profile};
use super::primes::EXHAUSTED;
use super::rationals::Rationals;
use super::reconstruct::Column;
use super::solver::Solver;
use crate::error::{Error, Result};
use crate::residues::primes::word_primes;
use crate::runtime::{TryVec, try_collect};
use crate::view::{Integer, Mat};

/// What is wanted of a block besides its pivot columns.
#[derive(Clone, Copy)]
enum Goal<'a> {
    /// Nothing.
    Pivots,
    /// All other columns as combinations of them.
    Echelon,
    /// The same for these columns of a matrix with the block's rows. Only the pivots up to the last that they use are proved.
    Solution(&'a Integers<'a>, &'a [usize]),
}

/// Columns as combinations of the pivot columns.
struct Relations {
    pivots: Vec<usize>,
    expressed: Vec<usize>,
    combinations: Vec<Column>,
}

impl Solver<'_> {
    /// Calls `body` with all of a square A as the minor, or proves that A is singular.
    pub(super) fn if_regular<T>(self, a: &Integers, body: impl FnOnce(&Minor) -> Result<T>) -> Result<Option<T>> {
        for modulus in word_primes(self.cpu) {
            let factors = a.factors(self.cx, &modulus)?;
            let [rows, columns] = &Profile::of(self.cx, &factors)?;
            let minor = Minor::new(self, a, [rows, columns], modulus, Some(factors))?;
            match columns.others().first() {
                None => return body(&minor).map(Some),
                Some(&free) if minor.express(a.view(), &[free])?.is_ok() => return Ok(None),
                Some(_) => {}
            }
        }
        Err(EXHAUSTED)
    }

    fn relations(self, a: &Integers, goal: Goal) -> Result<Relations> {
        for modulus in word_primes(self.cpu) {
            let factors = a.factors(self.cx, &modulus)?;
            let [rows, columns] = &Profile::of(self.cx, &factors)?;
            let pivots = self.cx.collect(columns.pivots().iter().copied())?;
            let inner = columns.others().partition_point(|j| Some(j) < pivots.last());
            let free = match goal {
                Goal::Echelon => columns.others(),
                Goal::Pivots if !rows.others().is_empty() => columns.others(),
                Goal::Pivots | Goal::Solution(..) => &columns.others()[..inner],
            };
            if free.is_empty() && !matches!(goal, Goal::Solution(..)) {
                return Ok(Relations { pivots, expressed: Vec::new(), combinations: Vec::new() });
            }
            let minor = Minor::new(self, a, [rows, columns], modulus, Some(factors))?;
            let mut solutions = None;
            if let Goal::Solution(b, sides) = goal {
                match minor.express(b.view(), &all(self.cx, sides.len())?)? {
                    Ok(found) => solutions = Some((sides, found)),
                    Err(misfit) if minor.spans_row(misfit.row)? => return Err(Error::inconsistent(sides[misfit.side])),
                    Err(_) => continue,
                }
            }
            let Ok(combinations) = minor.express(a.view(), free)? else { continue };
            let needs_only_earlier = |(&j, column): (&usize, &Column)| {
                column.numerators[pivots.partition_point(|&pivot| pivot < j)..].iter().all(|x| x.is_zero())
            };
            if free.iter().zip(&combinations).all(needs_only_earlier) {
                let (expressed, combinations) = solutions.unwrap_or((free, combinations));
                return Ok(Relations { pivots, expressed: self.cx.collect(expressed.iter().copied())?, combinations });
            }
        }
        Err(EXHAUSTED)
    }

    /// The X with A·X = B whose free variables are 0. If A `must_be_regular`, anything else is an error.
    pub fn solve_integers(self, a: Mat<Integer>, b: Mat<Integer>, must_be_regular: bool) -> Result<Rationals> {
        let (cx, mut x) = (self.cx, Rationals::zeros(self.cx, a.cols(), b.cols())?);
        if a.rows() == 0 || (b.cols() == 0 && !must_be_regular) {
            return Ok(x);
        }
        let (blocks, mut used) = (components(cx, a)?, Vec::new());
        if must_be_regular && blocks.iter().any(|block| block.rows.len() != block.columns.len()) {
            return Err(Error::SINGULAR);
        }
        for Component { rows, .. } in &blocks {
            used.try_push(cx.collect((0..b.cols()).filter(|&side| rows.iter().any(|&i| !b.get(i, side).is_zero())))?)?;
            cx.advance(0)?;
        }
        cx.plan(blocks.iter().zip(&used).map(|(block, sides)| self.work(&block.a, sides.len())).sum());
        for (Component { rows, columns, a }, sides) in blocks.iter().zip(used) {
            let Relations { pivots, expressed, combinations } = if must_be_regular {
                let b = Integers::select(cx, b.transposed(), &sides, rows)?;
                let combinations =
                    self.if_regular(a, |minor| self.solve_regular(minor.regular(), &b))?.ok_or(Error::SINGULAR)?;
                Relations { pivots: all(cx, a.cols())?, expressed: sides, combinations }
            } else if sides.is_empty() {
                continue;
            } else {
                self.relations(a, Goal::Solution(&Integers::select(cx, b, rows, &sides)?, &sides))?
            };
            for (side, column) in expressed.into_iter().zip(combinations) {
                x.place(cx, column, |i| (columns[pivots[i]], side))?;
            }
        }
        Ok(x)
    }

    /// X = A⁻¹·B
    pub fn solve<T: Dyadic>(self, a: Mat<T>, b: Mat<T>) -> Result<Rationals> {
        if a.rows() == 0 {
            return Rationals::zeros(self.cx, 0, b.cols());
        }
        let (a, scaling) = scale_matrix(self.cx, a)?;
        let (b, exponents) = scale_sides(self.cx, b, &scaling)?;
        let mut x = self.solve_integers(a.cells(self.cx)?.view(), b.cells(self.cx)?.view(), true)?;
        x.scale(self.cx, &|i, j| exponents[j] - scaling.columns[i]).map(|()| x)
    }

    /// The relations of all blocks in the columns of A, and which of those are pivots.
    fn all_relations(self, a: Mat<Integer>, goal: Goal) -> Result<(Vec<Relations>, Vec<bool>)> {
        let (blocks, mut all, mut is_pivot) = (components(self.cx, a)?, Vec::new(), self.cx.filled(false, a.cols())?);
        let sides = |a: &Integers| a.cols().saturating_sub(a.rows());
        self.cx.plan(blocks.iter().map(|block| self.work(&block.a, sides(&block.a))).sum());
        for Component { columns, a, .. } in blocks.iter().filter(|block| block.a.rows().min(block.a.cols()) > 0) {
            let mut relations = self.relations(a, goal)?;
            relations.pivots.iter_mut().chain(&mut relations.expressed).for_each(|j| *j = columns[*j]);
            relations.pivots.iter().for_each(|&j| is_pivot[j] = true);
            all.try_push(relations)?;
        }
        Ok((all, is_pivot))
    }

    /// The pivot columns, and `with_rows` the rows of the reduced echelon form that are not zero.
    pub fn rref(self, a: Mat<Integer>, with_rows: bool) -> Result<(Vec<usize>, Rationals)> {
        let cx = self.cx;
        if a.layout().is_empty() {
            return Ok((Vec::new(), Rationals::zeros(cx, 0, a.cols())?));
        }
        let (blocks, is_pivot) = self.all_relations(a, if with_rows { Goal::Echelon } else { Goal::Pivots })?;
        let pivots = cx.collect((0..a.cols()).filter(|&j| is_pivot[j]))?;
        let mut form = Rationals::zeros(cx, if with_rows { pivots.len() } else { 0 }, a.cols())?;
        for block in blocks.into_iter().filter(|_| with_rows) {
            let rows = try_collect(block.pivots.iter().map(|j| pivots.partition_point(|pivot| pivot < j)))?;
            rows.iter().for_each(|&i| form.set_one(i, pivots[i]));
            for (j, column) in block.expressed.into_iter().zip(block.combinations) {
                form.place(cx, column, |i| (rows[i], j))?;
            }
        }
        Ok((pivots, form))
    }

    /// A basis of A·row = 0. Row t has 1 in the t-th free column, and 0 in the other free columns.
    pub fn nullspace(self, a: Mat<Integer>) -> Result<Rationals> {
        let cx = self.cx;
        if a.cols() == 0 {
            return Rationals::zeros(cx, 0, 0);
        }
        Rationals::require_room(a.cols().saturating_sub(a.rows()), a.cols())?;
        let (blocks, is_pivot) = self.all_relations(a, Goal::Echelon)?;
        let free = cx.collect((0..a.cols()).filter(|&j| !is_pivot[j]))?;
        let mut basis = Rationals::zeros(cx, free.len(), a.cols())?;
        cx.walk(free.iter().enumerate(), |(t, &j)| basis.set_one(t, j))?;
        for Relations { pivots, expressed, combinations } in blocks {
            for (j, mut column) in expressed.into_iter().zip(combinations) {
                column.numerators.iter_mut().for_each(|x| *x = -std::mem::take(x));
                let t = free.partition_point(|&other| other < j);
                basis.place(cx, column, |i| (t, pivots[i]))?;
            }
        }
        Ok(basis)
    }
}
