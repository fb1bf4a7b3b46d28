//! A submatrix that is invertible, and as large as any is modulo one prime. Only the primes that divide one minor find a
//! smaller one than the rationals have, or later columns.

use super::dixon::Regular;
use super::integers::Integers;
use super::reconstruct::Column;
use super::solver::Solver;
use super::table::Table;
use crate::blas::Word;
use crate::dense::Pluq;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{Context, TryVec};
use crate::view::{Integer, Mat, Matrix};

/// Rows or columns: `rank` that the minor has, and then the others. Both runs ascend.
pub(super) struct Profile {
    indices: Vec<usize>,
    rank: usize,
}

impl Profile {
    /// The rows and the columns.
    pub(super) fn of(cx: &Context, factors: &Pluq<Word<u32>>) -> Result<[Self; 2]> {
        let profile = |order: &[usize]| {
            let (mut is_taken, rank) = (cx.filled(false, order.len())?, factors.rank());
            order[..rank].iter().for_each(|&i| is_taken[i] = true);
            let those = |taken: bool| is_taken.iter().enumerate().filter(move |it| *it.1 == taken).map(|it| it.0);
            Result::Ok(Self { indices: cx.collect(those(true).chain(those(false)))?, rank })
        };
        Ok([profile(factors.permutations().0)?, profile(factors.permutations().1)?])
    }

    pub(super) fn pivots(&self) -> &[usize] {
        &self.indices[..self.rank]
    }

    pub(super) fn others(&self) -> &[usize] {
        &self.indices[self.rank..]
    }
}

/// A side that no combination of the minor's columns gives in this row.
pub(super) struct Misfit {
    pub side: usize,
    pub row: usize,
}

pub(super) struct Minor<'a> {
    solver: Solver<'a>,
    whole: &'a Integers<'a>,
    profiles: [&'a Profile; 2],
    /// `None` if it is the whole.
    part: Option<Integers<'a>>,
    modulus: Modulus,
    inverse: Matrix<u32>,
}

impl<'a> Minor<'a> {
    /// The `factors` are those of the whole, if they are at hand.
    pub(super) fn new(
        solver: Solver<'a>, whole: &'a Integers, profiles @ [rows, columns]: [&'a Profile; 2], modulus: Modulus,
        factors: Option<Pluq<Word<u32>>>,
    ) -> Result<Self> {
        let cx = solver.cx;
        let (part, factors) = match factors.filter(|_| rows.others().is_empty() && columns.others().is_empty()) {
            Some(factors) => (None, factors),
            None => {
                let part = Integers::select(cx, whole.view(), rows.pivots(), columns.pivots())?;
                let factors = part.factors(cx, &modulus)?;
                (Some(part), factors)
            }
        };
        Ok(Self { solver, whole, profiles, part, modulus, inverse: factors.into_inverse(cx)? })
    }

    pub(super) fn regular(&self) -> Regular<'_> {
        Regular { a: self.part.as_ref().unwrap_or(self.whole), modulus: self.modulus, inverse: &self.inverse }
    }

    /// The `chosen` columns of B as combinations of the minor's: solved in its rows, and multiplied back in the others.
    pub(super) fn express(
        &self, b: Mat<Integer>, chosen: &[usize],
    ) -> Result<std::result::Result<Vec<Column>, Misfit>> {
        let (Solver { cx, cpu, .. }, [rows, columns]) = (self.solver, self.profiles);
        let solved = match rows.rank {
            0 => cx.collect(chosen.iter().map(|_| Column::default()))?,
            _ => self
                .solver
                .solve_regular(self.regular(), &Integers::select(cx, b.transposed(), chosen, rows.pivots())?)?,
        };
        if rows.others().is_empty() || chosen.is_empty() {
            return Ok(Ok(solved));
        }
        let (mut numerators, mut denominators) =
            (Table { rows: chosen.len(), cols: rows.rank, values: Vec::new() }, Vec::new());
        for column in &solved {
            let (values, denominator) = column.over_one_denominator(cx)?;
            numerators.values.try_extend(values)?;
            denominators.try_push(denominator)?;
        }
        let others = Integers::select(cx, self.whole.view(), rows.others(), columns.pivots())?;
        let sums = Table::product(cx, cpu, numerators.cells(cx)?.view(), others.view().transposed())?;
        for (s, (&side, denominator)) in chosen.iter().zip(&denominators).enumerate() {
            for (t, &row) in rows.others().iter().enumerate() {
                if *sums.get(s, t) != b.get(row, side).to_big() * denominator {
                    return Ok(Err(Misfit { side, row }));
                }
                cx.advance(0)?;
            }
        }
        Ok(Ok(solved))
    }

    /// Whether a row of the whole is a combination of the minor's.
    pub(super) fn spans_row(&self, row: usize) -> Result<bool> {
        let (cx, whole, [rows, columns]) = (self.solver.cx, self.whole, self.profiles);
        let turned = Integers::of(cx, whole.view().transposed())?;
        Ok(Minor::new(self.solver, &turned, [columns, rows], self.modulus, None)?
            .express(turned.view(), &[row])?
            .is_ok())
    }
}
