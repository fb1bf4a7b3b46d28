//! The grammar of SMS and Matrix Market files.

use super::fault;
use super::lines::{Lines, Words, is_space};
use crate::error::{Error, Result, Status};
use crate::modulus::Modulus;
use crate::runtime::Context;
use crate::sparse::{Assembly, MAX_DIMENSION, Sparse};
use std::cmp::Ordering;
use std::io::Read;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Sms,
    Coordinate,
    Array,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Integer,
    Real,
    Pattern,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
struct Kind {
    format: Format,
    field: Field,
    symmetry: Symmetry,
}

const SMS: Kind = Kind { format: Format::Sms, field: Field::Integer, symmetry: Symmetry::General };
const UNKNOWN: Error = fault("expected a %%MatrixMarket banner, or the SMS header \"rows columns M\"");

/// The meaning of the next word, in any case.
fn keyword<T: Copy>(words: &mut Words, meanings: &[(&str, T)], cause: &'static str) -> Result<T> {
    let word = words.next().unwrap_or_default();
    let found = meanings.iter().find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes()));
    found.map(|&(_, meaning)| meaning).ok_or(fault(cause))
}

/// What a line declares, if it is a Matrix Market banner.
fn banner(line: &[u8]) -> Result<Option<Kind>> {
    let text = line.trim_ascii_start();
    let marks = text.iter().take_while(|&&byte| byte == b'%').count();
    let words = &mut Words(&text[marks..]);
    const NAME: &str = "MatrixMarket";
    if marks == 0
        || words.at_end()
        || !words.0.get(..NAME.len()).is_some_and(|w| w.eq_ignore_ascii_case(NAME.as_bytes()))
    {
        return Ok(None);
    }
    keyword(words, &[(NAME, ())], "expected a blank after %%MatrixMarket")?;
    keyword(words, &[("matrix", ())], "the banner's object must be matrix")?;
    let formats = [("coordinate", Format::Coordinate), ("array", Format::Array)];
    let format = keyword(words, &formats, "the banner's format must be coordinate or array")?;
    let fields = [("integer", Field::Integer), ("real", Field::Real), ("pattern", Field::Pattern)];
    let field = keyword(words, &fields, "the banner's field must be integer, real or pattern")?;
    let symmetries =
        [("general", Symmetry::General), ("symmetric", Symmetry::Symmetric), ("skew-symmetric", Symmetry::Skew)];
    let symmetry = keyword(words, &symmetries, "the banner's symmetry must be general, symmetric or skew-symmetric")?;
    if field == Field::Pattern && (format == Format::Array || symmetry == Symmetry::Skew) {
        return Err(fault("a pattern can be neither an array nor skew-symmetric"));
    }
    words.at_end().then_some(Some(Kind { format, field, symmetry })).ok_or(fault("the banner has a word too many"))
}

/// The first line without its byte-order mark.
fn first_line(line: &[u8]) -> Result<&[u8]> {
    match line {
        [0xef, 0xbb, 0xbf, rest @ ..] => Ok(rest),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 1..=127, 0, ..] | [1..=127, 0, 1..=127, 0, ..] => {
            Err(fault("the file is UTF-16; save it as ASCII or UTF-8"))
        }
        [0x1f, 0x8b, ..] | [b'B', b'Z', b'h', ..] | [0xfd, b'7', b'z', ..] | [b'P', b'K', 3, 4, ..] => {
            Err(fault("the file is compressed; unpack it first"))
        }
        _ => Ok(line),
    }
}

/// A character that the user cannot see is the likelier cause of a fault in its line.
#[cold]
fn explained(error: Error, line: &[u8]) -> Error {
    let text = line.iter().skip_while(|&&byte| byte == b'%').take_while(|byte| !matches!(byte, b'%' | b'#'));
    match text.copied().all(|byte| byte.is_ascii_graphic() || is_space(byte)) {
        false if error.status == Status::File => {
            fault("the line has a character that is not plain ASCII text, such as a no-break space")
        }
        _ => error,
    }
}

/// A file whose header has been read.
struct Body {
    modulus: Modulus,
    kind: Kind,
    height: u64,
    width: u64,
    /// The entries still to come. For SMS, 1 until the closing line.
    missing: u64,
    /// The next cell of an array.
    next: (u64, u64),
    /// The triangle that a symmetric file lists, as the order of row and column.
    side: Ordering,
    assembly: Assembly,
}

impl Body {
    fn after_header(modulus: &Modulus, lines: &mut Lines) -> Result<Self> {
        let mut kind = None;
        loop {
            let is_first = lines.number == 0;
            let cause = if is_first { "the file is empty" } else { "the file ends before its sizes" };
            let line = lines.next()?.ok_or(fault(cause))?;
            let mut words = Words(if is_first { first_line(line)? } else { line });
            if !words.at_end() {
                return Self::from_sizes(modulus, kind.unwrap_or(SMS), words)
                    .map_err(|error| explained(error, words.0));
            }
            if kind.is_none() {
                kind = banner(words.0).map_err(|error| explained(error, words.0))?;
            }
        }
    }

