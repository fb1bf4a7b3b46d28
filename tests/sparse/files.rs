//! Reading and writing files.

use super::{Sparse, ring};
use crate::common::{Rng, config};
use super::table::{Table, triplets};
use mblas::error::{Result, Status};
use mblas::runtime::Context;
use mblas::sparse::{file};
use proptest::prelude::*;
use std::ffi::CString;
use std::fs;
use std::io::{self, Read};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use zlib_rs::{DeflateConfig, ReturnCode};

const P: u64 = 9001;
const SMS: &str = "2 3 M\n1 1 5\n2 3 -1\n1 2 12\n0 0 0\n";
const MARKET: &str = "%%MatrixMarket matrix coordinate integer general\n% a remark\n2 3 3\n1 1 5\n2 3 -1\n1 2 12\n";

fn parse(mut source: impl Read) -> Result<Sparse> {
    Context::run(|cx| file::parse(cx, &ring(P), &mut source))
}

/// Yields one byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

fn cells(file: impl AsRef<[u8]>) -> Vec<Vec<u64>> {
    let bytes = file.as_ref();
    let table = Table::of(&parse(bytes).unwrap_or_else(|error| panic!("{error} in {}", bytes.escape_ascii())));
    assert_eq!(table, Table::of(&parse(Trickle(bytes)).unwrap()));
    table.rows
}

fn refusal(file: impl AsRef<[u8]>) -> String {
    let error = parse(file.as_ref()).err().expect("the file was read");
    assert_eq!(error.status, Status::File, "{error}");
    error.to_string()
}

fn gzip_at(level: i32, text: impl AsRef<[u8]>) -> Vec<u8> {
    let mut room = vec![0; 2 * text.as_ref().len() + 64];
    let config = DeflateConfig { level, window_bits: 16 + 15, ..DeflateConfig::default() };
    let (packed, code) = zlib_rs::compress_slice(&mut room, text.as_ref(), config);
    assert_eq!(code, ReturnCode::Ok);
    packed.to_vec()
}

fn gzip(text: impl AsRef<[u8]>) -> Vec<u8> {
    gzip_at(6, text)
}

fn market(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{}\n", body.replace(';', "\n"))
}

#[test]
fn files_are_read_as_people_save_them() {
    for clean in [SMS, MARKET] {
        let endings = ["\r\n", "\r", "\n\n", " \t\n  ", "\n% late\n", "\r\r\n"].map(|end| clean.replace('\n', end));
        let starts = ["", "\u{feff}", "  ", "\n", "# title\n"].map(|start| format!("{start}{clean}"));
        let others = [clean.replace(' ', "\t"), clean.to_lowercase(), clean.to_uppercase(), clean.trim_end().into()];
        let numbers = [clean.replace(" 5", " +5 % five"), clean.replace("1 2 12", "+1 000000000000000000002 012")];
        for text in endings.iter().chain(&starts).chain(&others).chain(&numbers) {
            assert_eq!(cells(text), [[5, 12, 0], [0, 0, P - 1]], "{text:?}");
        }
    }
}

#[test]
fn every_kind_of_matrix_market_file_is_read() {
    let (symmetric, skew) = ([[1, 2, 3], [2, 4, 5], [3, 5, 6]], [[0, P - 1, P - 2], [1, 0, P - 3], [2, 3, 0]]);
    for (kind, body, want) in [
        ("array integer general", "3 3;1;2;3;4;5;6;7;8;9", [[1, 4, 7], [2, 5, 8], [3, 6, 9]]),
        ("array real symmetric", "3 3;1;2.0;3;4;5;6", symmetric),
        ("array integer skew-symmetric", "3 3;1;2;3", skew),
        ("coordinate integer skew-symmetric", "3 3 4;2 1 1;3 1 2;3 2 3;2 2 0", skew),
        ("coordinate integer skew-symmetric", "3 3 3;1 2 -1;1 3 -2;2 3 -3", skew),
        ("coordinate integer symmetric", "3 3 6;1 1 1;2 1 2;3 1 3;2 2 4;3 2 5;3 3 6", symmetric),
        ("coordinate real hermitian", "3 3 6;1 1 1;2 1 2;3 1 3;2 2 4;3 2 5;3 3 6e0", symmetric),
        ("array integer hermitian", "3 3;1;2;3;4;5;6", symmetric),
        ("array unsigned-integer symmetric", "3 3;1;2;3;4;5;6", symmetric),
        ("array double skew-symmetric", "3 3;1.0;2;3E0", skew),
        ("coordinate pattern symmetric", "3 3 2;1 1;3 1", [[1, 0, 1], [0, 0, 0], [1, 0, 0]]),
        ("coordinate integer general", "3 3 4;1 1 2;2 2 1;1 1 3;2 2 -1", [[5, 0, 0], [0; 3], [0; 3]]),
    ] {
        assert_eq!(cells(market(kind, body)), want, "{kind}");
    }
    assert!(cells(market("array integer skew-symmetric", "0 0")).is_empty());
}

