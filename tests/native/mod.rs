//! Compiling and running C programs against the shared library that `cargo test` has built.
// Each test binary uses its own part of this module.
#![allow(dead_code)]

use std::env;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Once, OnceLock};

/// The checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn read(path: impl AsRef<Path>) -> String {
    let path = root().join(path);
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The files with this extension in a folder of the checkout, sorted.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(root().join(folder)).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths
}

pub fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

/// Whether the C programs get the release build, which `make test-release` has made.
fn tests_release() -> bool {
    env::var_os("MBLAS_TEST_RELEASE").is_some()
}

/// That, or else the library beside the test binary; the copy one folder up may be stale.
pub fn library() -> PathBuf {
    match tests_release() {
        true => root().join("build/lib/libmblas.so"),
        false => env::current_exe().unwrap().with_file_name("libmblas.so"),
    }
}

/// This test binary's folder for what it builds, with the library linked in under its SONAME.
/// It outlives the run, so that a failed program can be run again by hand.
pub fn scratch() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME"));
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        std::os::unix::fs::symlink(library(), folder.join("libmblas.so.0")).unwrap();
        folder
    })
}

/// Prints past the test runner's capture, for what a passing run should still say.
pub fn announce(text: &str) {
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Whether an optional tool works. Without it the test is skipped with a notice, but not in CI.
pub fn available(what: &str, probe: &mut Command) -> bool {
    let works = probe.output().is_ok_and(|output| output.status.success());
    if !works {
        let in_ci = env::var("CI").is_ok_and(|value| value == "true");
        assert!(!in_ci, "{what} is required when CI=true");
        announce(&format!("SKIPPED: a test that needs {what}"));
    }
    works
}

pub fn has_tool(name: &str) -> bool {
    available(name, Command::new(name).arg("--version"))
}

pub fn has_header(name: &str) -> bool {
    available(name, compiler().args(["-E", "-xc", "-include", name, "/dev/null"]))
}

/// The standard output of a command that succeeds, or else all that it printed.
pub fn try_run(command: &mut Command) -> Result<String, String> {
    // Not the command's `Debug` form, which would put the whole environment in the log.
    let words: Vec<_> = [command.get_program()].into_iter().chain(command.get_args()).collect();
    let line = words.join(" ".as_ref()).display().to_string();
    let output = command.output().map_err(|error| format!("{line}: {error}"))?;
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() {
        return Ok(stdout);
    }
    let stderr = String::from_utf8_lossy(&output.stderr);
    Err(format!("{line}: {}\n{stdout}{stderr}", output.status))
}

#[track_caller]
pub fn run(command: &mut Command) -> String {
    match try_run(command) {
        Ok(stdout) => stdout,
        Err(report) => panic!("{report}"),
    }
}

/// Fails with every error among the results, so that one failure does not hide the next.
#[track_caller]
pub fn assert_all(results: impl IntoIterator<Item = Result<String, String>>) {
    let errors: Vec<_> = results.into_iter().filter_map(Result::err).collect();
    assert!(errors.is_empty(), "{}", errors.join("\n"));
}

/// The results of `task` on each item, in order, from a thread for each core.
pub fn in_parallel<T: Sync, R: Send + Sync>(items: &[T], task: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let results: Vec<_> = items.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                turns.take_while(|&i| i < items.len()).for_each(|i| _ = results[i].set(task(&items[i])));
            });
        }
    });
    results.into_iter().map(|result| result.into_inner().unwrap()).collect()
}

/// The C or C++ compiler, with warnings as errors and no paths.
pub fn bare_compiler(cpp: bool) -> Command {
    let target = format!("{}-unknown-linux-gnu", env::consts::ARCH);
    let mut build = cc::Build::new();
    build.target(&target).host(&target).cpp(cpp);
    build.opt_level(1).debug(false).cargo_metadata(false);
    let mut command = build.get_compiler().to_command();
    command.args(["-Wall", "-Wextra", "-Werror"]);
    command
}

/// The C compiler, finding `mblas.h` and the harness.
pub fn compiler() -> Command {
    let mut command = bare_compiler(false);
    command.current_dir(root());
    command.args(["-Iinclude", "-Ic_tests/harness", "-D_GNU_SOURCE", "-pthread"]);
    command
}

/// Completes a compiler command into a program that is linked to the library.
pub fn link(command: &mut Command, name: &str) -> PathBuf {
    let program = scratch().join(name);
    // An RPATH, unlike a RUNPATH, outranks LD_LIBRARY_PATH, where an installed MBLAS may be.
    let rpath = format!("-Wl,--disable-new-dtags,-rpath,{}", scratch().display());
    command.arg(library()).args([&rpath, "-lm", "-ldl"]);
    run(command.arg("-o").arg(&program));
    program
}

