//! Generates the C header into `OUT_DIR` and sets the shared library's link options.

use std::path::{Path, PathBuf};
use std::{env, fs};

/// Prefix and element type of each width; `src/ffi/mod.rs` loads `src/ffi/typed` once for each.
const WIDTHS: [(&str, &str); 3] = [("MB8", "u8"), ("MB16", "u16"), ("MB32", "u32")];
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

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let mut source = sources("src/ffi");
    for (folder, instances) in [("src/ffi/typed", &WIDTHS[..]), ("src/ffi/extended", &FORMATS[..])] {
        let generic = sources(folder);
        source.extend(instances.iter().map(|(prefix, element)| instantiate(&generic, prefix, element)));
    }
    fs::write(out.join("interface.rs"), source).expect("a writable OUT_DIR");
    let config = cbindgen::Config::from_file("cbindgen.toml").expect("a valid cbindgen.toml");
    let builder = cbindgen::Builder::new().with_config(config).with_src(out.join("interface.rs"));
    match builder.generate() {
        Ok(header) => _ = header.write_to_file(out.join("mblas.h")),
        // rustc explains a syntax error better; the header test fails on the empty file.
        Err(error) => {
            println!("cargo::warning=no header: {error}");
            fs::write(out.join("mblas.h"), "").expect("a writable OUT_DIR");
        }
    }

    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        // `nodelete` keeps the code mapped after dlclose, for threads that still refer to it.
        // `rustc-cdylib-link-arg` would leak into dependent crates.
        println!("cargo::rustc-link-arg=-Wl,-soname,libmblas.so.0");
        println!("cargo::rustc-link-arg=-Wl,-z,nodelete");
    }
    for input in ["src/ffi", "cbindgen.toml"] {
        println!("cargo::rerun-if-changed={input}");
    }
}