#[test]
fn a_vector_is_one_column() {
    for rest in ["array integer general\n3\n4\n0\n5", "coordinate double general\n3 2\n3 5.0\n1 4"] {
        assert_eq!(cells(format!("%%MatrixMarket vector {rest}")), [[4], [0], [5]]);
    }
}

#[test]
fn the_ring_in_an_sms_header_does_not_change_the_values() {
    for ring in ["9001", "65521", "2", "0", "-1", "340282366920938463463374607431768211507"] {
        assert_eq!(cells(format!("2 2 {ring}\n1 2 65520\n2 1 -3\n0 0 0\n")), [[0, 65520 % P], [P - 3, 0]], "{ring}");
    }
}

#[test]
fn values_are_exact_at_any_length() {
    let power = |exponent: usize| (0..exponent).fold(1, |power, _| power * 10 % P);
    let long = format!("1{}", "0".repeat(200_000));
    for (text, want) in [
        ("340282366920938463463374607431768211457", 7633),
        ("-18446744073709551616", P - (u64::MAX % P + 1)),
        ("9007199254740993.0", 9007199254740993 % P),
        ("1.250000000000000e+02", 125),
        ("1.152921504606847E18", 1152921504606847000 % P),
        ("-12500E-2", P - 125),
        (".05d2", 5),
        ("7.", 7),
        ("-0.0e-7", 0),
        ("1e400", power(400)),
        (&long, power(200_000)),
    ] {
        assert_eq!(cells(market("array real general", &format!("1 1;{text}"))), [[want]], "{text}");
    }
}

#[test]
fn a_fault_is_reported_with_its_line_and_cause() {
    let (general, real) =
        (|body| market("coordinate integer general", body), |body| market("array real general", body));
    for (text, line, cause) in [
        (String::new(), 1, "empty"),
        ("2 2 1\n1 1 1\n".into(), 2, "banner"),
        ("2 2 S\n0 0 0\n".into(), 1, "banner"),
        ("\u{0}2\u{0} ".into(), 1, "UTF-16"),
        (MARKET.replace(' ', "\u{a0}"), 1, "no-break"),
        (SMS.replace("-1", "\u{2212}1"), 3, "ASCII"),
        ("BZh91".into(), 1, "compressed"),
        (SMS.replace("0 0 0\n", "").replace('\n', "\r\n"), 4, "truncated"),
        (SMS.replace("0 0 0", "0 0"), 5, "missing"),
        (format!("{SMS}1 1 1"), 6, "follows"),
        (SMS.replace("2 3 -1", "0 0 9001"), 3, "count from 1"),
        (SMS.replace("-1", "2.000"), 3, "field real"),
        ("4294967296 1 M\n0 0 0".into(), 1, "2^32"),
        (general("% no sizes"), 2, "before its sizes"),
        (general("2 -2 0"), 2, "sizes"),
        (general("2 2 2;1 1 1"), 3, "fewer"),
        (general("4000000000 4000000000 99999999999999999999999;1 1 1"), 3, "fewer"),
        (general("2 2 1;1 1 1;2 2 1"), 4, "more entries"),
        (general("2 3 1;3 1 1"), 3, "row index"),
        (general("3 2 1;1 18446744073709551617 1"), 3, "column index"),
        (general("2 2 1;1,1,1"), 3, "blanks"),
        (general("2 2 1;1 1 1 1"), 3, "more numbers"),
        (general("2 2 1;1 1 --1"), 3, "decimal"),
        (general("2 2 1;1 1 - 1"), 3, "decimal"),
        (real("4000000000 4000000000;1"), 3, "fewer"),
        (real("2 1;1;0.5"), 4, "whole"),
        (real("1 1;1.0000000000000000000001"), 3, "whole"),
        (real("1 1;10e-2"), 3, "whole"),
        (real("1 1;nan"), 3, "decimal"),
        (real("1 1;1e"), 3, "decimal"),
        (real("1 1;1e99999999999999999999"), 3, "exponent"),
        (market("coordinate complex general", "1 1 0"), 1, "field"),
        (market("coordinate complex hermitian", "1 1 0"), 1, "field"),
        (market("coordinate real diagonal", "1 1 0"), 1, "symmetry"),
        (market("array unsigned-integer skew-symmetric", "2 2;255"), 1, "unsigned"),
        (market("array pattern general", "1 1"), 1, "pattern"),
        (market("coordinate pattern symmetric", "2 3 0"), 2, "square"),
        (market("coordinate pattern symmetric", "2 2 2;1 2;2 1"), 4, "one triangle"),
        (market("coordinate integer skew-symmetric", "2 2 1;1 1 9001"), 3, "diagonal"),
    ] {
        let error = parse(text.as_bytes()).err().unwrap_or_else(|| panic!("{text:?} was read"));
        assert!((error.status, error.line) == (Status::File, line) && error.cause.contains(cause), "{error}: {text:?}");
    }
}

