//! Splitting a stream into lines, and a line into words.

use super::common::{CHUNK_BYTES, fault};
use super::expansion;
use super::text::Text;
use crate::error::{Error, Result, Status};
use crate::runtime::try_filled;

/// A line must be shorter than this.
pub const MAX_LINE_BYTES: usize = 1 << 24;

/// Lines that end in LF, CR LF or CR, or with the stream.
pub(super) struct Lines<'a> {
    pub source: Text<'a>,
    buffer: Vec<u8>,
    /// What is read and not yet returned.
    start: usize,
    end: usize,
    exhausted: bool,
    after_return: bool,
    /// The number of the last line returned.
    pub number: u64,
}

/// The place of the first CR or LF, searching eight bytes at a time.
#[inline]
fn line_end(text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 0xff;
    // The lowest bit that is set lies in the first byte that matches.
    let matches = |word: u64, byte: u8| {
        let difference = word ^ (ONES * u64::from(byte));
        difference.wrapping_sub(ONES) & !difference & ONES << 7
    };
    let (words, tail) = text.as_chunks::<8>();
    for (k, word) in words.iter().map(|&word| u64::from_le_bytes(word)).enumerate() {
        let found = matches(word, b'\n') | matches(word, b'\r');
        if found != 0 {
            return Some(8 * k + found.trailing_zeros() as usize / 8);
        }
    }
    tail.iter().position(|byte| matches!(byte, b'\n' | b'\r')).map(|k| 8 * words.len() + k)
}

impl<'a> Lines<'a> {
    pub(super) fn new(source: Text<'a>) -> Result<Self> {
        let buffer = try_filled(0, CHUNK_BYTES)?;
        Ok(Self { source, buffer, start: 0, end: 0, exhausted: false, after_return: false, number: 0 })
    }

    /// Moves the unfinished line to the front, and reads on behind it.
    fn refill(&mut self) -> Result<()> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.end >= MAX_LINE_BYTES {
            self.number += 1;
            return Err(fault("the line is 16 MiB long or more"));
        }
        if self.end == self.buffer.len() {
            self.buffer.try_reserve_exact(self.end)?;
            #[expect(clippy::disallowed_methods, reason = "the room is reserved")]
            self.buffer.resize(2 * self.end, 0);
        }
        if let Some(compressed_bytes) = self.source.compressed_bytes() {
            expansion::LINES.check(self.number, compressed_bytes)?;
        }
        let count = self.source.read(&mut self.buffer[self.end..])?;
        self.end += count;
        self.exhausted = count == 0;
        Ok(())
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<&[u8]>> {
        let mut searched = 0;
        let len = loop {
            let text = &self.buffer[self.start..self.end];
            if !text.is_empty() && std::mem::take(&mut self.after_return) && text[0] == b'\n' {
                self.start += 1;
                continue;
            }
            match line_end(&text[searched..]) {
                Some(k) => {
                    self.after_return = text[searched + k] == b'\r';
                    break searched + k;
                }
                None if self.exhausted && text.is_empty() => return Ok(None),
                None if self.exhausted => break text.len(),
                None => searched = text.len(),
            }
            self.refill()?;
        };
        let line = &self.buffer[self.start..][..len];
        (self.start, self.number) = (self.end.min(self.start + len + 1), self.number + 1);
        Ok(Some(line))
    }
}

/// The rest of a line, which yields its words up to a comment.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(pub &'a [u8]);

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\x0c')
}

impl Words<'_> {
    /// Skips blanks, and tells whether only a comment or nothing is left.
    #[inline]
    pub(crate) fn at_end(&mut self) -> bool {
        loop {
            match self.0 {
                [first, rest @ ..] if is_space(*first) => self.0 = rest,
                rest => return matches!(rest, [] | [b'%' | b'#', ..]),
            }
        }
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        if self.at_end() {
            return None;
        }
        let word;
        (word, self.0) = self.0.split_at(self.0.iter().position(|&byte| is_space(byte)).unwrap_or(self.0.len()));
        Some(word)
    }
}

/// A character that the user cannot see is the likelier cause of a fault in its line.
#[cold]
pub(crate) fn explained(error: Error, line: &[u8]) -> Error {
    let text = line.iter().skip_while(|&&byte| byte == b'%').take_while(|byte| !matches!(byte, b'%' | b'#'));
    match text.copied().all(|byte| byte.is_ascii_graphic() || is_space(byte)) {
        false if error.status == Status::File => {
            fault("the line has a character that is not plain ASCII text, such as a no-break space")
        }
        _ => error,
    }
}
