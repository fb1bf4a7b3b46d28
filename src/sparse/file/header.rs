//! The lines before the entries: a Matrix Market banner with its sizes, or an SMS header.

use super::common::fault;
use super::lines::{Lines, Words, explained};
use super::signatures::first_line;
use crate::error::{Error, Result};
use crate::sparse::units::MAX_DIMENSION;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Sms,
    Coordinate,
    Array,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Integer,
    Unsigned,
    Real,
    Pattern,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
pub(super) struct Kind {
    /// One column, whose width and index the file leaves out.
    pub vector: bool,
    pub format: Format,
    pub field: Field,
    pub symmetry: Symmetry,
}

const OBJECTS: &[(&str, bool)] = &[("matrix", false), ("vector", true)];
const FORMATS: &[(&str, Format)] = &[("coordinate", Format::Coordinate), ("array", Format::Array)];
const FIELDS: &[(&str, Field)] = &[
    ("integer", Field::Integer),
    ("unsigned-integer", Field::Unsigned),
    ("real", Field::Real),
    ("double", Field::Real),
    ("pattern", Field::Pattern),
];
const SYMMETRIES: &[(&str, Symmetry)] = &[
    ("general", Symmetry::General),
    ("symmetric", Symmetry::Symmetric),
    // No field here is complex.
    ("hermitian", Symmetry::Symmetric),
    ("skew-symmetric", Symmetry::Skew),
];

const SMS: Kind = Kind { vector: false, format: Format::Sms, field: Field::Integer, symmetry: Symmetry::General };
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
    let vector = keyword(words, OBJECTS, "the banner's object must be matrix or vector")?;
    let format = keyword(words, FORMATS, "the banner's format must be coordinate or array")?;
    let field =
        keyword(words, FIELDS, "the banner's field must be integer, unsigned-integer, real, double or pattern")?;
    let symmetry =
        keyword(words, SYMMETRIES, "the banner's symmetry must be general, symmetric, hermitian or skew-symmetric")?;
    if field == Field::Pattern && (format == Format::Array || symmetry == Symmetry::Skew) {
        return Err(fault("a pattern can be neither an array nor skew-symmetric"));
    }
    // The other triangle would hold negatives modulo a power of two that the file does not state.
    if field == Field::Unsigned && symmetry == Symmetry::Skew {
        return Err(fault("unsigned integers cannot be skew-symmetric; write the matrix as general"));
    }
    if !words.at_end() {
        return Err(fault("the banner has a word too many"));
    }
    Ok(Some(Kind { vector, format, field, symmetry }))
}

/// Whether `word` can end an SMS header. A letter once told the kind of entries: modular, integer, and so on.
/// FFLAS-FFPACK writes the size of its ring there, which is 0 or -1 for the integers.
fn is_ring(word: &[u8]) -> bool {
    matches!(word, [b'M' | b'I' | b'R' | b'P' | b'm' | b'i' | b'r' | b'p'] | b"-1") || Words(word).natural().is_some()
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub kind: Kind,
    pub height: u64,
    pub width: u64,
    /// How many entries follow, unless a closing line tells.
    pub announced: Option<u64>,
}

impl Header {
    pub(super) fn read(lines: &mut Lines) -> Result<Self> {
        let mut kind = None;
        loop {
            let is_first = lines.number == 0;
            let cause = if is_first { "the file is empty" } else { "the file ends before its sizes" };
            let line = lines.next()?.ok_or(fault(cause))?;
            let mut words = Words(if is_first { first_line(line)? } else { line });
            if !words.at_end() {
                return Self::from_sizes(kind.unwrap_or(SMS), words).map_err(|error| explained(error, words.0));
            }
            if kind.is_none() {
                kind = banner(words.0).map_err(|error| explained(error, words.0))?;
            }
        }
    }

    fn from_sizes(kind: Kind, mut words: Words) -> Result<Self> {
        let malformed = match (kind.format, kind.vector) {
            (Format::Sms, _) => UNKNOWN,
            (Format::Coordinate, false) => fault("expected the sizes \"rows columns entries\""),
            (Format::Coordinate, true) => fault("expected the sizes \"length entries\""),
            (Format::Array, false) => fault("expected the sizes \"rows columns\""),
            (Format::Array, true) => fault("expected the size \"length\""),
        };
        let height = words.natural().ok_or(malformed)?;
        let width = if kind.vector { 1 } else { words.natural().ok_or(malformed)? };
        match height.max(width) {
            u64::MAX => return Err(fault("a dimension must be below 2^32, and one has 20 digits or more")),
            size if size > MAX_DIMENSION as u64 => {
                return Err(fault("a dimension must be below 2^32, and one is {}").with([size]));
            }
            _ => {}
        }
        if kind.symmetry != Symmetry::General && height != width {
            return Err(fault("a symmetric or skew-symmetric matrix must be square, not {} x {}").with([height, width]));
        }
        let announced = match (kind.format, kind.symmetry) {
            (Format::Sms, _) if words.next().is_some_and(is_ring) => None,
            (Format::Sms, _) => return Err(malformed),
            (Format::Coordinate, _) => Some(words.natural().ok_or(malformed)?),
            (Format::Array, Symmetry::General) => Some(height * width),
            (Format::Array, Symmetry::Symmetric) => Some(height * (height + 1) / 2),
            (Format::Array, Symmetry::Skew) => Some(height * height.saturating_sub(1) / 2),
        };
        if !words.at_end() {
            return Err(malformed);
        }
        Ok(Self { kind, height, width, announced })
    }
}
