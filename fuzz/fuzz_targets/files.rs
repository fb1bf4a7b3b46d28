//! The file readers: any bytes give a well-formed matrix or an error that says where, however they arrive and
//! whether or not gzip wraps them, and a matrix survives writing in both formats. fuzz/seeds has a file of each kind to
//! start from.
#![no_main]

use libfuzzer_sys::fuzz_target;
use mblas::blas::Word;
use mblas::element::Lane;
use mblas::error::{Result, Status};
use mblas::modulus::{Modulus, Wide};
use mblas::runtime::Context;
use mblas::sparse::{Sparse, Values, file};
use std::ffi::CString;
use std::io::Read;
use zlib_rs::{DeflateConfig, ReturnCode};

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];

/// Hands out a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = buffer.len().min(1 + self.0.len() % 7);
        self.0.read(&mut buffer[..len])
    }
}

type Contents = ((usize, usize, usize), Vec<(usize, usize, u64)>);

fn contents(matrix: &Sparse<impl Values>) -> Contents {
    let rows = matrix.stored_rows();
    let cells = rows.flat_map(|(i, row)| row.iter().map(move |entry| (i, entry.column as usize, entry.value.widen())));
    (matrix.shape(), cells.collect())
}

/// The byte at which damage to gzip shows depends on how the stream arrives, so the values of an error are left out.
fn outcome(result: &Result<Sparse<impl Values>>) -> std::result::Result<Contents, (&'static str, u64)> {
    result.as_ref().map(contents).map_err(|error| (error.cause, error.line))
}

fn gzip(text: &[u8]) -> Vec<u8> {
    let mut room = vec![0; 2 * text.len() + 64];
    let config = DeflateConfig { window_bits: 16 + 9, mem_level: 1, ..DeflateConfig::default() };
    let (packed, code) = zlib_rs::compress_slice(&mut room, text, config);
    assert_eq!(code, ReturnCode::Ok);
    packed.to_vec()
}

fn check(cx: &Context, modulus: &impl Values, text: &[u8]) -> Result<()> {
    let whole = file::parse(cx, modulus, &mut { text });
    let trickled = file::parse(cx, modulus, &mut Trickle(text));
    assert_eq!(outcome(&whole), outcome(&trickled));
    // Few mutations of a gzip seed keep its checksum right, so whole streams are made here, of two members.
    if !text.starts_with(GZIP_MAGIC) {
        let (head, tail) = text.split_at(text.len() / 3);
        let packed = [gzip(head), gzip(tail)].concat();
        assert_eq!(outcome(&whole), outcome(&file::parse(cx, modulus, &mut Trickle(&packed))));
    }
    let matrix = whole?;
    let found @ ((m, n, count), cells) = &contents(&matrix);
    assert!(cells.len() == *count && cells.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)));
    assert!(cells.iter().all(|&(i, j, value)| i < *m && j < *n && (1..modulus.order()).contains(&value)));
    for extension in ["sms", "mtx"] {
        let path = std::env::temp_dir().join(format!("mblas-fuzz-{}.{extension}", std::process::id()));
        let name = CString::new(path.to_str().unwrap()).unwrap();
        file::write(cx, &name, &matrix).unwrap();
        assert_eq!(&contents(&file::read(cx, modulus, &name).unwrap()), found);
        std::fs::remove_file(path).unwrap();
    }
    Ok(())
}

fuzz_target!(|text: &[u8]| {
    let p = [2, 7, 65521, 1 << 32, u64::MAX][text.len() % 5];
    let outcome = Context::run(|cx| match Modulus::new(p) {
        Ok(modulus) => check(cx, &Word::<u32>::new(&modulus), text),
        Err(_) => check(cx, &Wide::new(p).unwrap(), text),
    });
    if let Err(error) = outcome {
        let is_damage = text.starts_with(GZIP_MAGIC) && error.cause.starts_with("the gzip stream is");
        assert!(error.status == Status::File && (error.line > 0 || is_damage), "{error}");
    }
});