#[test]
fn a_fault_names_its_values() {
    for (body, ending) in [
        ("2 3 1;7 1 1", "the row index is out of range: it is 7, and the last row is 2"),
        ("2 3 1;1 4 1", "the column index is out of range: it is 4, and the last column is 3"),
        ("2 3 1;1 0 1", "the column is 0 of 3"),
        ("2 3 1;99999999999999999999 1 1", "it has 20 digits or more, and the last row is 2"),
        ("2 3 5;1 1 1", "1 of 5"),
        ("2 3 1;1 1 1;1 2 1", "which is 1"),
        ("2 4294967296 0", "one is 4294967296"),
    ] {
        let message = refusal(market("coordinate integer general", body));
        assert!(message.ends_with(ending), "{message}");
    }
}

#[test]
fn gzip_is_read_in_every_framing() {
    assert_eq!(cells(gzip("1 2 M\n1 2 7\n0 0 0\n")), [[0, 7]]);
    for text in [SMS, MARKET] {
        let plain = gzip(text);
        // Flags for an extra field, a name and a comment, which follow the first ten bytes.
        let labelled =
            [&plain[..3], &[4 | 8 | 16], &plain[4..10], b"\x04\0AB\0\0a.mtx\0remark\0", &plain[10..]].concat();
        let members = [gzip(&text[..9]), gzip(""), gzip_at(0, &text[9..]), gzip("")].concat();
        let padded = [1, 100_000].map(|zeros| [plain.clone(), vec![0; zeros]].concat());
        for file in [plain, labelled, members].iter().chain(&padded) {
            assert_eq!(cells(file), [[5, 12, 0], [0, 0, P - 1]]);
        }
    }
    assert_eq!(refusal(gzip(SMS.replace("-1", "x"))), "path: line 3: the value is not a decimal number");
}

#[test]
fn a_cut_or_damaged_gzip_stream_is_named_as_such() {
    /// The header's time and system, which no checksum covers, end here.
    const HEADER_BYTES: usize = 10;
    let whole = gzip(MARKET);
    for len in 2..whole.len() {
        assert_eq!(refusal(&whole[..len]), format!("path: the gzip stream is truncated after {len} bytes"));
    }
    // Every bit of a stored block counts, but for the padding of its first byte.
    let stored = gzip_at(0, SMS);
    for place in HEADER_BYTES..stored.len() {
        let mut damaged = stored.clone();
        damaged[place] ^= 2;
        assert!(refusal(damaged).starts_with("path: the gzip stream is"), "{place}");
    }
    for rest in [&b"x"[..], b"\0\0\n", &whole[..1], &whole[..20]] {
        assert!(refusal([&whole, rest].concat()).starts_with("path: the gzip stream is"), "{rest:?}");
    }
    // The text fails long before the checksum is reached.
    let mut long = gzip_at(0, format!("{SMS}{}", "\n".repeat(1 << 20)));
    long[20] = b'?';
    assert!(refusal(long).contains("damaged"));
}

#[test]
fn other_compressions_and_archives_are_named() {
    let tar = |signature: &[u8]| [b"a/a.mtx", &[0; 250][..], signature, &[0; 247], MARKET.as_bytes()].concat();
    for (start, name) in [
        (&b"\xfd7zXZ\0"[..], "with xz"),
        (b"BZh91AY&SY", "with bzip2"),
        (b"\x28\xb5\x2f\xfd", "with zstd"),
        (b"\x04\x22\x4d\x18", "with lz4"),
        (b"\x1f\x9d\x90", "with compress"),
        (b"\x5d\0\0\x80\0", "with lzma"),
        (b"LZIP\x01", "with lzip"),
        (b"\x89LZO\0\r\n", "with lzop"),
        (b"\x78\x9c", "with zlib"),
        (b"PK\x03\x04", "zip archive"),
        (b"7z\xbc\xaf\x27\x1c", "7z archive"),
        (b"Rar!\x1a\x07", "rar archive"),
        (&tar(b"ustar\x0000"), "tar archive"),
        (&gzip(tar(b"ustar  \0")), "tar archive"),
        (&gzip(gzip(SMS)), "gzip twice"),
    ] {
        let message = refusal(start);
        assert!(message.contains(name), "{message}");
    }
}

