//! All sums and all products of a field of odd order below 256.

use super::logarithms::Logarithms;
use super::quotient::Quotient;
use crate::error::Result;
use crate::runtime::Buffer;

type Table = [[u8; 256]; 256];

/// Both are indexed by any two bytes.
pub(crate) struct ByteTables(Buffer<Table>);

impl ByteTables {
    pub(super) fn new(field: &Quotient, logarithms: &Logarithms) -> Result<Self> {
        let (p, q, mut tables) = (field.prime.p() as usize, field.order as usize, Buffer::<Table>::zeroed(2)?);
        let [sums, products] = &mut tables[..] else { unreachable!("there are two") };
        let digits: [(usize, usize); 256] = std::array::from_fn(|a| (a / p, a % p));
        for (a, &(a_high, a_low)) in digits[..q].iter().enumerate() {
            for (b, &(b_high, b_low)) in digits[..q].iter().enumerate() {
                let low = (a_low + b_low).min((a_low + b_low).wrapping_sub(p));
                sums[a][b] = (usize::from(sums[a_high][b_high]) * p + low) as u8;
                products[a][b] = logarithms.mul(a as u64, b as u64) as u8;
            }
        }
        for table in [sums, products] {
            table[..q].iter_mut().for_each(|row| (q..256).for_each(|b| row[b] = row[b - q]));
            (q..256).for_each(|a| table[a] = table[a - q]);
        }
        Ok(Self(tables))
    }

    #[inline(always)]
    pub(crate) fn sums(&self) -> &Table {
        &self.0[0]
    }

    #[inline(always)]
    pub(crate) fn products(&self) -> &Table {
        &self.0[1]
    }
}
