//! Runs the examples, and every C sample in the manual.

mod native;

use native::{compiler, link, program, root, run, scratch, try_run};
use std::fs;
use std::path::Path;
use std::process::Command;

/// The fenced blocks of a page, as (language, text).
fn fenced_blocks(page: &str) -> Vec<(&str, String)> {
    let mut blocks = Vec::new();
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        if let Some(language) = line.trim().strip_prefix("```") {
            let body = lines.by_ref().take_while(|line| line.trim() != "```");
            blocks.push((language, body.flat_map(|line| [line, "\n"]).collect()));
        }
    }
    blocks
}

/// Runs a sample in an empty folder. One without `main` is taken as the body of `main`.
fn run_sample(name: &str, code: &str) -> Result<String, String> {
    let source = scratch().join(format!("{name}.c"));
    let headers = ["mblas", "assert", "stdio", "stdlib"].map(|h| format!("#include <{h}.h>\n"));
    let wrapped = format!("{}int main(void) {{\n{code}}}\n", headers.concat());
    fs::write(&source, if code.contains("main(") { code } else { &wrapped }).unwrap();
    let libraries = ["-lmpfr", "-lgmp"].into_iter().filter(|_| code.contains("<mpfr.h>"));
    let sample = link(compiler().arg("-std=c99").arg(source).args(libraries), name);
    try_run(program(&sample).current_dir(tempfile::tempdir().unwrap().path()))
}

/// A sample must exit with 0. An `output` block right after it is what it must print.
#[test]
fn every_c_sample_in_the_manual_runs() {
    let mut pages = native::files(".", "md");
    pages.extend(native::files("docs", "md"));
    let mut results = Vec::new();
    for page in &pages {
        let text = native::read(page);
        let blocks = fenced_blocks(&text);
        for (index, (language, code)) in blocks.iter().enumerate() {
            // A copy of an example is run by that example's test, with its arguments.
            if *language != "c" || native::files("examples", "c").iter().any(|example| native::read(example) == *code) {
                continue;
            }
            if code.contains("<mpfr.h>") && !native::has_header("mpfr.h") {
                continue;
            }
            let name = format!("{}-block{}", native::stem(page), index + 1);
            let result = run_sample(&name, code);
            if let (Ok(printed), Some(("output", shown))) = (&result, blocks.get(index + 1)) {
                assert_eq!(printed, shown, "{name}");
            }
            results.push(result);
        }
    }
    assert!(!results.is_empty(), "the manual has no C sample");
    native::assert_all(results);
}

#[test]
fn the_c_example_checks_each_width_and_refuses_nonsense() {
    let example = link(compiler().arg("examples/multiply.c"), "multiply");
    let output = run(program(&example).args(["0", "131"]));
    assert_eq!(output.matches("correct").count(), 4, "{output}");
    for arguments in [["1", "8"], ["18446744073709551616", "8"], ["7", "-8"], ["7x", "8"], ["7", "0"]] {
        assert!(try_run(program(&example).args(arguments)).is_err(), "{arguments:?}");
    }
}

#[test]
fn the_hilbert_example_shows_three_levels_of_error() {
    let output = run(&mut program(&link(compiler().arg("examples/hilbert.c"), "hilbert")));
    let errors: Vec<f64> = output.lines().filter_map(|line| line.rsplit(' ').next()?.parse().ok()).collect();
    assert!(errors.len() == 3 && errors[0] > 0.1 && errors[1] < 1e-3 && errors[2] == 0.0, "{output}");
}

#[test]
fn the_flint_example_agrees_with_flint() {
    if native::has_header("flint/nmod_mat.h") {
        let example = link(compiler().args(["examples/flint.c", "-lflint", "-lgmp"]), "flint");
        for p in ["2", "65521", "4294967291"] {
            assert_eq!(run(program(&example).args([p, "150"])).matches("equal").count(), 2);
        }
    }
}

#[test]
fn the_gmp_example_finds_its_solution() {
    if native::has_header("gmp.h") {
        let example = link(compiler().args(["examples/gmp.c", "-lgmp"]), "gmp");
        assert_eq!(run(&mut program(&example)), "the solution is exact\n");
    }
}

#[test]
fn the_erasure_code_restores_a_file() {
    let example = link(compiler().arg("examples/reed_solomon.c"), "reed_solomon");
    let [file, restored] = ["original", "restored"].map(|name| scratch().join(name));
    for size in [0, 1, 10240, 1_000_003] {
        let bytes: Vec<u8> = (0..size).map(|i: u64| ((i * i) >> 3) as u8).collect();
        fs::write(&file, &bytes).unwrap();
        assert!(run(program(&example).args([&file, &restored])).contains("10 of 14"));
        assert!(fs::read(&restored).unwrap() == bytes, "{size} bytes");
    }
    assert!(try_run(program(&example).args([scratch(), &restored])).unwrap_err().contains("directory"));
}

#[test]
fn the_sparse_example_prints_the_rank_or_the_fault() {
    let (example, file) = (link(compiler().arg("examples/sparse_rank.c"), "sparse_rank"), scratch().join("two.sms"));
    fs::write(&file, "2 3 M\n1 1 1\n1 2 1\n2 1 1\n2 2 -1\n0 0 0\n").unwrap();
    let rank = |p| try_run(program(&example).arg(&file).arg(p));
    assert!(rank("2").unwrap().starts_with("2 x 3, 4 entries, rank 1,"));
    assert!(rank("3").unwrap().starts_with("2 x 3, 4 entries, rank 2,"));
    assert!(rank("4").unwrap_err().contains("prime") && rank("7x").unwrap_err().contains("usage"));
}

fn matrix_power(file: &Path, exponent: &str, p: &str) -> Result<String, String> {
    let mut python = Command::new("python3");
    python.arg(root().join("examples/matrix_power.py")).arg(file);
    try_run(python.args([exponent, p, "--check", "--library"]).arg(native::library()))
}

#[test]
fn the_python_example_finds_fibonacci_numbers() {
    let mut probe = Command::new("python3");
    if !native::available("Python with SciPy", probe.args(["-c", "import scipy.io"])) {
        return;
    }
    let file = scratch().join("fibonacci.mtx");
    let write = |field: &str, entries: &str| {
        let banner = format!("%%MatrixMarket matrix coordinate {field} symmetric");
        fs::write(&file, format!("{banner}\n2 2 2\n{entries}")).unwrap();
    };
    write("pattern", "1 1\n2 1\n");
    // The trace of the 90th power is the 90th Lucas number.
    const LUCAS_90: u64 = 6_440_026_026_380_244_498;
    for p in [251, 256, 65521, 4_294_967_291] {
        let output = matrix_power(&file, "90", &p.to_string()).unwrap();
        assert!(output.contains(&format!("trace {}\n", LUCAS_90 % p)), "{output}");
    }
    write("real", "1 1 0.5\n2 1 1\n");
    assert!(matrix_power(&file, "2", "7").unwrap_err().contains("MB8_modm_f64"));
}