    fn from_sizes(modulus: &Modulus, kind: Kind, mut words: Words) -> Result<Self> {
        let malformed = match kind.format {
            Format::Sms => UNKNOWN,
            Format::Coordinate => fault("expected the sizes \"rows columns entries\""),
            Format::Array => fault("expected the sizes \"rows columns\""),
        };
        let (height, width) = words.natural().zip(words.natural()).ok_or(malformed)?;
        if height.max(width) > MAX_DIMENSION as u64 {
            return Err(fault("a dimension must be below 2^32"));
        }
        if kind.symmetry != Symmetry::General && height != width {
            return Err(fault("a symmetric or skew-symmetric matrix must be square"));
        }
        let missing = match (kind.format, kind.symmetry) {
            // The letter once told the kind of entries: modular, integer, and so on.
            (Format::Sms, _) => keyword(&mut words, &[("M", 1), ("I", 1), ("R", 1), ("P", 1)], UNKNOWN.cause)?,
            (Format::Coordinate, _) => words.natural().ok_or(malformed)?,
            (Format::Array, Symmetry::General) => height * width,
            (Format::Array, Symmetry::Symmetric) => height * (height + 1) / 2,
            (Format::Array, Symmetry::Skew) => height * height.saturating_sub(1) / 2,
        };
        if !words.at_end() {
            return Err(malformed);
        }
        let (next, assembly) =
            ((u64::from(kind.symmetry == Symmetry::Skew), 0), Assembly::new(modulus, height as usize, width as usize)?);
        Ok(Self { modulus: *modulus, kind, height, width, missing, next, side: Ordering::Equal, assembly })
    }

    /// An array goes down each column, or down its part in the lower triangle. Counts from 1.
    fn next_cell(&mut self) -> (u64, u64) {
        let (i, j) = self.next;
        self.next = match self.kind.symmetry {
            _ if i + 1 < self.height => (i + 1, j),
            Symmetry::General => (0, j + 1),
            Symmetry::Symmetric => (j + 1, j + 1),
            Symmetry::Skew => (j + 2, j + 1),
        };
        (i + 1, j + 1)
    }

    #[inline]
    fn entry(&mut self, mut words: Words) -> Result<()> {
        let Kind { format, field, symmetry } = self.kind;
        if self.missing == 0 {
            return Err(fault(match format {
                Format::Sms => "text follows the closing line \"0 0 0\"",
                _ => "more entries than the sizes announce",
            }));
        }
        let (i, j) = match format {
            Format::Array => self.next_cell(),
            _ => {
                words.natural().zip(words.natural()).ok_or(fault("expected a row and a column, separated by blanks"))?
            }
        };
        let (value, zero) =
            if field == Field::Pattern { (1, false) } else { words.value(&self.modulus, field == Field::Real)? };
        if !words.at_end() {
            return Err(fault("the line has more numbers or words than one entry"));
        }
        let closing = format == Format::Sms && (i, j, zero) == (0, 0, true);
        self.missing -= u64::from(closing || format != Format::Sms);
        if closing {
            return Ok(());
        } else if i == 0 || j == 0 {
            return Err(fault("an index is out of range: they count from 1"));
        } else if i > self.height {
            return Err(fault("the row index is out of range"));
        } else if j > self.width {
            return Err(fault("the column index is out of range"));
        }
        let (i, j) = (i as usize - 1, j as usize - 1);
        if symmetry != Symmetry::General {
            self.mirror(i, j, value, zero)?;
        }
        self.assembly.add(i, j, value)
    }

    fn mirror(&mut self, i: usize, j: usize, value: u64, zero: bool) -> Result<()> {
        let skew = self.kind.symmetry == Symmetry::Skew;
        if i == j && skew && !zero {
            return Err(fault("a skew-symmetric matrix has only zeros on its diagonal"));
        } else if i == j || zero {
            return Ok(());
        }
        // A file that lists both triangles would have every entry doubled.
        if std::mem::replace(&mut self.side, i.cmp(&j)) == j.cmp(&i) {
            return Err(fault("a symmetric file must keep to one triangle; declare it general if it lists both"));
        }
        self.assembly.add(j, i, if skew { self.modulus.neg(value) } else { value })
    }
}

fn entries(modulus: &Modulus, lines: &mut Lines) -> Result<Assembly> {
    let mut body = Body::after_header(modulus, lines)?;
    while let Some(line) = lines.next()? {
        let mut words = Words(line);
        if !words.at_end() {
            body.entry(words).map_err(|error| explained(error, line))?;
        }
    }
    match (body.missing, body.kind.format) {
        (0, _) => Ok(body.assembly),
        (_, Format::Sms) => Err(fault("the file is truncated: the closing line \"0 0 0\" is missing")),
        _ => Err(fault("the file is truncated: fewer entries than the sizes announce")),
    }
}

/// Reads either format from a stream.
pub fn parse(cx: &Context, modulus: &Modulus, source: &mut dyn Read) -> Result<Sparse> {
    let mut lines = Lines::new(cx, source)?;
    let assembly = entries(modulus, &mut lines).map_err(|error| match (error.status, error.errno) {
        (Status::File, 0) => Error { line: lines.number.max(1), ..error },
        _ => error,
    });
    assembly?.finish(cx)
}
