//! A file's bytes as they are stored. Progress counts these.

use super::common::CHUNK_BYTES;
use crate::error::{Error, Result};
use crate::runtime::{Context, try_filled};
use std::io::{ErrorKind, Read};

pub(super) struct Input<'a> {
    cx: &'a Context<'a>,
    source: &'a mut dyn Read,
    buffer: Vec<u8>,
    /// What is read and not yet consumed.
    start: usize,
    end: usize,
    exhausted: bool,
    consumed: u64,
}

impl<'a> Input<'a> {
    pub(super) fn new(cx: &'a Context<'a>, source: &'a mut dyn Read) -> Result<Self> {
        let buffer = try_filled(0, CHUNK_BYTES)?;
        Ok(Self { cx, source, buffer, start: 0, end: 0, exhausted: false, consumed: 0 })
    }

    /// The next bytes: `least` or more, unless the file ends before.
    pub(crate) fn peek(&mut self, least: usize) -> Result<&[u8]> {
        while self.end - self.start < least && !self.exhausted {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => self.cx.advance(0)?,
                Err(error) => return Err(Error::system("cannot read the file", &error)),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Passes over `count` of the bytes that `peek` gave.
    pub(crate) fn consume(&mut self, count: usize) -> Result<()> {
        self.start += count;
        self.consumed += count as u64;
        self.cx.advance(count)
    }

    pub(crate) fn consumed(&self) -> u64 {
        self.consumed
    }

    /// Fills some of `room`, and tells how much. 0 means the end.
    pub(super) fn read(&mut self, room: &mut [u8]) -> Result<usize> {
        let bytes = self.peek(1)?;
        let count = bytes.len().min(room.len());
        room[..count].copy_from_slice(&bytes[..count]);
        self.consume(count)?;
        Ok(count)
    }
}
