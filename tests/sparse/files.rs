//! Reading and writing files.

use crate::common::{Rng, config};
use crate::table::{Table, triplets};
use mblas::error::{Result, Status};
use mblas::modulus::Modulus;
use mblas::runtime::Context;
use mblas::sparse::{Sparse, file};
use proptest::prelude::*;
use std::ffi::CString;
use std::fs;
use std::io::{self, Read};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

const P: u64 = 9001;
const SMS: &str = "2 3 M\n1 1 5\n2 3 -1\n1 2 12\n0 0 0\n";
const MARKET: &str = "%%MatrixMarket matrix coordinate integer general\n% a remark\n2 3 3\n1 1 5\n2 3 -1\n1 2 12\n";

fn parse(mut source: impl Read) -> Result<Sparse> {
    Context::run(|cx| file::parse(cx, &Modulus::new(P).unwrap(), &mut source))
}

/// Yields one byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

fn cells(text: &str) -> Vec<Vec<u64>> {
    let table = Table::of(&parse(text.as_bytes()).unwrap_or_else(|error| panic!("{error} in {text:?}")));
    assert_eq!(table, Table::of(&parse(Trickle(text.as_bytes())).unwrap()));
    table.rows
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
        ("coordinate pattern symmetric", "3 3 2;1 1;3 1", [[1, 0, 1], [0, 0, 0], [1, 0, 0]]),
        ("coordinate integer general", "3 3 4;1 1 2;2 2 1;1 1 3;2 2 -1", [[5, 0, 0], [0; 3], [0; 3]]),
    ] {
        assert_eq!(cells(&market(kind, body)), want, "{kind}");
    }
    assert!(cells(&market("array integer skew-symmetric", "0 0")).is_empty());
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
        ("-12500E-2", P - 125),
        (".05d2", 5),
        ("7.", 7),
        ("-0.0e-7", 0),
        ("1e400", power(400)),
        (&long, power(200_000)),
    ] {
        assert_eq!(cells(&market("array real general", &format!("1 1;{text}"))), [[want]], "{text}");
    }
}

#[test]
fn a_fault_is_reported_with_its_line_and_cause() {
    let (general, real) =
        (|body| market("coordinate integer general", body), |body| market("array real general", body));
    for (text, line, cause) in [
        (String::new(), 1, "empty"),
        ("2 2 1\n1 1 1\n".into(), 1, "banner"),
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
        (market("coordinate real hermitian", "1 1 0"), 1, "symmetry"),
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
        let (table, modulus) = (Table::random(&mut Rng(seed), P, m, n), Modulus::new(P).unwrap());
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
