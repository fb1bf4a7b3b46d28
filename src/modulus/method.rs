//! The scalar reduction methods that a caller can ask for by name. The automatic method uses none of this.

use super::word::Modulus;
use crate::error::Result;
use crate::runtime::Buffer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The processor's division.
    Divide,
    /// Multiplication by a precomputed reciprocal.
    Reciprocal,
    /// Look-up tables, each indexed by this many bits of the dividend.
    Table(u32),
}

/// A modulus with what its [`Method`] has precomputed.
pub struct Reducer {
    modulus: Modulus,
    method: Method,
    /// For b-bit tables, entry `t·2^b + d` is the residue of `d·2^(t·b)`.
    tables: Buffer<u32>,
}

impl Reducer {
    pub fn new(modulus: Modulus, method: Method) -> Result<Self> {
        let mut tables = Buffer::default();
        if let Method::Table(bits) = method {
            tables = Buffer::zeroed((64_u32.div_ceil(bits) as usize) << bits)?;
            for (t, table) in tables.chunks_mut(1 << bits).enumerate() {
                let weight = modulus.pow(modulus.reduce(2), t as u64 * u64::from(bits));
                for (digit, entry) in table.iter_mut().enumerate() {
                    *entry = modulus.mul(digit as u64, weight) as u32;
                }
            }
        }
        Ok(Self { modulus, method, tables })
    }

    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    /// The residue of `x`, a dividend of `bits` bits. Callers pass a constant, which fixes the number of look-ups.
    #[inline(always)]
    pub fn reduce(&self, x: u64, bits: u32) -> u64 {
        let p = self.modulus.p();
        match self.method {
            Method::Divide if bits <= 32 && p < 1 << 32 => u64::from(x as u32 % p as u32),
            Method::Divide => x % p,
            Method::Reciprocal => self.modulus.reduce(x),
            Method::Table(8) => self.look_up(x, bits, 8),
            Method::Table(12) => self.look_up(x, bits, 12),
            Method::Table(_) => self.look_up(x, bits, 16),
        }
    }

    #[inline(always)]
    fn look_up(&self, x: u64, bits: u32, digit_bits: u32) -> u64 {
        let digits = bits.div_ceil(digit_bits);
        let tables = &self.tables[..(digits as usize) << digit_bits];
        let partial = |t: u32| {
            let digit = (x >> (t * digit_bits)) as usize & ((1 << digit_bits) - 1);
            u64::from(tables[((t as usize) << digit_bits) + digit])
        };
        // The sum is below digits·p: subtract 4p, 2p and p where they fit.
        let halvings = (0..digits.next_power_of_two().trailing_zeros()).rev();
        halvings.fold((0..digits).map(partial).sum(), |sum: u64, k| sum.min(sum.wrapping_sub(self.modulus.p() << k)))
    }
}
