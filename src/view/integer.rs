//! A view of an integer of any size.

use dashu_int::{IBig, Sign, UBig};
use std::marker::PhantomData;
use std::mem::MaybeUninit;

/// It has the layout of GMP's `mpz_t`, so that a caller's array is read in place. Its top limb is not zero.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Integer<'a> {
    alloc: MaybeUninit<i32>,
    /// The number of limbs, with the integer's sign.
    size: i32,
    limbs: *const u64,
    borrowed: PhantomData<&'a [u64]>,
}

// SAFETY: it stands for a shared slice.
unsafe impl Send for Integer<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Integer<'_> {}

impl<'a> Integer<'a> {
    /// The limbs come low first, and may end in zeros.
    #[inline]
    pub(crate) fn new(is_negative: bool, limbs: &'a [u64]) -> Self {
        let len = limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
        let size = i32::try_from(len).expect("an integer has fewer than 2^31 limbs");
        let size = if is_negative { -size } else { size };
        Self { alloc: MaybeUninit::new(0), size, limbs: limbs.as_ptr(), borrowed: PhantomData }
    }

    #[inline]
    pub fn of(x: &'a IBig) -> Self {
        let (sign, limbs) = x.as_sign_words();
        Self::new(sign == Sign::Negative, limbs)
    }

    #[inline]
    pub(crate) fn limbs(self) -> &'a [u64] {
        match self.size.unsigned_abs() as usize {
            0 => &[],
            // SAFETY: that many limbs are borrowed for `'a`.
            len => unsafe { std::slice::from_raw_parts(self.limbs, len) },
        }
    }

    #[inline]
    pub(crate) fn is_zero(self) -> bool {
        self.size == 0
    }

    #[inline]
    pub(crate) fn is_negative(self) -> bool {
        self.size < 0
    }

    /// Its size is below 2^bits.
    #[inline]
    pub(crate) fn bits(self) -> usize {
        self.limbs().last().map_or(0, |top| 64 * self.limbs().len() - top.leading_zeros() as usize)
    }

    /// It is the same number if it has fewer than 64 bits.
    #[inline]
    pub(crate) fn to_i64(self) -> i64 {
        self.limbs().first().map_or(0, |&size| (size as i64).wrapping_mul(self.size.signum().into()))
    }

    /// The `count` limbs from the `first` on, with the sign.
    #[inline]
    pub(crate) fn piece(self, first: usize, count: usize) -> Self {
        let rest = self.limbs().get(first..).unwrap_or_default();
        Self::new(self.is_negative(), &rest[..count.min(rest.len())])
    }

    pub fn to_big(self) -> IBig {
        IBig::from_parts(self.is_negative().into(), UBig::from_words(self.limbs()))
    }
}
