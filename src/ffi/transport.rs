//! The table through which MBLAS calls the user's MPI.

use crate::distributed::{Derivation, Group, Kind, Transfer, Transport};
use crate::error::{Error, Result, Status};
use std::cell::Cell;
use std::ffi::{c_int, c_void};

/// For MBTransport.derive: a duplicate of the communicator, or its processes on this host. Another value is a colour.
pub const MB_COMM_DUPLICATE: c_int = -1;
pub const MB_COMM_HOST: c_int = -2;

/// For MBTransport.start: bytes from the rank `peer` to all, to it, or from it; the greatest of each int64_t, in place.
pub const MB_COMM_BROADCAST: c_int = 0;
pub const MB_COMM_SEND: c_int = 1;
pub const MB_COMM_RECEIVE: c_int = 2;
pub const MB_COMM_MAXIMUM: c_int = 3;

/// The calls of MPI that mblas_mpi.h compiles into a program. Communicators and requests are their Fortran handles. Each
/// returns 0 or MPI's error code. `size` is that of the struct, which only grows.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MBTransport {
    pub size: usize,
    pub derive: Option<
        unsafe extern "C" fn(made: *mut i64, rank: *mut c_int, count: *mut c_int, comm: i64, colour: c_int) -> c_int,
    >,
    pub release: Option<unsafe extern "C" fn(comm: i64) -> c_int>,
    pub start: Option<
        unsafe extern "C" fn(
            request: *mut i64,
            comm: i64,
            kind: c_int,
            data: *mut c_void,
            bytes: c_int,
            peer: c_int,
        ) -> c_int,
    >,
    pub test: Option<unsafe extern "C" fn(is_done: *mut c_int, request: i64) -> c_int>,
}

/// A table whose functions keep their contract.
pub(super) struct Mpi {
    table: MBTransport,
    /// The code of the first failure, after which MPI promises nothing.
    failure: Cell<c_int>,
}

/// MPI counts in `int`, so longer transfers go in pieces.
const PIECE_BYTES: usize = 1 << 26;
/// Further transfers wait for earlier ones.
const MOST_REQUESTS: usize = 512;

impl Mpi {
    /// # Safety
    /// The table must be readable, and its functions do what `mblas_mpi.h` has them do.
    pub(super) unsafe fn new(table: *const MBTransport) -> Result<Self> {
        // SAFETY: the caller's obligation. The size is read first.
        let table = unsafe {
            super::operand::handle("transport", table.cast::<usize>())
                .map(|&size| (size >= size_of::<MBTransport>()).then(|| table.read()))
        }?;
        let is_whole =
            |it: &MBTransport| it.derive.is_some() && it.release.is_some() && it.start.is_some() && it.test.is_some();
        let table =
            table.filter(is_whole).ok_or(Error::new(Status::Argument, "transport", "the table is incomplete"))?;
        Ok(Self { table, failure: Cell::new(0) })
    }

    fn note(&self, code: Option<c_int>) -> Result<()> {
        self.failure.update(|first| if first == 0 { code.unwrap_or(0) } else { first });
        match self.failure.get() {
            0 => Ok(()),
            code => {
                Err(Error::new(Status::Communication, "grid", "MPI has failed with the code {-}").with([code as u64]))
            }
        }
    }

    /// Whether the request has ended, well or not.
    fn has_ended(&self, request: i64) -> bool {
        let mut is_done = 0;
        // SAFETY: the table's contract. No request is tested after it has ended.
        let code = self.table.test.map(|test| unsafe { test(&mut is_done, request) });
        _ = self.note(code);
        is_done != 0 || code != Some(0)
    }
}

impl Transport for Mpi {
    fn derive(&self, parent: i64, how: Derivation) -> Result<Group> {
        let (mut handle, mut rank, mut size) = (0, 0, 0);
        let colour = match how {
            Derivation::Duplicate => MB_COMM_DUPLICATE,
            Derivation::Host => MB_COMM_HOST,
            Derivation::Split(colour) => colour as c_int,
        };
        // SAFETY: the table's contract.
        let code = self.table.derive.map(|derive| unsafe { derive(&mut handle, &mut rank, &mut size, parent, colour) });
        self.note(code)?;
        Ok(Group { handle, rank: rank as usize, size: size as usize })
    }

    fn release(&self, group: Group) {
        // SAFETY: the table's contract.
        self.table.release.map(|release| unsafe { release(group.handle) });
    }

    /// MPI may write to a buffer until its request ends, so those that have started are awaited even after a failure.
    fn exchange(
        &self, transfers: &mut dyn Iterator<Item = Transfer>, meanwhile: &mut dyn FnMut(&dyn Fn()), idle: &dyn Fn(),
    ) -> Result<()> {
        self.note(None)?;
        let (requests, started, ended) = ([const { Cell::new(0) }; MOST_REQUESTS], Cell::new(0), Cell::new(0));
        let poll = || {
            while ended.get() < started.get() && self.has_ended(requests[ended.get() % MOST_REQUESTS].get()) {
                ended.update(|ended| ended + 1);
            }
        };
        let wait_until = |most: usize| {
            poll();
            while started.get() - ended.get() > most {
                idle();
                poll();
            }
        };
        'all: for Transfer { group, kind, bytes } in transfers {
            let (kind, peer) = match kind {
                Kind::Broadcast(root) => (MB_COMM_BROADCAST, root),
                Kind::Send(peer) => (MB_COMM_SEND, peer),
                Kind::Receive(peer) => (MB_COMM_RECEIVE, peer),
                Kind::Maximum => (MB_COMM_MAXIMUM, 0),
            };
            for piece in bytes.chunks_mut(PIECE_BYTES) {
                wait_until(MOST_REQUESTS - 1);
                let (request, data) = (requests[started.get() % MOST_REQUESTS].as_ptr(), piece.as_mut_ptr().cast());
                // SAFETY: the table's contract. The piece stays borrowed until all requests have ended.
                let code = self.table.start.map(|start| unsafe {
                    start(request, group.handle, kind, data, piece.len() as c_int, peer as c_int)
                });
                started.update(|started| started + usize::from(code == Some(0)));
                if self.note(code).is_err() {
                    break 'all;
                }
            }
        }
        meanwhile(&poll);
        wait_until(0);
        self.note(None)
    }
}
