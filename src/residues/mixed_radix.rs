//! Many numbers in one mixed radix. The first k digits of a number are its residue modulo the first k radices' product.

use crate::blas::{self, Word};
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, TryVec, try_collect};
use crate::view::{MatMut, Matrix};
use dashu_int::{IBig, UBig};

/// Numbers that are converted together, so that their digits stay in the cache.
const CONVERTED_TOGETHER: usize = 512;
/// Digits that are read by Horner's rule. Longer runs are split in two.
const HORNER_DIGITS: usize = 64;

pub(crate) struct MixedRadix {
    numbers: usize,
    radices: Vec<u32>,
    /// One row for each radix, and one column for each number; then spare rows.
    cells: Buffer<u32>,
}

impl MixedRadix {
    pub(crate) fn new(numbers: usize) -> Self {
        Self { numbers, radices: Vec::new(), cells: Buffer::default() }
    }

    pub(crate) fn numbers(&self) -> usize {
        self.numbers
    }

    pub(crate) fn len(&self) -> usize {
        self.radices.len()
    }

    /// How many digits it takes for the product of the radices to reach 2^bits. It may be more than there are.
    pub(crate) fn len_for(&self, bits: usize) -> usize {
        // The radices are primes just below 2^32, in falling order; missing ones are taken to be like the last.
        let least = self.radices.last().map_or(31.999, |&radix| f64::from(radix).log2() - 1e-9);
        (bits as f64 / least) as usize + 1
    }

    /// Makes room for this many more digits, and returns their rows.
    pub(crate) fn spare_rows(&mut self, count: usize) -> Result<&mut [u32]> {
        let (used, needed) = (self.len() * self.numbers, (self.len() + count).saturating_mul(self.numbers));
        if self.cells.len() < needed {
            let mut cells = Buffer::zeroed(needed)?;
            cells[..used].copy_from_slice(&self.cells[..used]);
            self.cells = cells;
        }
        Ok(&mut self.cells[used..needed])
    }

    /// Takes a spare row as the next digits, with this radix. `skipped` spare rows before it are left out.
    pub(crate) fn accept(&mut self, radix: u64, skipped: usize) -> Result<()> {
        if skipped > 0 {
            let (place, source) = (self.len() * self.numbers, (self.len() + skipped) * self.numbers);
            self.cells.copy_within(source..source + self.numbers, place);
        }
        self.radices.try_push(radix as u32)
    }

    /// The last rows hold residues modulo these distinct primes. Turns them into digits, by Garner's method:
    /// a digit is the residue less the number so far, divided by the product of the radices so far.
    pub(crate) fn convert_residues(&mut self, cx: &Context, moduli: &[Modulus]) -> Result<()> {
        let (len, first) = (self.len(), self.len() - moduli.len());
        let mut weights = Matrix::<u32>::zeroed(moduli.len(), len)?;
        for (t, modulus) in moduli.iter().enumerate() {
            let (row, mut product) = (&mut weights.row_mut(t)[..=first + t], 1);
            for (weight, &radix) in row.iter_mut().zip(&self.radices[..first + t]) {
                (*weight, product) = (modulus.neg(product) as u32, modulus.mul(product, radix.into()));
            }
            row[first + t] = 1;
            blas::scale(&Word::new(modulus), MatMut::vector(row), modulus.pow(product, modulus.p() - 2));
        }
        let threads = cx.threads_for((self.numbers * len * moduli.len()) as f64 / 16.0);
        let blocks = MatMut::row_major(&mut self.cells, len, self.numbers, self.numbers).tiles(len, CONVERTED_TOGETHER);
        cx.for_each(threads, blocks, |cx, (_, _, mut block)| {
            let mut digit = Buffer::zeroed(block.cols())?;
            for (t, modulus) in moduli.iter().enumerate() {
                let (known, weights) =
                    (block.view().block(..=first + t, ..), weights.view().block(t..=t, ..=first + t));
                blas::matrix_vector(
                    cx,
                    &Word::new(modulus),
                    MatMut::vector(&mut digit),
                    known.transposed(),
                    weights,
                    None,
                )?;
                block.row_mut(first + t).copy_from_slice(&digit);
            }
            Ok(())
        })
    }

    /// Reads numbers from their first `len` digits.
    pub(crate) fn reader(&self, len: usize) -> Result<Reader<'_>> {
        let product = |radices: &[u32]| radices.iter().fold(UBig::ONE, |product, &radix| product * radix);
        let mut levels = Vec::new();
        let mut level = try_collect(self.radices[..len].chunks(HORNER_DIGITS).map(product))?;
        while level.len() > 1 {
            let next = try_collect(level.chunks(2).map(|pair| pair.iter().product()))?;
            levels.try_push(std::mem::replace(&mut level, next))?;
        }
        let modulus = level.pop().unwrap_or(UBig::ONE);
        Ok(Reader { digits: self, len, levels, half: &modulus >> 1, modulus })
    }
}

pub(crate) struct Reader<'a> {
    digits: &'a MixedRadix,
    len: usize,
    /// Level d holds the products of runs of `HORNER_DIGITS`·2^d radices.
    levels: Vec<Vec<UBig>>,
    pub modulus: UBig,
    half: UBig,
}

impl Reader<'_> {
    pub(crate) fn unsigned(&self, number: usize) -> UBig {
        self.run(number, self.levels.len(), 0)
    }

    /// The residue that is least in size.
    pub(crate) fn signed(&self, number: usize) -> IBig {
        self.centred(self.unsigned(number))
    }

    pub(crate) fn centred(&self, residue: UBig) -> IBig {
        if residue > self.half { IBig::from(residue) - &self.modulus } else { residue.into() }
    }

    /// The value of run `index` of this level.
    fn run(&self, number: usize, level: usize, index: usize) -> UBig {
        let Some(below) = level.checked_sub(1) else { return self.horner(number, index * HORNER_DIGITS) };
        let low = self.run(number, below, 2 * index);
        match self.levels[below].len() > 2 * index + 1 {
            true => low + self.run(number, below, 2 * index + 1) * &self.levels[below][2 * index],
            false => low,
        }
    }

    /// Two digits at a time, on a fixed array, since allocating would cost more than the arithmetic.
    fn horner(&self, number: usize, first: usize) -> UBig {
        let MixedRadix { numbers, radices, cells } = self.digits;
        let (count, mut words) = ((self.len - first).min(HORNER_DIGITS), [0_u64; HORNER_DIGITS / 2]);
        // Each digit lies in another cache line, so all are fetched before any is needed.
        let (mut digits, mut bases) = ([0_u64; HORNER_DIGITS], [1_u64; HORNER_DIGITS]);
        for i in 0..count {
            (digits[i], bases[i]) = (cells[(first + i) * numbers + number].into(), radices[first + i].into());
        }
        let pairs = count.div_ceil(2);
        for (used, pair) in (0..pairs).rev().enumerate() {
            let (low_radix, high_radix) = (bases[2 * pair], bases[2 * pair + 1]);
            let mut carry = digits[2 * pair] + digits[2 * pair + 1] * low_radix;
            for word in &mut words[..=used] {
                (*word, carry) = word.carrying_mul(low_radix * high_radix, carry);
            }
        }
        UBig::from_words(&words[..pairs])
    }
}
