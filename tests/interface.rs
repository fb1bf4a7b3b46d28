//! The header against the library's exports, the compilers, and what has been released.

mod native;

use native::{bare_compiler, read, root, run};
use std::collections::BTreeSet;

const HEADER: &str = "include/mblas.h";
const RELEASED: &str = "packaging/released-api.txt";

fn without_comments(mut text: &str) -> String {
    let mut code = String::new();
    while let Some((before, rest)) = text.split_once('/') {
        code += before;
        text = match rest.as_bytes()[0] {
            b'*' => rest.split_once("*/").unwrap().1,
            b'/' => &rest[rest.find('\n').unwrap()..],
            _ => {
                code.push('/');
                rest
            }
        };
    }
    code + text
}

fn on_one_line(text: &str) -> String {
    let words: Vec<_> = text.split_whitespace().collect();
    words.join(" ").replace("( ", "(")
}

/// The header's constants, types and prototypes, one to a line.
fn declarations() -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut pending = String::new();
    for line in without_comments(&read(HEADER)).lines().map(str::trim) {
        let is_linkage = line.starts_with("extern \"C\"") || (line == "}" && pending.is_empty());
        if line.starts_with("#define MB_") {
            found.insert(on_one_line(line));
        } else if !line.is_empty() && !line.starts_with('#') && !is_linkage {
            pending = pending + " " + line;
            if line.ends_with(';') && pending.matches('{').count() == pending.matches('}').count() {
                found.insert(on_one_line(&std::mem::take(&mut pending)));
            }
        }
    }
    assert_eq!(pending, "", "an unfinished declaration");
    found
}

#[test]
fn the_exports_are_exactly_the_functions_of_the_header() {
    let function = |declaration: &String| {
        let head = declaration.split_once('(')?.0;
        let is_prototype = !head.starts_with('#') && !head.starts_with("typedef");
        is_prototype.then(|| head.rsplit([' ', '*']).next().unwrap().to_owned())
    };
    let declared: BTreeSet<_> = declarations().iter().filter_map(function).collect();
    let exported = native::defined_symbols(&native::library(), "-D");
    let foreign: Vec<_> = exported.iter().filter(|name| !name.starts_with("MB")).collect();
    assert!(foreign.is_empty(), "exported without MB: {foreign:?}");
    let (undeclared, missing) = (&exported - &declared, &declared - &exported);
    assert!(undeclared.is_empty(), "not in the header: {undeclared:?}");
    assert!(missing.is_empty(), "not exported: {missing:?}");
}

#[test]
fn released_declarations_never_change() {
    let released: BTreeSet<_> = read(RELEASED).lines().map(str::to_owned).collect();
    let current = declarations();
    let lost = &released - &current;
    assert!(lost.is_empty(), "released, but changed or gone: {lost:#?}");
    if std::env::var_os("MBLAS_RECORD_API").is_some() {
        let lines: String = current.into_iter().map(|line| line + "\n").collect();
        std::fs::write(root().join(RELEASED), lines).unwrap();
    } else {
        assert!(!released.is_empty(), "{RELEASED} is empty");
    }
}

fn check_syntax(cpp: bool, language: &str, standard: &str) {
    let mut compiler = bare_compiler(cpp);
    compiler.current_dir(root()).args(["-pedantic", "-fsyntax-only", standard]);
    // Twice, to exercise the include guard.
    run(compiler.args(["-include", HEADER, "-x", language, HEADER]));
}

#[test]
fn the_header_is_c99() {
    check_syntax(false, "c", "-std=c99");
}

#[test]
fn the_header_is_cpp11() {
    if native::has_tool("c++") {
        check_syntax(true, "c++", "-std=c++11");
    }
}
