//! Naming the files that are not text, by their first bytes.

use super::common::fault;
use crate::error::Result;

/// Where a tar archive has its signature.
const TAR_OFFSET: usize = 257;

/// The first line without its byte-order mark.
pub(crate) fn first_line(line: &[u8]) -> Result<&[u8]> {
    let is_tar = |rest: &[u8]| rest.starts_with(b"ustar\0") || rest.starts_with(b"ustar  \0");
    Err(fault(match line {
        _ if line.get(TAR_OFFSET..).is_some_and(is_tar) => "the file is a tar archive; extract the matrix first",
        [0xef, 0xbb, 0xbf, rest @ ..] => return Ok(rest),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 1..=127, 0, ..] | [1..=127, 0, 1..=127, 0, ..] => {
            "the file is UTF-16; save it as ASCII or UTF-8"
        }
        [0x1f, 0x8b, ..] => "the file is compressed with gzip twice; unpack it first",
        [0x1f, 0x9d, ..] => "the file is compressed with compress (.Z); unpack it first",
        [b'B', b'Z', b'h', ..] => "the file is compressed with bzip2; unpack it first",
        [0xfd, b'7', b'z', ..] => "the file is compressed with xz; unpack it first",
        [0x5d, 0, 0, ..] => "the file is compressed with lzma; unpack it first",
        [b'L', b'Z', b'I', b'P', ..] => "the file is compressed with lzip; unpack it first",
        [0x89, b'L', b'Z', b'O', ..] => "the file is compressed with lzop; unpack it first",
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            "the file is compressed with zstd; unpack it first"
        }
        [0x04, 0x22, 0x4d, 0x18, ..] | [0x02, 0x21, 0x4c, 0x18, ..] => {
            "the file is compressed with lz4; unpack it first"
        }
        [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] => "the file is compressed with zlib, not gzip; unpack it first",
        [b'P', b'K', 3, 4, ..] => "the file is a compressed zip archive; extract the matrix first",
        [b'7', b'z', 0xbc, 0xaf, ..] => "the file is a compressed 7z archive; extract the matrix first",
        [b'R', b'a', b'r', b'!', ..] => "the file is a compressed rar archive; extract the matrix first",
        _ => return Ok(line),
    }))
}
