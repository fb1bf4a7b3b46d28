//! The grid, and the votes that keep its processes in step.

use super::transport::{Derivation, Group, Kind, Transfer, Transport};
use crate::error::{Error, Result, Status};
use crate::os::cores;
use crate::runtime::{Context, contain};
use std::cell::Cell;
use std::ops::Range;

/// How the rows or the columns are dealt out.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    /// The processes that differ only in their part of this axis.
    pub group: Group,
    pub block: usize,
}

impl Axis {
    /// How many of the indices below `end` a process has.
    pub(super) fn count_of(self, rank: usize, end: usize) -> usize {
        let (blocks, size) = (end / self.block, self.group.size);
        (blocks + size - 1 - rank) / size * self.block + if blocks % size == rank { end % self.block } else { 0 }
    }

    /// How many this one has, which is also the local index of its first from `end` on.
    pub(crate) fn count(self, end: usize) -> usize {
        self.count_of(self.group.rank, end)
    }

    pub(super) fn local(self, range: &Range<usize>) -> Range<usize> {
        self.count(range.start)..self.count(range.end)
    }

    pub(super) fn global(self, local: usize) -> usize {
        (local / self.block * self.group.size + self.group.rank) * self.block + local % self.block
    }

    /// The runs of a range that lie in one block, each with its owner.
    pub(super) fn runs(self, range: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> + Clone {
        let block = if self.group.size == 1 { usize::MAX } else { self.block };
        let after = move |i: usize| range.end.min((i - i % block).saturating_add(block));
        let starts =
            std::iter::successors(Some(range.start), move |&i| Some(after(i))).take_while(move |&i| i < range.end);
        starts.map(move |i| (i / block % self.group.size, i..after(i)))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub all: Group,
    pub rows: Axis,
    pub columns: Axis,
    /// The processes on this host, and those of them that have our cores.
    neighbours: [usize; 2],
}

/// A value that must be the same on all processes, with the status and the argument to blame.
pub(crate) type Fact = (Status, &'static str, u64);
const MOST_FACTS: usize = 6;

/// One collective call.
pub(crate) struct Call<'a> {
    pub cx: &'a Context<'a>,
    pub grid: Grid,
    transport: &'a dyn Transport,
    /// Tells the function from others.
    tag: u64,
    /// Whether a vote has failed, which all processes then know.
    has_ended: Cell<bool>,
}

impl Grid {
    /// A grid of one row that has nothing but its votes.
    pub(crate) fn provisional(all: Group) -> Self {
        Self { all, rows: Axis { group: all, block: 1 }, columns: Axis { group: all, block: 1 }, neighbours: [1; 2] }
    }

    /// Rows, columns and block, where 0 leaves a choice. The squarest grid sends the least.
    pub(crate) fn shape(size: usize, [rows, columns, block]: [usize; 3]) -> Result<[usize; 3]> {
        const USUAL_BLOCK: usize = 128;
        let squarest = || (1..=size.isqrt()).rev().find(|&rows| size.is_multiple_of(rows)).unwrap_or(1);
        let prows = if rows > 0 { rows } else { size.checked_div(columns).unwrap_or_else(squarest) };
        let pcols = if columns > 0 { columns } else { size / prows };
        if prows.checked_mul(pcols) != Some(size) {
            let cause = "a grid of {} x {} does not fit the {} processes";
            return Err(Error::new(Status::Size, "prows", cause).with([rows, columns, size].map(|x| x as u64)));
        }
        Ok([prows, pcols, if block > 0 { block } else { USUAL_BLOCK }])
    }

    pub(crate) fn new(transport: &dyn Transport, all: Group, [_, pcols, block]: [usize; 3]) -> Result<Self> {
        let host = transport.derive(all.handle, Derivation::Host)?;
        let beside = transport.derive(host.handle, Derivation::Split(cores::first()))?;
        [beside, host].into_iter().for_each(|group| transport.release(group));
        let axis = |colour| transport.derive(all.handle, Derivation::Split(colour)).map(|group| Axis { group, block });
        Ok(Self {
            all,
            rows: axis(all.rank % pcols)?,
            columns: axis(all.rank / pcols)?,
            neighbours: [host.size, beside.size],
        })
    }

    pub(crate) fn local_shape(self, m: usize, n: usize) -> (usize, usize) {
        (self.rows.count(m), self.columns.count(n))
    }
}

impl Call<'_> {
    /// Runs `body` as this process's part of the `function`. If it fails on one process, it does on all.
    pub(crate) fn run<T>(
        function: &str, grid: Grid, transport: &dyn Transport, body: impl FnOnce(&Call) -> Result<T>,
    ) -> Result<T> {
        Context::run(|cx| {
            let tag = function.bytes().fold(0_u64, |tag, byte| tag.wrapping_mul(131) ^ u64::from(byte));
            let call = Call { cx, grid, transport, tag, has_ended: Cell::new(false) };
            cx.share_cores(grid.neighbours);
            let result = contain(|| body(&call));
            if !call.has_ended.get() {
                call.vote(result.as_ref().err().copied(), 0, &[])?;
            }
            result
        })
    }

    /// Waiting is a time to attend to the host. A request to cancel stays until the next step notices it.
    fn idle(&self) {
        _ = contain(|| self.cx.advance(0));
        // Some MPIs only spin, which starves a peer on the same core.
        std::thread::yield_now();
    }

    /// Fails unless no process has an error, and all are at the same `step` with the same facts.
    fn vote(&self, own: Option<Error>, step: u64, facts: &[Fact]) -> Result<()> {
        let place = (Status::Argument, "grid", self.tag ^ step);
        let facts = || [place].into_iter().chain(facts.iter().copied());
        // The greatest of a value and of its complement tell whether it is the same everywhere.
        let mut words = [[0; 2]; MOST_FACTS + 2];
        words[0][0] = own.map_or(0, |error| (error.status as i64) << 32 | self.grid.all.rank as i64);
        words[1..].iter_mut().zip(facts()).for_each(|(words, (_, _, value))| *words = [value as i64, !value as i64]);
        let transfer =
            Transfer { group: self.grid.all, kind: Kind::Maximum, bytes: bytemuck::cast_slice_mut(&mut words) };
        let counted = self.transport.exchange(&mut [transfer].into_iter(), &mut |_| (), &|| self.idle());
        let result = counted.and_then(|()| {
            if let Some(status) = Status::from_code(words[0][0] >> 32) {
                let other = Error::new(status, "grid", "process {} has failed, and its MB_last_error() has the cause");
                return Err(own.filter(|own| own.status == status).unwrap_or(other.with([words[0][0] as u32 as u64])));
            }
            match words[1..].iter().zip(facts()).find(|(words, _)| words[0] != !words[1]) {
                Some((_, fact)) if fact == place => {
                    Err(Error::new(fact.0, fact.1, "the processes are in different calls"))
                }
                Some((_, (status, name, _))) => Err(Error::new(status, name, "differs between the processes")),
                None => Ok(()),
            }
        });
        self.has_ended.set(result.is_err());
        result
    }

    /// Fails unless all processes have come this far, and have the same facts.
    pub(crate) fn agree(&self, facts: &[Fact]) -> Result<()> {
        assert!(facts.len() <= MOST_FACTS);
        self.cx.advance(0)?;
        self.vote(None, 1, facts)
    }

    /// Makes the transfers while `meanwhile` runs. That should now and then call its argument, which moves them along.
    pub(super) fn exchange_during<'b>(
        &self, transfers: impl Iterator<Item = Transfer<'b>>, meanwhile: &mut dyn FnMut(&dyn Fn()) -> Result<()>,
    ) -> Result<()> {
        self.cx.advance(0)?;
        self.vote(None, 2, &[])?;
        let (mut transfers, mut result) = (transfers.filter(|transfer| transfer.group.size > 1), Ok(()));
        let outcome =
            self.transport.exchange(&mut transfers, &mut |poll| result = contain(|| meanwhile(poll)), &|| self.idle());
        self.has_ended.set(outcome.is_err());
        outcome.and(result)
    }

    pub(super) fn exchange<'b>(&self, transfers: impl Iterator<Item = Transfer<'b>>) -> Result<()> {
        self.exchange_during(transfers, &mut |_| Ok(()))
    }
}
