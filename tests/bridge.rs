//! A plain FLINT program must print the same with and without the bridge. This tries the system's FLINT, and the one
//! in the prefix `MBLAS_TEST_FLINT`.

mod native;

use native::{available, bare_compiler, make_built, root, run, setting};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};
use tempfile::TempDir;

const ROUTINES: [&str; 11] =
    ["mul", "addmul", "submul", "solve_tril", "solve_triu", "lu", "rank", "det", "inv", "rref", "charpoly"];

/// A folder for what is built with one FLINT.
struct Host {
    folder: TempDir,
    prefix: Option<PathBuf>,
}

impl Host {
    fn new(prefix: Option<PathBuf>) -> Option<Self> {
        let host = Self { folder: tempfile::tempdir().unwrap(), prefix };
        available("FLINT", host.compiler().args(["-E", "c_tests/bridge/digests.c"])).then_some(host)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn compiler(&self) -> Command {
        let mut command = bare_compiler(false);
        command.current_dir(root());
        if let Some(prefix) = self.prefix.as_deref().map(Path::display) {
            command.args([
                format!("-isystem{prefix}/include"),
                format!("-L{prefix}/lib"),
                format!("-Wl,-rpath,{prefix}/lib"),
            ]);
        }
        command
    }

    /// `make` for a bridge in this folder.
    fn make(&self, target: &str) -> Command {
        let mut make = make_built();
        make.args([target, &setting("BRIDGE", &self.bridge())]);
        make.args(self.prefix.iter().map(|prefix| setting("FLINT", prefix)));
        make
    }

    fn bridge(&self) -> PathBuf {
        self.path("libmblas-flint.so")
    }

    /// Builds the program, with `options` before FLINT.
    fn digests(&self, name: &str, options: &[&str]) -> PathBuf {
        let mut command = self.compiler();
        run(command
            .arg("c_tests/bridge/digests.c")
            .args(options)
            .args(["-lflint", "-lgmp", "-pthread", "-o"])
            .arg(self.path(name)));
        self.path(name)
    }
}

/// Asserts what the program prints, and returns what the bridge reports.
fn report_of(command: &mut Command, expected: &str) -> String {
    let output = command.env("MBLAS_FLINT_REPORT", "1").output().unwrap();
    let (printed, report) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    assert!(output.status.success(), "{}: {report}", output.status);
    printed.lines().zip(expected.lines()).for_each(|(line, expected)| assert_eq!(line, expected));
    assert_eq!(printed.len(), expected.len());
    report
}

/// The calls of a routine that were served, and all its calls.
fn calls(report: &str, routine: &str) -> (usize, usize) {
    let counts =
        report.lines().find_map(|line| line.split_once(&format!("nmod_mat_{routine}: served "))).expect(report);
    let words: Vec<_> = counts.1.split(' ').collect();
    (words[0].parse().unwrap(), words[2].parse().unwrap())
}

fn compare(host: &Host) {
    run(&mut host.make("flint-bridge"));
    let (plain, folder) = (host.digests("plain", &[]), host.folder.path().display());
    let expected = run(&mut Command::new(&plain));
    assert!(expected.lines().count() > 500);

    let preloaded = report_of(Command::new(&plain).env("LD_PRELOAD", host.bridge()), &expected);
    let always =
        report_of(Command::new(&plain).env("LD_PRELOAD", host.bridge()).env("MBLAS_FLINT_ALWAYS", "1"), &expected);
    for routine in ROUTINES {
        let (served, all) = calls(&preloaded, routine);
        assert!(0 < served && served < all, "{preloaded}");
        let (served, all) = calls(&always, routine);
        assert!(2 * served > all, "{always}");
    }

    let linked = host.digests("linked", &[&format!("-L{folder}"), &format!("-Wl,-rpath,{folder}"), "-lmblas-flint"]);
    assert_eq!(report_of(&mut Command::new(linked), &expected), preloaded);

    // As under Python, FLINT comes later, and with RTLD_LOCAL.
    let module = host.digests("module.so", &["-shared", "-fPIC"]);
    run(host.compiler().args(["c_tests/bridge/load.c", "-ldl", "-o"]).arg(host.path("load")));
    let loaded = report_of(Command::new(host.path("load")).arg(module).env("LD_PRELOAD", host.bridge()), &expected);
    assert_eq!(loaded, preloaded);
}

#[test]
fn the_system_flint_gives_the_same_results() {
    let Some(host) = Host::new(None) else { return };
    compare(&host);

    let (prefix, installed) = (setting("PREFIX", &host.path("prefix")), host.path("prefix/lib/libmblas-flint.so"));
    run(host.make("install").arg(&prefix));
    assert!(native::defined_symbols(&installed, "-D").iter().all(|name| name.starts_with("nmod_mat_")));
    run(host.make("uninstall").arg(&prefix));
    assert!(!installed.exists());
}

#[test]
fn another_flint_gives_the_same_results() {
    if available("a FLINT in the prefix MBLAS_TEST_FLINT", Command::new("printenv").arg("MBLAS_TEST_FLINT")) {
        compare(&Host::new(env::var_os("MBLAS_TEST_FLINT").map(PathBuf::from)).unwrap());
    }
}

#[test]
fn a_bridge_for_another_layout_says_so_and_leaves_every_call_to_flint() {
    let Some(host) = Host::new(None) else { return };
    let listed = run(host.compiler().args(["-M", "c_tests/bridge/digests.c"]));
    let header = Path::new(listed.split_whitespace().find(|path| path.ends_with("flint/nmod_mat.h")).unwrap());
    fs::create_dir(host.path("include")).unwrap();
    run(Command::new("cp").arg("-r").arg(header.parent().unwrap()).arg(host.path("include")));
    for path in fs::read_dir(host.path("include/flint")).unwrap().map(|entry| entry.unwrap().path()) {
        if let Ok(text) = fs::read_to_string(&path) {
            fs::write(path, text.replace("    slong r;", "    slong inserted, r;")).unwrap();
        }
    }
    run(host.make("flint-bridge").arg(setting("FLINT", host.folder.path())));

    let plain = host.digests("plain", &[]);
    let report = report_of(Command::new(&plain).env("LD_PRELOAD", host.bridge()), &run(&mut Command::new(&plain)));
    assert!(report.starts_with("libmblas-flint: refusing to run") && report.contains("another layout"), "{report}");
    assert!(report.lines().skip(1).all(|line| line.contains("served 0 of")), "{report}");
}
