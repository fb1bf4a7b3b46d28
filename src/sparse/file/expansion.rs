//! How far a compressed file may expand, so that a small one cannot take much time or memory.

use super::common::fault;
use crate::error::Result;

/// Allows `floor`, or `per_byte` for each compressed byte so far if that is more.
pub(super) struct Limit {
    floor: u64,
    per_byte: u64,
    cause: &'static str,
}

/// Bytes of text. Lists of entries shrink to between a third and a twelfth, or so. An array of zeros shrinks as
/// far as gzip can, to a thousandth, so only the floor admits it.
pub(crate) const TEXT: Limit = Limit {
    floor: 600_000_000,
    per_byte: 100,
    cause: "the gzip stream expands past the limit of {} bytes, or {} for each compressed byte; unpack it first",
};

/// Lines, which take the time when they are short. The floor admits an array of 10000 x 10000 cells.
pub(crate) const LINES: Limit = Limit {
    floor: 101_000_000,
    per_byte: 50,
    cause: "the gzip stream expands past the limit of {} lines, or {} for each compressed byte; unpack it first",
};

/// Entries of a list. A line with a new pair of indices takes about two compressed bytes, and gives up to two entries.
/// This floor and the next are just below powers of two, at which the entries' memory doubles.
pub(crate) const LISTED_ENTRIES: Limit = Limit {
    floor: 4_000_000,
    per_byte: 4,
    cause: "the gzip stream expands past the limit of {} entries, or {} for each compressed byte; unpack it first",
};

/// Nonzero cells of an array. Random signs take a bit each, and a symmetric file gives two cells for one.
pub(crate) const ARRAY_ENTRIES: Limit = Limit {
    floor: 16_000_000,
    per_byte: 16,
    cause: "the gzip stream expands past the limit of {} nonzeros, or {} for each compressed byte; unpack it first",
};

impl Limit {
    #[inline]
    pub(super) fn check(&self, amount: u64, compressed_bytes: u64) -> Result<()> {
        if amount > self.floor && amount > compressed_bytes.saturating_mul(self.per_byte) {
            return Err(fault(self.cause).with([self.floor, self.per_byte]));
        }
        Ok(())
    }
}
