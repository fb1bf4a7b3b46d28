//! Errors. Making one never allocates, so running out of memory can be reported like anything else.

use std::{fmt, io};

pub type Result<T> = std::result::Result<T, Error>;

/// The kinds of failure; the values are the C status codes. Padding in [`Error`] would double the code that copies it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Status {
    Null = 1,
    Modulus = 2,
    Stride = 3,
    Size = 4,
    Argument = 5,
    NotPrime = 6,
    Singular = 7,
    Inconsistent = 8,
    NoMemory = 9,
    Cancelled = 10,
    File = 11,
    Internal = 12,
    GaveUp = 13,
    Communication = 14,
}

impl Status {
    pub(crate) fn from_code(code: i64) -> Option<Self> {
        use Status::*;
        let all = [
            Null,
            Modulus,
            Stride,
            Size,
            Argument,
            NotPrime,
            Singular,
            Inconsistent,
            NoMemory,
            Cancelled,
            File,
            Internal,
            GaveUp,
            Communication,
        ];
        all.into_iter().find(|&status| status as i64 == code)
    }
}

const MOST_VALUES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    pub status: Status,
    /// The argument at fault, as the header spells it.
    pub argument: &'static str,
    /// Each `{}` in it stands for the next of `values`, and `{-}` for the next as a signed number.
    pub cause: &'static str,
    pub values: [u64; MOST_VALUES],
    /// The line of a file at fault, counted from 1; 0 for none.
    pub line: u64,
    /// The `errno` of a failed system call; 0 for none.
    pub errno: i32,
}

impl Error {
    pub const NO_MEMORY: Self = Self::new(Status::NoMemory, "workspace", "out of memory");
    pub(crate) const CANCELLED: Self = Self::new(Status::Cancelled, "progress", "cancelled by the callback");
    pub(crate) const SINGULAR: Self = Self::new(Status::Singular, "A", "the matrix is singular");
    pub const PANIC: Self = Self::new(Status::Internal, "library", "internal fault; please report it");

    pub const fn new(status: Status, argument: &'static str, cause: &'static str) -> Self {
        Self { status, argument, cause, values: [0; MOST_VALUES], line: 0, errno: 0 }
    }

    /// Fills in the numbers that the cause names.
    pub fn with<const N: usize>(mut self, values: [u64; N]) -> Self {
        const { assert!(N <= MOST_VALUES) };
        self.values[..N].copy_from_slice(&values);
        self
    }

    /// Fails unless the `index` in `argument` is below `bound`.
    pub(crate) fn check_index(argument: &'static str, index: usize, bound: usize) -> Result<()> {
        let error = Self::new(Status::Argument, argument, "the index {} is out of range: it must be below {}");
        if index < bound { Ok(()) } else { Err(error.with([index as u64, bound as u64])) }
    }

    pub(crate) fn inconsistent(side: usize) -> Self {
        Self::new(Status::Inconsistent, "B", "the system has no solution for column {}").with([side as u64])
    }

    /// For a routine that needs a field, and has the modulus `p`.
    #[cold]
    pub(crate) fn not_prime(p: u64) -> Self {
        Self::new(Status::NotPrime, "mod", "this routine needs a prime modulus, and {} is composite").with([p])
    }

    /// The same fault in another argument.
    pub(crate) fn blaming(self, argument: &'static str) -> Self {
        Self { argument, ..self }
    }

    /// A file that the system could not open, read or write.
    pub fn system(cause: &'static str, reason: &io::Error) -> Self {
        Self { errno: reason.raw_os_error().unwrap_or(libc::EIO), ..Self::new(Status::File, "path", cause) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.argument)?;
        if self.line > 0 {
            write!(f, "line {}: ", self.line)?;
        }
        let mut pieces = self.cause.split('{');
        f.write_str(pieces.next().unwrap_or_default())?;
        for (&value, piece) in self.values.iter().zip(pieces) {
            match piece.split_once('}').unwrap_or(("", piece)) {
                ("-", text) => write!(f, "{}{text}", value as i64),
                (_, text) => write!(f, "{value}{text}"),
            }?;
        }
        // An `io::Error` allocates its text and its kind does not, but some common errors have no telling kind.
        match self.errno {
            0 => return Ok(()),
            libc::ENOENT => f.write_str(": no such file or directory"),
            libc::EMFILE | libc::ENFILE => f.write_str(": too many open files"),
            libc::ENAMETOOLONG => f.write_str(": file name too long"),
            libc::ENOSPC => f.write_str(": no space left on device"),
            libc::EIO => f.write_str(": input/output error"),
            errno => write!(f, ": {}", io::Error::from_raw_os_error(errno).kind()),
        }?;
        write!(f, " (errno {})", self.errno)
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::NO_MEMORY
    }
}
