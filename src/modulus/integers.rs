//! Arithmetic on words that several kinds of modulus share.

/// `base` to the power `exponent` under `mul`, whose unit is 1.
#[inline]
pub(crate) fn power(mut base: u64, mut exponent: u64, mul: impl Fn(u64, u64) -> u64) -> u64 {
    let mut result = 1;
    while exponent != 0 {
        if exponent & 1 == 1 {
            result = mul(result, base);
        }
        base = mul(base, base);
        exponent >>= 1;
    }
    result
}

/// 1/x mod 2^64 for odd x. Each of Newton's steps doubles the three bits that are right at first.
pub(crate) const fn inverse_mod_word(x: u64) -> u64 {
    let mut inverse = x;
    while inverse.wrapping_mul(x) != 1 {
        inverse = inverse.wrapping_mul(2_u64.wrapping_sub(inverse.wrapping_mul(x)));
    }
    inverse
}
