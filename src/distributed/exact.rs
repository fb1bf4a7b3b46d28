//! Exact answers to a system that every process has whole. They share its right sides, or else its primes.

use super::grid::Call;
use super::lines::broadcasts;
use super::transport::{Kind, Transfer};
use crate::cpu::Cpu;
use crate::error::{Result, Status};
use crate::exact::{Dyadic, Peers, Rationals, Route, Solver};
use crate::runtime::{Buffer, draw, require_memory};
use crate::view::Mat;

impl Peers for Call<'_> {
    fn place(&self) -> (usize, usize) {
        (self.grid.all.rank, self.grid.all.size)
    }

    fn share(&self, cells: &mut [u32], lens: &dyn Fn(usize) -> usize) -> Result<()> {
        self.agree(&[(Status::Internal, "A", cells.len() as u64)])?;
        self.exchange(broadcasts(self.grid.all, cells, (0..self.grid.all.size).map(|rank| (rank, lens(rank)))))
    }
}

/// Fails if the processes seem to have different matrices.
fn compare<T: Dyadic>(call: &Call, name: &'static str, x: Mat<T>) -> Result<()> {
    require_memory(8.0 * x.rows() as f64 * x.cols() as f64)?;
    let mut digest = 0;
    for i in (0..x.rows()).take_while(|_| x.cols() > 0) {
        let cells = (0..x.cols()).filter_map(|j| x.get(i, j).parts());
        call.cx.walk(cells, |(m, e)| digest = draw(digest ^ m as u64).wrapping_add(e as u64))?;
        call.cx.advance(0)?;
    }
    call.agree(&[(Status::Argument, name, digest)])
}

fn solver<'a>(call: &'a Call, shares_primes: bool) -> Solver<'a> {
    let peers = (shares_primes && call.grid.all.size > 1).then_some(call as &dyn Peers);
    Solver { peers, ..Solver::new(call.cx, Cpu::chosen(), Route::Auto) }
}

pub(crate) fn exact_determinant<T: Dyadic>(call: &Call, a: Mat<T>) -> Result<Rationals> {
    a.require_finite(call.cx, "A", |x| x.parts().is_some())?;
    compare(call, "A", a)?;
    solver(call, true).determinant(a)
}

pub(crate) fn exact_solution<T: Dyadic>(call: &Call, a: Mat<T>, b: Mat<T>) -> Result<Rationals> {
    /// Right sides are shared if at least one process in this many gets one.
    const MOST_IDLE: usize = 4;
    let (cx, group, sides) = (call.cx, call.grid.all, b.cols());
    for (name, x) in [("A", a), ("B", b)] {
        x.require_finite(cx, name, |x| x.parts().is_some())?;
        compare(call, name, x)?;
    }
    if group.size == 1 || a.rows() == 0 || sides < 2 || sides.saturating_mul(MOST_IDLE) < group.size {
        return solver(call, true).solve(a, b);
    }
    let first = |rank: usize| sides.min(rank * sides.div_ceil(group.size));
    let own = solver(call, false).solve(a, b.block(.., first(group.rank)..first(group.rank + 1)))?;

    let mut lens = cx.filled(0, group.size)?;
    own.encode(cx, &mut |words| lens[group.rank] += words.len())?;
    call.exchange([Transfer { group, kind: Kind::Maximum, bytes: bytemuck::cast_slice_mut(&mut lens) }].into_iter())?;
    let (mut words, mut at) = (Buffer::arbitrary(lens.iter().sum())?, lens[..group.rank].iter().sum::<usize>());
    own.encode(cx, &mut |part| {
        words[at..at + part.len()].copy_from_slice(part);
        at += part.len();
    })?;
    call.exchange(broadcasts(group, &mut words, lens.iter().copied().enumerate()))?;
    let (mut x, mut rest, mut own) = (Rationals::zeros(cx, a.rows(), sides)?, &words[..], Some(own));
    for (rank, &len) in lens.iter().enumerate() {
        let (words, shape) = (rest.split_off(..len).unwrap_or_default(), (a.rows(), first(rank + 1) - first(rank)));
        let part = own.take_if(|_| rank == group.rank).map_or_else(|| Rationals::decode(cx, shape, words), Ok)?;
        x.place_columns(cx, first(rank), part)?;
    }
    Ok(x)
}
