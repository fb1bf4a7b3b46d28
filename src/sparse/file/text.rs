//! A file's text, unpacked if it is gzip.

use super::gzip::{self, Gzip};
use super::input::Input;
use crate::error::Result;
use crate::runtime::Context;
use std::io::Read;

pub(super) struct Text<'a> {
    input: Input<'a>,
    gzip: Option<Gzip>,
}

impl<'a> Text<'a> {
    pub(super) fn new(cx: &'a Context<'a>, source: &'a mut dyn Read) -> Result<Self> {
        let mut input = Input::new(cx, source)?;
        let gzip = input.peek(gzip::MAGIC.len())?.starts_with(gzip::MAGIC).then(Gzip::default);
        Ok(Self { input, gzip })
    }

    /// Fills some of `room`, and tells how much. 0 means the end.
    pub(super) fn read(&mut self, room: &mut [u8]) -> Result<usize> {
        match &mut self.gzip {
            Some(gzip) => gzip.read(&mut self.input, room),
            None => self.input.read(room),
        }
    }

    /// The bytes that the text so far was unpacked from, if it was.
    #[inline]
    pub(crate) fn compressed_bytes(&self) -> Option<u64> {
        self.gzip.as_ref().map(|_| self.input.consumed())
    }

    /// Fails if the text came from a stream that proves damaged.
    pub(crate) fn find_damage(&mut self) -> Result<()> {
        self.gzip.as_mut().map_or(Ok(()), |gzip| gzip.find_damage(&mut self.input))
    }
}
