//! The product of integer matrices whose sums fit a word. Each entry is read once, and is a cell from then on.

use super::packed::{Packed, Run};
use super::plan::{Plan, Sizes};
use crate::blas::winograd::Shape;
use crate::cpu::Cpu;
use crate::error::Result;
use crate::residues::matrices::Smooth;
use crate::runtime::{Context, STEP};
use crate::view::{Integer, Mat, MatMut, Matrix};

/// Below this many multiply-adds, setting up the moduli takes longer than multiplying entries one by one.
const LEAST_WORK: f64 = 256.0;

/// The entries in two's complement, in the orientation of the original.
struct Words {
    cells: Matrix<u64>,
    turned: bool,
    /// Each is below 2^bits in size.
    bits: usize,
    nonzero: usize,
}

impl Words {
    /// `None` as soon as an entry has more than `most_bits`, which is below 64.
    fn of(cx: &Context, x: Mat<Integer>, most_bits: usize) -> Result<Option<Self>> {
        let turned = x.layout().is_column_major();
        let x = x.transposed_if(turned);
        let (mut cells, mut all, mut nonzero) = (Matrix::zeroed(x.rows(), x.cols())?, 0, 0);
        for (i, first, mut run) in cells.view_mut().tiles(1, STEP) {
            for (cell, j) in run.row_mut(0).iter_mut().zip(first..) {
                let entry = x.get(i, j);
                all |= if let &[size] = entry.limbs() { size } else { u64::from(!entry.is_zero()) << 63 };
                (*cell, nonzero) = (entry.to_i64() as u64, nonzero + usize::from(!entry.is_zero()));
            }
            if all >> most_bits != 0 {
                return Ok(None);
            }
            cx.advance(0)?;
        }
        Ok(Some(Self { cells, turned, bits: (u64::BITS - all.leading_zeros()) as usize, nonzero }))
    }

    fn sizes(&self) -> Sizes {
        Sizes::of_words(self.cells.rows() * self.cells.cols(), self.nonzero, self.bits)
    }

    /// Makes the entries residues of a greater `modulus`.
    fn residues(&mut self, cx: &Context, modulus: u64) -> Result<Mat<'_, u64>> {
        for (_, _, mut run) in self.cells.view_mut().tiles(1, STEP) {
            run.row_mut(0).iter_mut().for_each(|x| *x = x.wrapping_add(modulus & (*x >> 63).wrapping_neg()));
            cx.advance(0)?;
        }
        Ok(self.cells.view().transposed_if(self.turned))
    }
}

/// Whether the words, once they are read, take fewer nanoseconds than the `other` plan with its passes over the entries.
/// They do unless the matrices are large and sparse.
fn pays(bits: usize, (m, n, k): Shape, other: Plan) -> bool {
    let (m, n, k, primes) = (m as f64, n as f64, k as f64, bits.div_ceil(13) as f64);
    let (read, written) = ((m + n) * k, m * n);
    2500.0 + primes * (written * k / 100.0 + read) + 8.0 * written < other.time + 10.0 * read + 25.0 * written
}

/// Sets C = A·B if the entries are that short and that pays, and returns whether it has. No size is 0.
pub(super) fn multiply(cx: &Context, cpu: Cpu, c: &mut Packed, a: Mat<Integer>, b: Mat<Integer>) -> Result<bool> {
    let shape @ (m, n, k) = (a.rows(), b.cols(), a.cols());
    // The sign takes one more bit.
    let of_sum = k.next_power_of_two().ilog2() as usize + 1;
    let room = Smooth::MOST_BITS.saturating_sub(of_sum);
    // A few entries mostly show that the reading would be in vain.
    let [of_a, of_b] = [a, b].map(|x| (0..x.cols().min(8)).fold(0, |most, j| x.get(0, j).bits().max(most)));
    if of_a + of_b > room || (m as f64 * n as f64 * k as f64) < LEAST_WORK {
        return Ok(false);
    }
    let Some(mut a) = Words::of(cx, a, room - of_b)? else { return Ok(false) };
    let Some(mut b) = Words::of(cx, b, room - a.bits)? else { return Ok(false) };
    let bits = a.bits + b.bits + of_sum;
    if !pays(bits, shape, Plan::best([&a.sizes(), &b.sizes()], shape)) {
        return Ok(false);
    }
    let smooth = Smooth::new(cpu, bits)?;
    let (modulus, mut cells) = (smooth.ring.p(), Matrix::zeroed(1, c.len())?);
    let factors = [a.residues(cx, modulus)?, b.residues(cx, modulus)?];
    smooth.multiply(cx, MatMut::row_major(cells.row_mut(0), m, n, n), factors)?;
    drop((a, b));
    c.runs().try_for_each(|(run, indices)| {
        let centred = |&x: &u64| if x > modulus / 2 { x.wrapping_sub(modulus) } else { x } as i64;
        *run = Run::of_words(cells.row(0)[indices].iter().map(centred))?;
        cx.advance(0)
    })?;
    Ok(true)
}