/// `head`, and then `line` so many million times.
fn repeated(head: &str, line: &str, millions: usize) -> Vec<u8> {
    [gzip(head), gzip(line.repeat(1_000_000)).repeat(millions)].concat()
}

#[test]
fn a_gzip_bomb_is_refused_with_the_limit() {
    let array = market("array real general", "1000000 1000000");
    for (head, line, limit) in [
        ("", "\n", "101000000 lines, or 50 for each"),
        (SMS, "% a remark of some length\n", "600000000 bytes, or 100 for each"),
        (&array, "1\n", "16000000 nonzeros, or 16 for each"),
        ("2 2 M\n", "1 1 1\n", "4000000 entries, or 4 for each"),
        ("2 2 M\n", "1 1 0\n", "4000000 entries"),
    ] {
        let message = refusal(repeated(head, line, 200));
        assert!(message.contains(&format!("expands past the limit of {limit}")), "{message}");
    }
}

#[test]
fn the_most_regular_matrices_are_within_the_limits() {
    let entries = |file: Vec<u8>| parse(&file[..]).unwrap().shape().2;
    assert_eq!(entries(repeated(&market("array integer general", "5000 5000"), "0\n", 25)), 0);
    assert_eq!(entries(repeated(&market("array integer general", "3000 2000"), "1\n", 6)), 6_000_000);
    // More entries than the floor allows, with the least that a line can say.
    let n = 2100;
    let mut full = market("coordinate pattern symmetric", &format!("{n} {n} {}", n * (n + 1) / 2));
    for j in 1..=n {
        full.extend((j..=n).map(|i| format!("{i} {j}\n")));
    }
    assert_eq!(entries(gzip(full)), n * n);
}

#[test]
fn lines_have_a_limit_and_dimensions_cost_nothing() {
    let comment =
        |len: usize| io::repeat(b'%').take(len as u64).chain(&b"\n4294967295 4294967295 M\n4294967295 1 3\n0 0 0"[..]);
    assert_eq!(triplets(&parse(comment(file::MAX_LINE_BYTES - 1)).unwrap()), [(4294967294, 0, 3)]);
    for error in [parse(comment(file::MAX_LINE_BYTES)).err(), parse(io::repeat(0)).err()] {
        assert_eq!(error.unwrap().to_string(), "path: line 1: the line is 16 MiB long or more");
    }
}

fn write(path: &Path, matrix: &Sparse) -> Result<()> {
    Context::run(|cx| file::write(cx, &CString::new(path.to_str().unwrap()).unwrap(), matrix))
}

#[test]
fn writing_keeps_links_and_modes_and_leaves_no_litter() {
    let (folder, matrix) = (tempfile::tempdir().unwrap(), parse(SMS.as_bytes()).unwrap());
    let (link, target) = (folder.path().join("link.sms"), folder.path().join("target"));
    symlink("target", &link).unwrap();
    write(&link, &matrix).unwrap();
    assert_eq!(fs::read_to_string(&target).unwrap(), "2 3 M\n1 1 5\n1 2 12\n2 3 9000\n0 0 0\n");
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    write(&link, &parse(&b"1 1 M\n0 0 0"[..]).unwrap()).unwrap();
    assert_eq!(fs::read_to_string(&target).unwrap(), "1 1 M\n0 0 0\n");
    assert!(link.is_symlink() && fs::metadata(&target).unwrap().permissions().mode() & 0o777 == 0o640);
    for (name, reason) in [("absent/a", "no such file"), (".", "is a directory"), (&"n".repeat(5000), "too long")] {
        let message = write(&folder.path().join(name), &matrix).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn what_is_written_is_read_back(seed: u64, m in 0..400_usize, n in 0..400_usize, sms: bool) {
        let (table, modulus) = (Table::random(&mut Rng(seed), P, m, n), ring(P));
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(if sms { "a.sms" } else { "a" });
        write(&path, &table.sparse(&modulus)).unwrap();
        let text = fs::read(&path).unwrap();
        prop_assert_eq!(text.starts_with(b"%%MatrixMarket"), !sms);
        prop_assert_eq!(Table::of(&parse(&text[..]).unwrap()), table);
    }

    #[test]
    fn damaged_text_is_read_or_refused_with_a_line(seed: u64) {
        let rng = &mut Rng(seed);
        for _ in 0..500 {
            let mut text = rng.pick(&[SMS, MARKET]).replace("integer", "real").into_bytes();
            for _ in 0..=rng.below(3) {
                let place = text.len() - 1 - rng.below(30) as usize;
                text[place] = rng.pick(b"0019 \n\r-+.e%\0\xff");
            }
            match parse(&text[..]) {
                Ok(matrix) => prop_assert!(triplets(&matrix).len() <= 3),
                Err(error) => prop_assert!(error.status == Status::File && error.line > 0),
            }
        }
    }
}
