//! The route over many primes: one image of the problem for each, spread over the threads.

use super::integers::Integers;
use crate::blas::{self, Word};
use crate::cpu::Cpu;
use crate::dense::{self, Pluq};
use crate::error::{Error, Result, Status};
use crate::residues::mixed_radix::MixedRadix;
use crate::residues::primes::primes_below;
use crate::runtime::{Context, TryVec, try_collect, try_filled};
use crate::view::{Mat, MatMut};
use dashu_int::UBig;

/// It would take a determinant of 3·10^9 bits.
pub(super) const EXHAUSTED: Error = Error::new(Status::Size, "A", "the answer needs more primes than there are");
/// Primes for each thread between two conversions to digits.
const BATCH: usize = 16;
/// Primes to which long entries are reduced in one pass.
const TOGETHER: usize = 8;

/// Writes the residues of all numbers from those of A and of the sides, and returns whether the prime serves.
type Image<'a> = &'a (dyn Fn(&Context, &Word<u32>, [Mat<u32>; 2], &mut [u32]) -> Result<bool> + Sync);

/// Other processes that take the same steps on the same system, and a part of the primes each.
pub(crate) trait Peers {
    /// Our rank, and how many there are.
    fn place(&self) -> (usize, usize);
    /// Gives each the others' cells. They lie in the order of the ranks, which have `lens` many.
    fn share(&self, cells: &mut [u32], lens: &dyn Fn(usize) -> usize) -> Result<()>;
}

pub(super) struct ManyPrimes<'a> {
    cpu: Cpu,
    peers: Option<&'a dyn Peers>,
    /// Those that have been tried are not below this.
    last: u64,
    a: &'a Integers<'a>,
    sides: Option<&'a Integers<'a>>,
}

/// The nanoseconds of one image.
pub(super) fn image_time(a: &Integers, sides: usize) -> f64 {
    let (n, reduction) = (a.rows() as f64, if a.is_small() { 2.0 } else { 3.0 + 1.2 * a.limbs() });
    n * n * (n / 100.0 + sides as f64 / 30.0 + reduction) + 300.0 * n + 1500.0
}

impl<'a> ManyPrimes<'a> {
    pub(super) fn new(cpu: Cpu, peers: Option<&'a dyn Peers>, a: &'a Integers, sides: Option<&'a Integers>) -> Self {
        Self { cpu, peers, last: 1 << 32, a, sides }
    }

    /// Adds digits until their radices' product reaches 2^bits.
    pub(super) fn extend(&mut self, cx: &Context, digits: &mut MixedRadix, bits: usize, image: Image) -> Result<()> {
        let (a, sides) = (self.a, self.sides);
        while let missing @ 1.. = digits.len_for(bits).saturating_sub(digits.len()) {
            let threads = cx.threads_for(missing as f64 * image_time(a, sides.map_or(0, Integers::rows)));
            // Processes may have different numbers of threads, and must take the same batch.
            let (rank, processes) = self.peers.map_or((0, 1), Peers::place);
            let most = BATCH * if processes > 1 { 16 * processes } else { threads };
            let batch = try_collect(primes_below(self.cpu, self.last).take(missing.min(most)))?;
            self.last = batch.last().ok_or(EXHAUSTED)?.p();
            let part = |rank: usize| rank * batch.len() / processes..(rank + 1) * batch.len() / processes;
            let is_small = a.is_small() && sides.is_none_or(Integers::is_small);
            let together = if is_small { 1 } else { part(rank).len().div_ceil(threads).clamp(1, TOGETHER) };
            let (len, mut serves) = (digits.numbers(), try_filled(0, batch.len())?);
            let cells = &mut digits.spare_rows(missing)?[..batch.len() * len];
            let rows = cells[part(rank).start * len..].chunks_mut(together * len);
            let groups = batch[part(rank)].chunks(together).zip(serves[part(rank)].chunks_mut(together).zip(rows));
            // A single group has the threads to itself.
            cx.for_each(threads, groups, |cx, (moduli, (serves, rows))| {
                let (of_a, of_sides) =
                    (a.images(cx, moduli)?, sides.map(|sides| sides.images(cx, moduli)).transpose()?);
                for (t, modulus) in moduli.iter().enumerate() {
                    let b =
                        sides.zip(of_sides.as_ref()).map_or(Mat::vector(&[]), |(sides, all)| sides.shaped(all.row(t)));
                    let row = &mut rows[t * len..][..len];
                    serves[t] = cx.inner(|| image(cx, &Word::new(modulus), [a.shaped(of_a.row(t)), b], row))?.into();
                    cx.advance(0)?;
                }
                Ok(())
            })?;
            if let Some(peers) = self.peers {
                peers.share(&mut serves, &|rank| part(rank).len())?;
                peers.share(cells, &|rank| part(rank).len() * len)?;
            }
            let mut used = Vec::new();
            for (row, modulus) in batch.iter().enumerate().filter(|&(row, _)| serves[row] != 0) {
                digits.accept(modulus.p(), row - used.len())?;
                used.try_push(*modulus)?;
            }
            digits.convert_residues(cx, &used)?;
        }
        Ok(())
    }

    /// The digits of `scale` times the solutions, one after another. Primes that divide the determinant are dropped.
    pub(super) fn extend_solution(
        &mut self, cx: &Context, digits: &mut MixedRadix, bits: usize, scale: &UBig,
    ) -> Result<()> {
        self.extend(cx, digits, bits, &|cx, field, [a, sides], row| {
            let factors = Pluq::of(cx, field, a)?;
            if factors.rank() < a.rows() {
                return Ok(false);
            }
            factors.solve(
                cx,
                MatMut::row_major(row, sides.rows(), a.rows(), a.rows()).transposed(),
                sides.transposed(),
            )?;
            blas::scale(field, MatMut::vector(row), scale % field.p());
            Ok(true)
        })
    }

    /// The digits of det A divided by `divisor`, a factor of it.
    pub(super) fn extend_determinant(
        &mut self, cx: &Context, digits: &mut MixedRadix, bits: usize, divisor: &UBig,
    ) -> Result<()> {
        self.extend(cx, digits, bits, &|cx, field, [a, _], row| {
            let Some(inverse) = field.inv(divisor % field.p()) else { return Ok(false) };
            row[0] = field.mul(dense::determinant(cx, field, a)?, inverse) as u32;
            Ok(true)
        })
    }
}
