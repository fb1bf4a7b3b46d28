//! The rules of docs/architecture.md that the compiler cannot see. Cargo runs a test in the package's root.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the bottom up. A module may name only itself and those in lower rows.
const LAYERS: [&[&str]; 16] = [
    &["error", "element"],
    &["os"],
    &["runtime"],
    &["cpu"],
    &["modulus", "view"],
    &["kernels"],
    &["blas"],
    &["residues"],
    &["ring"],
    &["dense"],
    &["fields", "poly"],
    &["forms"],
    &["bigpoly", "exact", "extended", "sparse"],
    &["distributed"],
    &["ffi"],
    &["lib"],
];

type Module = Vec<String>;

/// The code of each file below `folder`, without comments.
fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<Module, String>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module: Module = parent.iter().cloned().chain((name != "mod").then_some(name)).collect();
        if path.is_dir() {
            read_modules(&path, &module, modules);
        } else {
            let text = std::fs::read_to_string(path).unwrap();
            let lines: Vec<_> = text.lines().map(|line| line.split("//").next().unwrap()).collect();
            modules.insert(module, lines.join("\n"));
        }
    }
}

fn modules() -> BTreeMap<Module, String> {
    let mut modules = BTreeMap::new();
    read_modules(Path::new("src"), &[], &mut modules);
    modules
}

/// The paths of the tree at the start of `text`, such as `a::{b, c::d}`, and the text after it.
fn paths_at(text: &str) -> (Vec<Module>, &str) {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut paths = Vec::new();
        loop {
            let (found, after) = paths_at(rest);
            paths.extend(found);
            let end = after.find([',', '}']).unwrap();
            rest = &after[end + 1..];
            if after[end..].starts_with('}') {
                return (paths, rest);
            }
        }
    }
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![vec![]], rest), paths_at);
    (tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect(), rest)
}

/// For each file, the other files that its paths lead into.
fn imports(modules: &BTreeMap<Module, String>) -> BTreeMap<&Module, BTreeSet<&Module>> {
    let of_file = |(module, code): (&Module, &String)| {
        let starts = ["crate::", "super::", "use "].into_iter().flat_map(|start| code.match_indices(start));
        let paths = starts.flat_map(|(at, _)| paths_at(code[at..].trim_start_matches("use ")).0);
        let resolve = |path: Module| {
            let mut place = module.clone();
            for name in path {
                match name.as_str() {
                    "crate" => place.clear(),
                    "super" => _ = place.pop(),
                    _ => place.push(name),
                }
            }
            (1..=place.len()).rev().find_map(|len| modules.get_key_value(&place[..len])).map(|(file, _)| file)
        };
        paths.filter_map(resolve).filter(|&file| file != module).collect()
    };
    modules.iter().map(|file| (file.0, of_file(file))).collect()
}

#[test]
fn each_layer_names_only_those_below_it() {
    let modules = modules();
    let layer = |module: &Module| {
        LAYERS
            .iter()
            .position(|row| row.contains(&module[0].as_str()))
            .unwrap_or_else(|| panic!("{module:?} has no layer"))
    };
    let imports = imports(&modules);
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 3 * modules.len(), "imports were overlooked");
    for (file, others) in imports {
        for other in others {
            assert!(other[0] == file[0] || layer(other) < layer(file), "{file:?} names {other:?}");
        }
    }
}

#[test]
fn no_files_import_each_other() {
    let modules = modules();
    let mut imports = imports(&modules);
    // The folders that `ffi` loads once for each type hand that type down to their files.
    for (file, others) in imports.iter_mut().filter(|(file, _)| file.len() > 1 && file[0] == "ffi") {
        others.retain(|other| !file.starts_with(other));
    }
    // What is on no cycle is sooner or later at an end of all paths.
    loop {
        let imported: BTreeSet<_> = imports.values().flatten().copied().collect();
        let remaining: BTreeSet<_> = imports.keys().copied().collect();
        imports.retain(|file, others| imported.contains(file) && !others.is_disjoint(&remaining));
        if imports.len() == remaining.len() {
            break;
        }
    }
    assert!(imports.is_empty(), "a cycle among {:?}", imports.keys());
}

/// The files whose code has one of `patterns`.
fn files_with(patterns: &[&str]) -> Vec<String> {
    let found = modules().into_iter().filter(|(_, code)| patterns.iter().any(|pattern| code.contains(pattern)));
    found.map(|(module, _)| module.join("/")).collect()
}

#[test]
fn only_the_exhaustive_macro_chooses_by_width() {
    let comparisons =
        ["E::BITS ==", "E::BITS < ", "E::BITS <=", "E::BITS >", "E::BITS !=", "match E::BITS", "match (E::BITS"];
    assert_eq!(files_with(&comparisons), [""; 0]);
}

#[test]
fn only_the_table_and_the_dispatch_ask_for_the_kind_of_core() {
    assert_eq!(
        files_with(&["Level::", "__cpuid", "tuning.name", "tuning().name"]),
        ["cpu/cores", "cpu/features", "kernels/simd/dispatch"]
    );
}
