//! Reading the entries of SMS and Matrix Market files.

use super::common::fault;
use super::expansion;
use super::header::{Field, Format, Header, Kind, Symmetry};
use super::lines::{Lines, Words, explained};
use super::text::Text;
use crate::error::{Error, Result, Status};
use crate::os::files;
use crate::runtime::Context;
use crate::sparse::assemble::Assembly;
use crate::sparse::matrix::Sparse;
use crate::sparse::values::Values;
use std::cmp::Ordering;
use std::ffi::CStr;
use std::io::Read;

/// A file whose header has been read.
struct Body<R: Values> {
    ring: R,
    header: Header,
    /// The entries read so far.
    listed: u64,
    /// Those that count towards the limit: mirror images too, but not the zeros of an array.
    counted: u64,
    /// Whether the closing line of SMS has come.
    closed: bool,
    /// The next cell of an array.
    next: (u64, u64),
    /// The triangle that a symmetric file lists, as the order of row and column.
    side: Ordering,
    assembly: Assembly<R>,
}

#[cold]
fn out_of_range(i: u64, j: u64, header: &Header) -> Error {
    let Header { height, width, .. } = *header;
    match (i, j) {
        (0, _) => fault("an index is out of range: they count from 1, but the row is 0 of {}").with([height]),
        (_, 0) => fault("an index is out of range: they count from 1, but the column is 0 of {}").with([width]),
        (u64::MAX, _) => {
            fault("the row index is out of range: it has 20 digits or more, and the last row is {}").with([height])
        }
        _ if i > height => fault("the row index is out of range: it is {}, and the last row is {}").with([i, height]),
        (_, u64::MAX) => {
            fault("the column index is out of range: it has 20 digits or more, and the last column is {}").with([width])
        }
        _ => fault("the column index is out of range: it is {}, and the last column is {}").with([j, width]),
    }
}

impl<R: Values> Body<R> {
    fn new(ring: &R, header: Header) -> Result<Self> {
        let next = (u64::from(header.kind.symmetry == Symmetry::Skew), 0);
        let assembly = Assembly::new(ring, header.height as usize, header.width as usize)?;
        Ok(Self { ring: *ring, header, listed: 0, counted: 0, closed: false, next, side: Ordering::Equal, assembly })
    }

    /// An array goes down each column, or down its part in the lower triangle. Counts from 1.
    fn next_cell(&mut self) -> (u64, u64) {
        let (i, j) = self.next;
        self.next = match self.header.kind.symmetry {
            _ if i + 1 < self.header.height => (i + 1, j),
            Symmetry::General => (0, j + 1),
            Symmetry::Symmetric => (j + 1, j + 1),
            Symmetry::Skew => (j + 2, j + 1),
        };
        (i + 1, j + 1)
    }

    #[inline]
    fn entry(&mut self, mut words: Words) -> Result<()> {
        let Kind { vector, format, field, symmetry } = self.header.kind;
        if self.closed {
            return Err(fault("text follows the closing line \"0 0 0\""));
        }
        if self.header.announced == Some(self.listed) {
            return Err(fault("more entries than the sizes announce, which is {}").with([self.listed]));
        }
        let (i, j) = match format {
            Format::Array => self.next_cell(),
            _ if vector => (words.natural().ok_or_else(|| fault("expected an index"))?, 1),
            _ => {
                let cell = words.natural().zip(words.natural());
                cell.ok_or_else(|| fault("expected a row and a column, separated by blanks"))?
            }
        };
        let (value, zero) =
            if field == Field::Pattern { (1, false) } else { words.value(&self.ring, field == Field::Real)? };
        if !words.at_end() {
            return Err(fault("the line has more numbers or words than one entry"));
        }
        if format == Format::Sms && (i, j, zero) == (0, 0, true) {
            self.closed = true;
            return Ok(());
        }
        if !(1..=self.header.height).contains(&i) || !(1..=self.header.width).contains(&j) {
            return Err(out_of_range(i, j, &self.header));
        }
        self.listed += 1;
        let (i, j) = (i as usize - 1, j as usize - 1);
        if symmetry != Symmetry::General {
            self.mirror(i, j, value, zero)?;
        }
        self.store(i, j, value)
    }

    fn mirror(&mut self, i: usize, j: usize, value: u64, zero: bool) -> Result<()> {
        let skew = self.header.kind.symmetry == Symmetry::Skew;
        if i == j && skew && !zero {
            return Err(fault("a skew-symmetric matrix has only zeros on its diagonal"));
        } else if i == j || zero {
            return Ok(());
        }
        // A file that lists both triangles would have every entry doubled.
        if std::mem::replace(&mut self.side, i.cmp(&j)) == j.cmp(&i) {
            return Err(fault("a symmetric file must keep to one triangle; declare it general if it lists both"));
        }
        self.store(j, i, if skew { self.ring.neg(value) } else { value })
    }

    #[inline]
    fn store(&mut self, i: usize, j: usize, value: u64) -> Result<()> {
        self.counted += u64::from(value != 0 || self.header.kind.format != Format::Array);
        self.assembly.add(i, j, value)
    }

    fn finish(self) -> Result<Assembly<R>> {
        match self.header.announced {
            None if !self.closed => Err(fault(
                "the file is truncated: the closing line \"0 0 0\" is missing, or else the %%MatrixMarket banner",
            )),
            Some(u64::MAX) => {
                Err(fault("the file is truncated: fewer entries than the sizes announce, only {}").with([self.listed]))
            }
            Some(announced) if self.listed < announced => {
                Err(fault("the file is truncated: fewer entries than the sizes announce, {} of {}")
                    .with([self.listed, announced]))
            }
            _ => Ok(self.assembly),
        }
    }
}

fn entries<R: Values>(ring: &R, lines: &mut Lines) -> Result<Assembly<R>> {
    let header = Header::read(lines)?;
    let limit = if header.kind.format == Format::Array { expansion::ARRAY_ENTRIES } else { expansion::LISTED_ENTRIES };
    let mut body = Body::new(ring, header)?;
    while let Some(line) = lines.next()? {
        let mut words = Words(line);
        if words.at_end() {
            continue;
        }
        body.entry(words).map_err(|error| explained(error, line))?;
        if let Some(compressed_bytes) = lines.source.compressed_bytes() {
            limit.check(body.counted, compressed_bytes)?;
        }
    }
    body.finish()
}

/// Reads either format from a stream, which may be gzip.
pub fn parse<R: Values>(cx: &Context, ring: &R, source: &mut dyn Read) -> Result<Sparse<R>> {
    let mut lines = Lines::new(Text::new(cx, source)?)?;
    match entries(ring, &mut lines) {
        Ok(assembly) => assembly.finish(cx),
        Err(error) if error.status == Status::File && error.errno == 0 => {
            lines.source.find_damage()?;
            Err(Error { line: lines.number.max(1), ..error })
        }
        Err(error) => Err(error),
    }
}

pub fn read<R: Values>(cx: &Context, ring: &R, path: &CStr) -> Result<Sparse<R>> {
    /// The size assumed for a pipe.
    const UNKNOWN_BYTES: u64 = 1 << 30;
    let mut file = files::open(path)?;
    // Sorting the entries takes the rest of the time.
    cx.plan(1.25 * file.bytes_left().unwrap_or(UNKNOWN_BYTES) as f64);
    parse(cx, ring, &mut file)
}
