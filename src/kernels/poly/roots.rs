//! The complex twiddles of [`super::fourier`].
//!
//! Twiddle k is e^(iπt), where the binary digits of t after the point are those of k, lowest first. So twiddle 2k is a
//! square root of twiddle k, and twiddle 2k + 1 is i times that.

/// The real and the imaginary part.
pub type Complex = [f64; 2];

const LOW_BITS: u32 = 11;
const HIGH_BITS: u32 = 8;
/// How many twiddles there are.
pub const COUNT: usize = 1 << (LOW_BITS + HIGH_BITS);

static LOW: [Complex; 1 << LOW_BITS] = table(0);
static HIGH: [Complex; 1 << HIGH_BITS] = table(LOW_BITS);

/// Twiddle k, within 3.75·2^−53: a table's entry is within 0.75·2^−53, and a complex product rounds by √5·2^−53.
#[inline(always)]
pub fn twiddle(k: usize) -> Complex {
    match (LOW[k % LOW.len()], k >> LOW_BITS) {
        (low, 0) => low,
        ([a, b], high) => {
            let [c, d] = HIGH[high];
            [a * c - b * d, a * d + b * c]
        }
    }
}

/// The twiddles below `end`, if they are all in one table.
#[inline(always)]
pub(crate) fn tabled(end: usize) -> Option<&'static [Complex]> {
    LOW.get(..end)
}

/// The twiddles of the multiples of 2^`shift`.
const fn table<const N: usize>(shift: u32) -> [Complex; N] {
    let (mut table, mut k) = ([[0.0; 2]; N], 0);
    while k < N {
        table[k] = unit((((k as u32) << shift).reverse_bits() as i128) << 30);
        k += 1;
    }
    table
}

/// e^(iπt) for t in [0, 1), in fixed point with 62 bits. Taylor's series then errs by less than 2^−58.5.
const fn unit(t: i128) -> Complex {
    const ONE: i128 = 1 << 62;
    const PI: i128 = 0xc90f_daa2_2168_c235;
    if t >= ONE / 2 {
        let [cos, sin] = unit(t - ONE / 2);
        return [-sin, cos];
    } else if t > ONE / 4 {
        let [cos, sin] = unit(ONE / 2 - t);
        return [sin, cos];
    }
    let (angle, mut sums, mut term, mut n) = ((PI * t) >> 62, [0; 2], ONE, 0);
    while term != 0 {
        sums[n % 2] += if n % 4 < 2 { term } else { -term };
        n += 1;
        term = ((term * angle) >> 62) / n as i128;
    }
    [sums[0] as f64 / ONE as f64, sums[1] as f64 / ONE as f64]
}
