//! What the grid needs of MPI.

use crate::error::Result;

/// A communicator, with this process's rank in it.
#[derive(Clone, Copy)]
pub(crate) struct Group {
    pub handle: i64,
    pub rank: usize,
    pub size: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Derivation {
    Duplicate,
    /// The processes on this host.
    Host,
    /// Those that name this colour.
    Split(usize),
}

/// Each names a rank of the group.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Broadcast(usize),
    Send(usize),
    Receive(usize),
    /// Of each signed 64-bit word, over all.
    Maximum,
}

pub(crate) struct Transfer<'a> {
    pub group: Group,
    pub kind: Kind,
    pub bytes: &'a mut [u8],
}

pub(crate) trait Transport {
    /// Ranks keep their order.
    fn derive(&self, parent: i64, how: Derivation) -> Result<Group>;
    fn release(&self, group: Group);
    /// Starts the transfers, runs `meanwhile`, and calls `idle` until they have ended. `meanwhile` gets a function that
    /// moves them along. Neither may unwind.
    fn exchange(
        &self, transfers: &mut dyn Iterator<Item = Transfer>, meanwhile: &mut dyn FnMut(&dyn Fn()), idle: &dyn Fn(),
    ) -> Result<()>;
}
