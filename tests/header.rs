//! The committed header is what cbindgen generates.

use std::fs;

const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/mblas.h"));

#[test]
fn the_committed_header_is_current() {
    assert!(GENERATED.contains("MB32_mulmm("), "cbindgen produced no header");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/include/mblas.h");
    if std::env::var_os("MBLAS_UPDATE_HEADER").is_some() {
        fs::write(path, GENERATED).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == GENERATED, "include/mblas.h is stale: run `make header`");
}
