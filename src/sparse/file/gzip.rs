//! Unpacking gzip: one member or several, with any padding of zeros.

use super::common::fault;
use super::expansion;
use super::input::Input;
use crate::error::{Error, Result};
use zlib_rs::{Inflate, InflateFlush, Status};

pub(crate) const MAGIC: &[u8] = &[0x1f, 0x8b];
/// zlib's code for gzip's header and checksum around the largest window.
const GZIP_WINDOW: u8 = 16 + 15;
/// How much more text is unpacked to reach a checksum after a fault.
const SEARCHED_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub(super) struct Gzip {
    /// `None` between members.
    member: Option<Inflate>,
    text_bytes: u64,
    damage: Option<Error>,
}

impl Gzip {
    /// Fills some of `room`, and tells how much. 0 means the end, and that every checksum was right.
    pub(super) fn read(&mut self, input: &mut Input, room: &mut [u8]) -> Result<usize> {
        while self.member.is_some() || self.another_member(input)? {
            let count = self.unpack(input, room)?;
            if count > 0 {
                expansion::TEXT.check(self.text_bytes, input.consumed())?;
                return Ok(count);
            }
        }
        Ok(0)
    }

    /// Damage garbles the text before a checksum shows it, so after a fault this reads on for some way to find any.
    pub(crate) fn find_damage(&mut self, input: &mut Input) -> Result<()> {
        let mut room = [0; 1 << 12];
        let last = self.text_bytes + SEARCHED_BYTES;
        while self.damage.is_none() && self.member.is_some() && self.text_bytes < last {
            self.unpack(input, &mut room)?;
        }
        self.damage.map_or(Ok(()), Err)
    }

    /// Skips padding, and tells whether a member follows it.
    fn another_member(&mut self, input: &mut Input) -> Result<bool> {
        loop {
            match input.peek(MAGIC.len())? {
                [] => return Ok(false),
                bytes if bytes.starts_with(MAGIC) => return Ok(true),
                bytes @ [0, ..] => {
                    let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
                    input.consume(zeros)?;
                }
                _ => return Err(self.damaged("the gzip stream is damaged: other data follows it after byte {}", input)),
            }
        }
    }

    /// One step in the current member, or in a new one. It may yield no text.
    fn unpack(&mut self, input: &mut Input, room: &mut [u8]) -> Result<usize> {
        // Without memory this panics, which the call reports as such.
        let member = self.member.get_or_insert_with(|| Inflate::new(true, GZIP_WINDOW));
        let used_before = member.total_in();
        let made_before = member.total_out();
        let status = member.decompress(input.peek(1)?, room, InflateFlush::NoFlush);
        let used = member.total_in() - used_before;
        let made = member.total_out() - made_before;
        self.text_bytes += made;
        input.consume(used as usize)?;
        match status {
            Ok(Status::StreamEnd) => self.member = None,
            Ok(_) if used + made > 0 => {}
            Ok(_) => return Err(self.damaged("the gzip stream is truncated after {} bytes", input)),
            Err(_) => return Err(self.damaged("the gzip stream is damaged at or before byte {}", input)),
        }
        Ok(made as usize)
    }

    fn damaged(&mut self, cause: &'static str, input: &Input) -> Error {
        *self.damage.insert(fault(cause).with([input.consumed()]))
    }
}
