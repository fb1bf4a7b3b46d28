//! From integers to residues.

use crate::blas::Arithmetic;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::residues::doubles::{BATCH, GROUP, Terms, to_residues};
use crate::modulus::{Modulus, Wide};
use crate::runtime::{Buffer, Context, try_collect, try_filled};
use crate::view::{Integer, Mat, Matrix};
use dashu_int::UBig;

/// The most limbs that have weights. A longer integer is first divided by the product of the moduli.
const MOST_LIMBS: usize = 256;
/// Integers that one thread takes at a time.
const SHARE: usize = 16 * BATCH;

/// Row t holds the `integers` modulo `moduli[t]`. Those are primes above 4, whose product has at most [`MOST_LIMBS`].
pub(crate) fn project<E: Lane>(cx: &Context, moduli: &[Modulus], integers: &[Integer]) -> Result<Matrix<E>> {
    // A digit times a centred weight is below 2^44 or 2^47.
    let (digit_bits, span) = if moduli.iter().all(|q| q.p() < 1 << 13) { (32, 256) } else { (16, 32) };
    let (mut longest, mut limbs) = (1, 0);
    cx.walk(integers, |x| (longest, limbs) = (longest.max(x.limbs().len()), limbs + x.limbs().len()))?;
    let product = (longest > MOST_LIMBS).then(|| moduli.iter().fold(UBig::ONE, |product, q| product * q.p()));
    let len = longest.min(MOST_LIMBS) * 64 / digit_bits;
    let mut weights = try_filled([0.0; GROUP], moduli.len().div_ceil(GROUP) * len)?;
    for (t, q) in moduli.iter().enumerate() {
        weights[t / GROUP * len..][..len].iter_mut().fold(1, |power, weights| {
            weights[t % GROUP] = power as f64 - if power > q.p() / 2 { q.p() as f64 } else { 0.0 };
            q.reduce(power << digit_bits)
        });
    }
    let divisors = try_collect(moduli.iter().map(|q| [q.p() as f64, 1.0 / q.p() as f64]))?;

    let mut residues = Matrix::zeroed(moduli.len(), integers.len())?;
    let threads = cx.threads_for((limbs + integers.len()) as f64 * (4.0 + moduli.len() as f64 / 4.0));
    cx.for_each(threads, residues.view_mut().tiles(moduli.len(), SHARE), |cx, (_, start, share)| {
        let mut scratch = cx.scratch(len * size_of::<Terms>())?;
        for (_, first, block) in share.tiles(moduli.len(), BATCH) {
            let (digits, batch) = (scratch.as_mut_slice::<Terms>(), &integers[start + first..][..block.cols()]);
            let used = match digit_bits {
                32 => spread::<2>(digits, batch, product.as_ref()),
                _ => spread::<4>(digits, batch, product.as_ref()),
            };
            to_residues(moduli[0].cpu(), block, &divisors, (&weights, len), span, &digits[..used]);
            cx.advance(used * BATCH * moduli.len())?;
        }
        Ok(())
    })?;
    Ok(residues)
}

/// Writes each limb as `N` digits with the sign, and returns the most digits.
fn spread<const N: usize>(digits: &mut [Terms], batch: &[Integer], product: Option<&UBig>) -> usize {
    let used = N * batch.iter().map(|x| x.limbs().len().min(MOST_LIMBS)).max().unwrap_or(0);
    digits[..used].fill([0.0; BATCH]);
    for (place, x) in (0..BATCH).zip(batch) {
        let sign = 1 - 2 * i64::from(x.is_negative());
        let mut write = |limbs: &[u64]| {
            for (digits, limb) in digits.as_chunks_mut::<N>().0.iter_mut().zip(limbs) {
                for (d, digits) in digits.iter_mut().enumerate() {
                    digits[place] = ((limb >> (d * 64 / N) & u64::MAX >> (64 - 64 / N)) as i64 * sign) as f64;
                }
            }
        };
        match product.filter(|_| x.limbs().len() > MOST_LIMBS) {
            Some(product) => write((UBig::from_words(x.limbs()) % product).as_words()),
            None => write(x.limbs()),
        }
    }
    used
}

/// The residues modulo one number of any size.
pub(crate) fn reduce<E: Lane>(cx: &Context, ring: &Wide, a: Mat<Integer>) -> Result<Matrix<E>> {
    /// Limbs that one dot product takes.
    const RUN: usize = 256;
    let mut residues = Matrix::zeroed(a.rows(), a.cols())?;
    let mut longest = 0;
    (0..a.rows()).try_for_each(|i| cx.walk(0..a.cols(), |j| longest = longest.max(a.get(i, j).limbs().len())))?;
    let (mut powers, base) = (Buffer::zeroed(longest.min(RUN))?, ring.add(ring.reduce(u64::MAX), 1));
    let shift = powers.iter_mut().fold(1, |power, place| {
        *place = power;
        ring.mul(power, base)
    });
    let threads = cx.threads_for(a.rows() as f64 * a.cols() as f64 * (8.0 + longest as f64));
    cx.for_each(threads, residues.view_mut().tiles(1, SHARE), |cx, (i, first, mut run)| {
        for (j, cell) in run.row_mut(0).iter_mut().enumerate() {
            let x = a.get(i, first + j);
            let size = match x.limbs() {
                &[limb] => ring.reduce(limb),
                limbs @ ([] | [_, _] | [_, _, _] | [_, _, _, _]) => {
                    ring.sum_of_products(limbs.iter().copied().zip(powers.iter().copied()))
                }
                limbs => limbs.chunks(RUN).try_rfold(0, |high, run| {
                    cx.advance(run.len()).map(|()| ring.add(ring.mul(high, shift), ring.dot(run, &powers[..run.len()])))
                })?,
            };
            *cell = E::truncate(if x.is_negative() { ring.neg(size) } else { size });
        }
        cx.advance(run.cols())
    })?;
    Ok(residues)
}
