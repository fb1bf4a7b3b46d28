//! Runs the C suite, `c_tests/suite/*.c`, on every kernel, and the hosts in `c_tests/hosts`.

mod native;

use native::{Family, announce, assert_all, emulator, kernels, program, scratch, try_run};
use std::collections::BTreeSet;
use std::process::Command;
use std::sync::OnceLock;

fn families() -> &'static [Family] {
    static FAMILIES: OnceLock<Vec<Family>> = OnceLock::new();
    FAMILIES.get_or_init(|| {
        let harness = native::harness(&["check", "cap", "floats", "suite", "view", "routine"]);
        native::build_families("c_tests/suite", &harness)
    })
}

fn best_kernel() -> &'static str {
    kernels().pop().unwrap()
}

/// Runs every family with `MBLAS_KERNEL=cap`, which must select the kernel `expected`.
fn run_suite(cap: &str, expected: &str, prepare: impl Fn(&mut Command) + Sync) {
    assert_all(native::in_parallel(families(), |family| {
        let mut command = program(&family.program);
        command.env("MBLAS_KERNEL", cap);
        command.env("MBLAS_EXPECT_KERNEL", expected);
        command.env("MBLAS_EXPECT_VERSION", env!("CARGO_PKG_VERSION"));
        prepare(&mut command);
        let summary = try_run(&mut command).map_err(|report| format!("MBLAS_KERNEL={cap} {report}"))?;
        announce(&format!("{} with {cap}: {}", family.name, summary.trim()));
        Ok(summary)
    }));
}

/// The next test has the best kernel. An emulator is slow, and is there for that alone.
#[test]
fn every_lesser_kernel_passes() {
    for kernel in kernels().into_iter().filter(|kernel| emulator().is_none() && *kernel != best_kernel()) {
        run_suite(kernel, kernel, |_| ());
    }
}

/// The functions that the programs whose paths contain `callers` called, from the dynamic linker's logs: with lazy binding, it
/// binds a program's reference to a function at the first call.
fn called_functions(logs: &std::path::Path, callers: &str) -> BTreeSet<String> {
    let mut called = BTreeSet::new();
    for entry in std::fs::read_dir(logs).unwrap() {
        for line in native::read(entry.unwrap().path()).lines() {
            let Some((user, definition)) = line.split_once(" to ") else {
                continue;
            };
            if user.contains(callers) && !user.contains("libmblas.so") {
                called.extend(definition.split(['`', '\'']).nth(1).map(str::to_owned));
            }
        }
    }
    called
}

/// Two checks share this run, as each needs the whole suite on whichever kernel.
#[test]
fn a_cap_above_the_cpu_is_harmless_and_every_export_is_called() {
    let lacking = |kernel: &&str| !kernels().contains(kernel);
    let above = ["avx512", "neon"].into_iter().find(lacking).unwrap();
    if emulator().is_some() {
        // The emulator's own dynamic linker would write to the same logs.
        return run_suite(above, best_kernel(), |_| ());
    }
    let logs = tempfile::tempdir().unwrap();
    run_suite(above, best_kernel(), |command| {
        command.env_remove("LD_BIND_NOW").env("LD_DEBUG", "bindings");
        command.env("LD_DEBUG_OUTPUT", logs.path().join("log"));
    });
    if native::family_filter().is_none() {
        let exports = native::defined_symbols(&native::library(), "-D");
        let uncalled = &exports - &called_functions(logs.path(), "");
        assert!(uncalled.is_empty(), "never called from C: {uncalled:?}");

        let (header, called) =
            (native::read(native::root().join("include/mblas.h")), called_functions(logs.path(), "/fields "));
        let declarations = header.split("MBStatus ").filter_map(|rest| rest.split(';').next()?.split_once('('));
        let with_modulus = declarations.filter(|(_, arguments)| arguments.contains("const struct MBModInfo"));
        let (tried, untried): (Vec<_>, Vec<_>) =
            with_modulus.map(|(name, _)| name).partition(|name| called.contains(*name));
        assert!(tried.len() > 400 && untried.is_empty(), "never given an extension field: {untried:?}");
    }
}

/// Each host is a whole program that gets the library's path and is not linked to it.
#[test]
fn hosts_that_load_the_library_themselves() {
    for source in native::files("c_tests/hosts", "c") {
        let host = scratch().join(format!("host-{}", native::stem(&source)));
        native::run(native::compiler().arg(source).args(["-ldl", "-o"]).arg(&host));
        native::run(program(&host).arg(native::library()));
    }
}

#[test]
fn products_agree_with_mpfr() {
    if emulator().is_none() && native::has_header("mpfr.h") {
        let sources = ["harness/check", "harness/suite", "mpfr/compare"].map(|name| format!("c_tests/{name}.c"));
        native::run(&mut program(&native::link(native::compiler().args(sources).args(["-lmpfr", "-lgmp"]), "mpfr")));
    }
}
