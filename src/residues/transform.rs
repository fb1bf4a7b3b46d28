//! Truncated transforms modulo one prime (van der Hoeven), so that time grows smoothly with the length.

use crate::cpu::Cpu;
use crate::error::Result;
use crate::kernels::residues::ntt::{Butterflies, Constant, Pointwise, Prime, Twiddle};
use crate::runtime::{Buffer, Context};

/// Two of the widest vectors.
pub(crate) const MIN_SIZE: usize = 32;
/// Nodes of up to this many coefficients stay in the L1 cache, and are transformed level by level.
const IN_CACHE: usize = 4096;

/// Computing modulo x^size − 1, of which only the first `kept` values are formed.
#[derive(Clone, Copy)]
pub struct Shape {
    pub size: usize,
    pub kept: usize,
    lanes: usize,
}

impl Shape {
    /// For results of up to `len` coefficients. If that is a power of two from [`MIN_SIZE`] on, longer ones wrap around.
    pub fn new(cpu: Cpu, len: usize) -> Self {
        let (lanes, size) = (cpu.features.words(), len.next_power_of_two().max(MIN_SIZE));
        // Each truncated node costs extra passes, which small savings do not repay.
        let kept = len.next_multiple_of((size / 16).max(64));
        Self { size, kept: if kept >= size - size / 8 { size } else { kept }, lanes }
    }

    /// The cost of one transform, in the unit of progress.
    pub fn work(self) -> usize {
        self.kept * self.size.ilog2() as usize
    }

    /// The length of a table of twiddles.
    pub(crate) fn twiddles(self) -> usize {
        self.size / self.lanes / 2
    }

    /// A table for each prime, end to end.
    pub(crate) fn new_tables(self, primes: &[Prime]) -> Result<Buffer<Twiddle>> {
        let mut tables = Buffer::zeroed(primes.len() * self.twiddles())?;
        primes.iter().zip(tables.chunks_mut(self.twiddles())).for_each(|(prime, table)| prime.fill_twiddles(table));
        Ok(tables)
    }

    /// `factor` times what undoes the scaling by one pointwise product and an inverse transform.
    pub(crate) fn unscale(self, prime: &Prime, factor: u32) -> Constant {
        let over_vectors = prime.q - ((prime.q - 1) >> (self.twiddles().ilog2() + 1));
        prime.constant(prime.mul(prime.mul(factor, prime.radix), prime.constant(over_vectors)))
    }
}

/// Transforms of one shape modulo one prime. Each works on `shape.size` cells that start on a cache line.
#[derive(Clone, Copy)]
pub(crate) struct Transform<'a> {
    pub steps: Butterflies<'a>,
    pub shape: Shape,
}

impl Transform<'_> {
    /// Transforms the polynomial in the first `len` cells.
    pub(crate) fn forward(&self, cx: &Context, data: &mut [u32], len: usize) -> Result<()> {
        // Above the first node that the polynomial fills, both children are copies of their parent.
        let span = len.next_power_of_two().max(2 * self.shape.lanes);
        data[len..span].fill(0);
        for node in (0..self.shape.kept.div_ceil(span)).rev() {
            if node > 0 {
                data.copy_within(..span, node * span);
            }
            self.descend(cx, &mut data[node * span..][..span], node, span.min(self.shape.kept - node * span))?;
        }
        Ok(())
    }

    pub(crate) fn multiply(&self, data: &mut [u32], op: Pointwise) {
        self.steps.multiply(&mut data[..self.shape.kept], op);
    }

    /// Turns the result of [`Self::multiply`] into coefficients, which [`Shape::unscale`] corrects.
    pub(crate) fn inverse(&self, cx: &Context, data: &mut [u32]) -> Result<()> {
        data[self.shape.kept..].fill(0);
        self.ascend(cx, data, 0, self.shape.kept)
    }

    fn levels(&self, data: &[u32]) -> u32 {
        data.len().ilog2() - self.shape.lanes.ilog2()
    }

    /// Forms the first `kept` values below `node`.
    fn descend(&self, cx: &Context, data: &mut [u32], node: usize, kept: usize) -> Result<()> {
        if kept == data.len() && kept <= IN_CACHE {
            self.steps.descend(data, node, self.levels(data));
            return cx.advance(kept * self.shape.size.ilog2() as usize);
        }
        let levels = if kept == data.len() { 2 } else { 1 };
        self.steps.descend(data, node, levels);
        let span = data.len() >> levels;
        for (i, child) in data.chunks_mut(span).take(kept.div_ceil(span)).enumerate() {
            self.descend(cx, child, (node << levels) + i, span.min(kept - i * span))?;
        }
        Ok(())
    }

    /// From the first `kept` values below `node`, followed by its remaining coefficients, finds all its coefficients.
    /// Those of a node of n vectors are scaled by n.
    fn ascend(&self, cx: &Context, data: &mut [u32], node: usize, kept: usize) -> Result<()> {
        let (steps, prime, half) = (&self.steps, self.steps.prime, data.len() / 2);
        if kept == data.len() && kept <= IN_CACHE {
            steps.ascend(data, node, self.levels(data));
            return cx.advance(kept * self.shape.size.ilog2() as usize);
        } else if kept == data.len() {
            for (i, child) in data.chunks_mut(kept / 4).enumerate() {
                self.ascend(cx, child, 4 * node + i, kept / 4)?;
            }
            steps.ascend(data, node, 2);
            return Ok(());
        }
        let (w, (low, high)) = (steps.twiddles[node][0], data.split_at_mut(half));
        if kept >= half {
            // The left child is low + w·high, and the right one is that less 2w·high.
            self.ascend(cx, low, 2 * node, half)?;
            steps.mix(&mut high[kept - half..], prime.negated(w), &low[kept - half..], prime.constant(1));
            if kept > half {
                self.ascend(cx, high, 2 * node + 1, kept - half)?;
            }
            steps.ascend(data, node, 1);
        } else {
            let one_half = prime.constant(prime.q.div_ceil(2));
            steps.mix(&mut low[kept..], one_half, &high[kept..], prime.constant(prime.mul(w[0], one_half)));
            self.ascend(cx, low, 2 * node, kept)?;
            steps.mix(low, prime.constant(2), high, prime.negated(w));
        }
        Ok(())
    }
}
