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

/// Rows that each define a slot from the slots before it, as Σ value·slots[column].
#[derive(Clone, Copy)]
pub struct Steps<'a, V> {
    /// Row i is `entries[starts[i]..starts[i + 1]]`.
    pub starts: &'a [usize],
    pub entries: &'a [Entry<V>],
    /// The slot of row 0.
    pub first: usize,
    /// Whether a row is added to its slot, rather than replacing it.
    pub accumulate: bool,
}
