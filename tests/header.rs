//! The committed header is what cbindgen generates. Cargo runs a test in the package's root.

use std::fs;
use std::path::{Path, PathBuf};

/// Prefix and element type of each width; `src/ffi/mod.rs` loads `src/ffi/typed` once for each.
const WIDTHS: [(&str, &str); 4] = [("MB8", "u8"), ("MB16", "u16"), ("MB32", "u32"), ("MB64", "u64")];
/// Prefix and element type of each floating-point format, for `src/ffi/extended`.
const FORMATS: [(&str, &str); 2] = [("MBDD", "MBDD"), ("MBQD", "MBQD")];
/// Files that open their part of the header. The others follow in alphabetical order.
const LEADING: [&str; 8] = ["status", "modulus", "library", "level1", "convert", "similarity", "level2", "level3"];

/// The text of the Rust files in `folder`, less the inner attributes, which cannot be concatenated.
fn sources(folder: &str) -> String {
    let mut files: Vec<PathBuf> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.expect("a readable source folder").path())
        .filter(|path| path.extension().is_some_and(|e| e == "rs") && !path.ends_with("mod.rs"))
        .collect();
    let place = |path: &Path| LEADING.iter().position(|name| path.ends_with(format!("{name}.rs")));
    files.sort_by_key(|path| (place(path).unwrap_or(LEADING.len()), path.clone()));
    let texts = files.iter().map(|path| fs::read_to_string(path).expect("a readable source file"));
    let text: String = texts.collect();
    let outer = text.lines().filter(|line| !line.starts_with("//!") && !line.starts_with("#!"));
    outer.map(|line| format!("{line}\n")).collect()
}

/// Does what the `name!` macro and the alias `E` do, since cbindgen expands no macros.
fn instantiate(source: &str, prefix: &str, element: &str) -> String {
    let line = |line: &str| match line.split_once("export_name = name!(\"") {
        Some((before, after)) => format!("{before}export_name = \"{prefix}{}\n", after.replacen("\")", "\"", 1)),
        None => {
            let typed =
                |text: String, pointer| text.replace(&format!("{pointer} E,"), &format!("{pointer} {element},"));
            let closed = line.replace(" E)", " E,)");
            ["*const", "*mut"].into_iter().fold(closed, typed) + "\n"
        }
    };
    source.lines().map(line).collect()
}

fn generated() -> String {
    let mut source = sources("src/ffi");
    for (folder, instances) in [("src/ffi/typed", &WIDTHS[..]), ("src/ffi/extended", &FORMATS[..])] {
        let generic = sources(folder);
        source.extend(instances.iter().map(|(prefix, element)| instantiate(&generic, prefix, element)));
    }
    let folder = tempfile::tempdir().unwrap();
    let interface = folder.path().join("interface.rs");
    fs::write(&interface, source).unwrap();
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let mut header = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src(interface).generate().unwrap().write(&mut header);
    String::from_utf8(header).unwrap()
}

#[test]
fn the_committed_header_is_current() {
    let (path, header) = ("include/mblas.h", generated());
    assert!(header.contains("MB32_mulmm("), "cbindgen produced no header");
    if std::env::var_os("MBLAS_UPDATE_HEADER").is_some() {
        fs::write(path, &header).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == header, "include/mblas.h is stale: run `make header`");
}
