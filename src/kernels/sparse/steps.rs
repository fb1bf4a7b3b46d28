//! What a sweep works on.

/// A cell of a sparse row. Its value is reduced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Entry<V> {
    pub column: u32,
    pub value: V,
}

/// Two of the widest vectors: enough to spread the cost of an entry, and little enough to keep a block in the caches.
pub const SLOT_BYTES: usize = 128;
/// One coordinate of each vector of a block.
pub type Slot = [u8; SLOT_BYTES];

pub const HALF_BYTES: usize = SLOT_BYTES / 2;

/// Adds factor·value·weights to the first half of the slot of each column. All are reduced.
#[derive(Clone, Copy)]
pub struct Scatter<'a, V> {
    pub weights: &'a Slot,
    pub factor: V,
    pub columns: &'a [u32],
    pub values: &'a [V],
}

/// The slot that each row defines.
#[derive(Clone, Copy)]
pub enum Targets<'a> {
    /// One after another, from this one on.
    From(usize),
    Listed(&'a [u32]),
}

/// Rows that each define a slot as Σ value·slots[column], one after another.
#[derive(Clone, Copy)]
pub struct Steps<'a, V> {
    /// Row i is `entries[starts[i]..starts[i + 1]]`.
    pub starts: &'a [usize],
    pub entries: &'a [Entry<V>],
    pub targets: Targets<'a>,
    /// Whether a row is added to its slot, rather than replacing it.
    pub accumulate: bool,
}

impl<'a, V> Steps<'a, V> {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The slot and the entries of row i.
    #[inline(always)]
    pub(super) fn get(&self, i: usize) -> (usize, &'a [Entry<V>]) {
        let target = match self.targets {
            Targets::From(first) => first + i,
            Targets::Listed(slots) => slots[i] as usize,
        };
        (target, &self.entries[self.starts[i]..self.starts[i + 1]])
    }
}