/// `make` in a source tree, with the checkout's target folder, no settings from an outer make, a bridge of its
/// own, and no way to the system's loader cache.
pub fn make(tree: &Path) -> Command {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let mut make = Command::new("make");
    make.current_dir(tree).env("CARGO_TARGET_DIR", target).env("LDCONFIG", "false");
    make.arg(setting("BRIDGE", &scratch().join("libmblas-flint.so")));
    if !tests_release() {
        make.args(["CARGO=true", &setting("RELEASE", library().parent().unwrap())]);
    }
    for variable in ["MAKEFLAGS", "PREFIX", "LIBDIR", "INCLUDEDIR", "DESTDIR"] {
        make.env_remove(variable);
    }
    make
}

/// `make` in the checkout, once the libraries that all tests share are made. Only a release build goes into the user's
/// `build` folder, from where it may be installed.
pub fn make_built() -> Command {
    static BUILD: Once = Once::new();
    // Make's targets cannot have spaces, which the checkout's own path may.
    let folder = scratch().strip_prefix(root()).unwrap_or(scratch()).join("build");
    let in_checkout = || {
        let mut make = make(root());
        make.args((!tests_release()).then(|| setting("BUILD_DIR", &folder)));
        make
    };
    BUILD.call_once(|| drop(run(&mut in_checkout())));
    in_checkout()
}

pub fn setting(name: &str, path: &Path) -> String {
    format!("{name}={}", path.display())
}

/// The emulator's command line, when the tests run under one.
pub fn emulator() -> Option<String> {
    env::var("MBLAS_EMULATOR").ok()
}

/// The command that runs a compiled program.
pub fn program(path: &Path) -> Command {
    let Some(emulator) = emulator() else {
        return Command::new(path);
    };
    let mut words = emulator.split_whitespace();
    let mut command = Command::new(words.next().expect("MBLAS_EMULATOR is empty"));
    command.args(words).arg(path);
    command
}

/// The global symbols that a library defines; `table` is `-D` for a shared one, `-g` for an archive.
pub fn defined_symbols(library: &Path, table: &str) -> std::collections::BTreeSet<String> {
    let listing = run(Command::new("nm").args([table, "--defined-only"]).arg(library));
    let names = listing.lines().filter_map(|line| line.split(' ').nth(2));
    names.map(str::to_owned).collect()
}

/// The values of `MBLAS_KERNEL` that this CPU can run, the best last.
pub fn kernels() -> Vec<&'static str> {
    let mut kernels = vec!["portable"];
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") {
            kernels.push("avx2");
            if has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl") {
                kernels.push("avx512");
            }
        }
    }
    #[cfg(target_arch = "aarch64")]
    kernels.push("neon");
    if let Ok(expected) = env::var("MBLAS_EXPECT_KERNEL") {
        assert_eq!(kernels.last(), Some(&expected.as_str()));
    }
    kernels
}

/// One C file of tests or scenarios, built into a program of its own.
pub struct Family {
    pub name: String,
    pub program: PathBuf,
}

/// `MBLAS_FAMILY` restricts a run to the files whose names contain it.
pub fn family_filter() -> Option<String> {
    env::var("MBLAS_FAMILY").ok()
}

fn object(source: &Path, name: &str, defines: &[String]) -> PathBuf {
    let object = scratch().join(format!("{name}.o"));
    // Position-dependent code takes a function's address without binding it; see tests/c_suite.rs.
    let flags = ["-std=gnu11", "-gdwarf-4", "-fno-pie", "-c", "-o"];
    run(compiler().args(flags).arg(&object).arg(source).args(defines));
    object
}

/// Compiles the named files of `c_tests/harness`.
pub fn harness(names: &[&str]) -> Vec<PathBuf> {
    let source = |name| root().join(format!("c_tests/harness/{name}.c"));
    let compile = |name| object(&source(name), &format!("harness-{name}"), &[]);
    names.iter().map(compile).collect()
}

/// Builds one file with the harness: once per width if it includes `width.h`.
pub fn build_family(source: &Path, harness: &[PathBuf]) -> Family {
    let name = stem(source).to_owned();
    let in_width = |w| object(source, &format!("{name}{w}"), &[format!("-DWIDTH={w}")]);
    let objects = if read(source).contains("#include \"width.h\"") {
        [8, 16, 32, 64].map(in_width).to_vec()
    } else {
        vec![object(source, &name, &[])]
    };
    let mut command = compiler();
    command.args(["-no-pie", "-Wl,-z,lazy"]);
    let program = link(command.args(objects).args(harness), &name);
    Family { name, program }
}

/// Builds every C file in a folder.
pub fn build_families(folder: &str, harness: &[PathBuf]) -> Vec<Family> {
    let mut sources = files(folder, "c");
    let filter = family_filter().unwrap_or_default();
    sources.retain(|source| stem(source).contains(&filter));
    assert!(!sources.is_empty(), "no {folder}/*{filter}*.c");
    in_parallel(&sources, |source| build_family(source, harness))
}
