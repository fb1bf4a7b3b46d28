//! The file readers: any bytes give a well-formed matrix or an error with a line, however they arrive, and a matrix
//! survives writing in both formats. fuzz/seeds has a file of each kind to start from.
#![no_main]

use libfuzzer_sys::fuzz_target;
use mblas::error::{Result, Status};
use mblas::modulus::Modulus;
use mblas::runtime::Context;
use mblas::sparse::{Sparse, file};
use std::ffi::CString;
use std::io::Read;

/// Hands out a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = buffer.len().min(1 + self.0.len() % 7);
        self.0.read(&mut buffer[..len])
    }
}

type Contents = ((usize, usize, usize), Vec<(usize, usize, u64)>);

fn contents(matrix: &Sparse) -> Contents {
    let rows = matrix.stored_rows();
    let cells = rows.flat_map(|(i, row)| row.iter().map(move |entry| (i, entry.column as usize, entry.value.into())));
    (matrix.shape(), cells.collect())
}

fn check(cx: &Context, modulus: &Modulus, text: &[u8]) -> Result<()> {
    let whole = file::parse(cx, modulus, &mut { text });
    let trickled = file::parse(cx, modulus, &mut Trickle(text));
    assert_eq!(whole.as_ref().map(contents), trickled.as_ref().map(contents));
    let matrix = whole?;
    let found @ ((m, n, count), cells) = &contents(&matrix);
    assert!(cells.len() == *count && cells.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)));
    assert!(cells.iter().all(|&(i, j, value)| i < *m && j < *n && (1..modulus.p()).contains(&value)));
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
    let modulus = Modulus::new([2, 7, 65521, 1 << 32][text.len() % 4]).unwrap();
    if let Err(error) = Context::run(|cx| check(cx, &modulus, text)) {
        assert!(error.status == Status::File && error.line > 0, "{error}");
    }
});
