//! Conversions between residues and other number types, on contiguous runs.

use super::elementwise::input_address;
use crate::cpu::Cpu;
use crate::element::{Element, Lane};
use crate::kernels::simd::{Simd, dispatch};
use crate::kernels::zp::Zp;
use crate::modulus::Modulus;
use crate::view::Source;

/// z = x mod p, where x holds two's-complement numbers if `signed`.
pub(crate) fn reduce_integers<E: Element, X: Lane>(modulus: &Modulus, signed: bool, z: &mut [E], x: Source<&[X]>) {
    let (len, z) = (z.len(), z.as_mut_ptr());
    let x = input_address(x, z, len);
    // SAFETY: both arrays have `len` elements, and are the same or apart.
    dispatch!(modulus.cpu(), |s| unsafe { reduce_integers_on(s, modulus, signed, z, x, len) })
}

/// # Safety
/// `z` must be writable and `x` readable for `len` elements. If they overlap, they must be the same cells.
#[inline(always)]
unsafe fn reduce_integers_on<S: Simd, E: Element, X: Lane>(
    s: S, modulus: &Modulus, signed: bool, z: *mut E, x: *const X, len: usize,
) {
    let zp = Zp::<S, u32>::new(s, modulus);
    // Flipping the sign bit adds its weight and leaves an unsigned number.
    let sign = u64::from(signed) << (X::BITS - 1);
    let (flip, excess) = (s.splat((sign | sign >> 32) as u32), s.splat(modulus.reduce(sign) as u32));
    let high_weight = zp.factor(modulus, modulus.reduce(1 << 32));
    for i in (0..len).step_by(S::WORDS) {
        // SAFETY: the loads and the store cover no more than the `len − i` elements that remain.
        unsafe {
            let residues = if const { size_of::<X>() > size_of::<u32>() } {
                let [first, second] = s.read_longs(std::slice::from_raw_parts(x.add(i).cast(), len - i));
                let [low, high] = s.separate_halves(first, second);
                // Cells that are residues already are the usual case.
                if !s.any_greater::<u32>(high, s.zero()) && !s.any_greater::<u32>(low, zp.largest) {
                    s.store_words(z.add(i), len - i, low);
                    continue;
                }
                zp.add(zp.reduce(low), zp.mul(s.xor(high, flip), high_weight))
            } else {
                zp.reduce(s.xor(s.load_words(x.add(i), len - i), flip))
            };
            s.store_words(z.add(i), len - i, zp.sub(residues, excess));
        }
    }
}

/// z = f(x mod p), where `reduce` serves for the cells above `largest`, which is p − 1.
#[inline(always)]
pub(crate) fn expand<E: Lane>(
    cpu: Cpu, largest: E, z: &mut [u64], x: &[E], reduce: impl Fn(u64) -> u64, f: impl Fn(u64) -> u64,
) {
    // Plain loops, which the compiler vectorises for the instruction set.
    dispatch!(cpu, |_s| {
        for (z, x) in z.chunks_mut(1024).zip(x.chunks(1024)) {
            match x.iter().fold(E::ZERO, |most, &x| most.max(x)) <= largest {
                true => z.iter_mut().zip(x).for_each(|(z, x)| *z = f(x.widen())),
                false => z.iter_mut().zip(x).for_each(|(z, x)| *z = f(reduce(x.widen()))),
            }
        }
    })
}

/// z = x
pub(crate) fn widen<E: Lane>(cpu: Cpu, z: &mut [u64], x: &[E]) {
    dispatch!(cpu, |_s| z.iter_mut().zip(x).for_each(|(z, x)| *z = x.widen()))
}
