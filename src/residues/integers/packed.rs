//! Many integers in few allocations.

use crate::error::Result;
use crate::runtime::{Context, TryVec, try_collect};
use crate::view::Integer;

/// The integers of one run, which one thread writes.
pub(super) const RUN: usize = 256;

#[derive(Default)]
pub(super) struct Run {
    limbs: Vec<u64>,
    /// Twice the place at which each integer ends, plus one if it is negative.
    ends: Vec<usize>,
}

impl Run {
    pub(super) fn with_room(count: usize, limbs: usize) -> Result<Self> {
        let mut run = Self::default();
        run.ends.try_reserve_exact(count)?;
        run.limbs.try_reserve_exact(limbs)?;
        Ok(run)
    }

    /// Each takes one limb, even zero.
    #[inline]
    pub(super) fn of_words(words: impl Iterator<Item = i64> + Clone) -> Result<Self> {
        let ends = words.clone().enumerate().map(|(e, x)| 2 * (e + 1) + usize::from(x < 0));
        Ok(Self { ends: try_collect(ends)?, limbs: try_collect(words.map(i64::unsigned_abs))? })
    }

    #[inline]
    pub(super) fn push(&mut self, x: Integer) -> Result<()> {
        self.limbs.try_extend(x.limbs().iter().copied())?;
        self.ends.try_push(2 * self.limbs.len() + usize::from(x.is_negative()))
    }

    /// Those that have not been pushed are zero.
    pub(super) fn get(&self, e: usize) -> Integer<'_> {
        let Some(end) = self.ends.get(e) else { return Integer::new(false, &[]) };
        Integer::new(end % 2 == 1, &self.limbs[e.checked_sub(1).map_or(0, |before| self.ends[before] / 2)..end / 2])
    }
}

pub struct Packed {
    runs: Vec<Run>,
    len: usize,
}

impl Packed {
    pub(super) fn zeros(cx: &Context, len: usize) -> Result<Self> {
        Ok(Self { runs: cx.collect((0..len.div_ceil(RUN)).map(|_| Run::default()))?, len })
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn get(&self, e: usize) -> Integer<'_> {
        self.runs[e / RUN].get(e % RUN)
    }

    pub fn iter(&self) -> impl Iterator<Item = Integer<'_>> {
        (0..self.len).map(|e| self.get(e))
    }

    /// Each run, with the indices of its integers.
    pub(super) fn runs(&mut self) -> impl Iterator<Item = (&mut Run, std::ops::Range<usize>)> {
        self.runs.iter_mut().enumerate().map(|(t, run)| (run, t * RUN..self.len.min((t + 1) * RUN)))
    }
}
