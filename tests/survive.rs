//! Puts the scenarios in `c_tests/survive/*.c` through each ordeal of `c_tests/harness/ordeals.c`.

mod native;

use native::{Family, assert_all, kernels, program, try_run};
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

fn harness() -> &'static [PathBuf] {
    static OBJECTS: OnceLock<Vec<PathBuf>> = OnceLock::new();
    OBJECTS.get_or_init(|| {
        native::harness(&[
            "check",
            "cap",
            "faults",
            "floats",
            "interrupt",
            "trial",
            "case",
            "resources",
            "hosts",
            "ordeals",
        ])
    })
}

fn families() -> &'static [Family] {
    static FAMILIES: OnceLock<Vec<Family>> = OnceLock::new();
    FAMILIES.get_or_init(|| native::build_families("c_tests/survive", harness()))
}

/// The `kernels` come with the best last. Only that gets the large scenarios, except at guard pages.
fn undergo_on(kernels: &[&str], ordeal: &str) {
    let runs: Vec<_> =
        families().iter().flat_map(|family| kernels.iter().map(move |kernel| (family, kernel))).collect();
    assert_all(native::in_parallel(&runs, |&(family, kernel)| {
        let only_small = (ordeal != "guard" && Some(kernel) != kernels.last()).then_some("--small");
        try_run(program(&family.program).arg(ordeal).args(only_small).env("MBLAS_KERNEL", kernel))
            .map_err(|report| format!("MBLAS_KERNEL={kernel} {report}"))
    }));
}

/// For ordeals that test the layers above the kernels.
fn undergo(ordeal: &str) {
    undergo_on(&[kernels().pop().unwrap()], ordeal);
}

#[test]
fn operands_at_guard_pages() {
    undergo_on(&kernels(), "guard");
}

#[test]
fn a_small_stack() {
    undergo_on(&kernels(), "stack");
}

#[test]
fn each_allocation_failing() {
    undergo("allocations");
}

#[test]
fn each_thread_failing_to_start() {
    undergo("threads");
}

#[test]
fn a_capped_address_space() {
    undergo("cap");
}

#[test]
fn eight_callers_on_shared_handles() {
    undergo("callers");
}

#[test]
fn fork_during_a_call() {
    undergo("fork");
}

#[test]
fn cancelling_then_carrying_on() {
    undergo("cancel");
}

#[test]
fn many_threads_under_a_cap() {
    undergo("crowd");
}

#[test]
fn other_floating_point_environments() {
    undergo_on(&kernels(), "floats");
}

#[test]
fn signal_handlers_that_jump_or_return() {
    undergo("signals");
}

#[test]
fn much_thread_local_storage() {
    let preloaded = |kilobytes: usize| {
        let library = native::scratch().join(format!("storage{kilobytes}.so"));
        let mut compiler = native::compiler();
        compiler.args(["-shared", "-fPIC", &format!("-DKILOBYTES={kilobytes}"), "c_tests/harness/storage.c", "-o"]);
        native::run(compiler.arg(&library));
        ("LD_PRELOAD", library.display().to_string())
    };
    let reserved = ("GLIBC_TUNABLES", "glibc.rtld.optional_static_tls=1024000".to_owned());
    for (variable, value) in [preloaded(1000), preloaded(5000), reserved] {
        assert_all(
            families().iter().map(|family| try_run(program(&family.program).arg("storage").env(variable, &value))),
        );
    }
}

#[test]
fn a_pinned_caller() {
    if std::thread::available_parallelism().unwrap().get() < 2 {
        return native::announce("SKIPPED: a test that needs two cores");
    }
    assert_all(families().iter().map(|family| {
        try_run(program(&family.program).arg("pinned").env_remove("MBLAS_NUM_THREADS").env_remove("OMP_NUM_THREADS"))
    }));
}

#[test]
fn a_sandbox_that_forbids_choosing_cores() {
    undergo("sandbox");
}

#[test]
#[ignore = "`make test-release` runs it"]
fn valgrind_finds_no_error_or_leak() {
    if !native::has_tool("valgrind") {
        return;
    }
    assert_all(native::in_parallel(families(), |family| {
        let mut valgrind = Command::new("valgrind");
        valgrind.args(["--quiet", "--error-exitcode=1", "--leak-check=full"]);
        try_run(valgrind.arg(&family.program).arg("plain"))
    }));
}

#[test]
fn the_ordeals_catch_planted_faults() {
    let source = native::root().join("c_tests/harness/faulty.c");
    let faulty = native::build_family(&source, harness());
    for (ordeal, scenario, symptom) in [
        ("guard", "overrun", "Segmentation fault"),
        ("guard", "underrun", "Segmentation fault"),
        ("allocations", "early_write", "an array has changed"),
        ("allocations", "leak", "leaked"),
        ("cap", "early_write", "an array has changed"),
        ("threads", "lost_work", "the result differs"),
        ("stack", "deep_frame", "Segmentation fault"),
        ("callers", "global_state", "the result differs"),
        ("fork", "global_state", "the result differs"),
        ("floats", "rounding", "the result differs"),
        ("floats", "flags", "environment has changed"),
        ("signals", "stray_worker", "the stack has changed"),
    ] {
        let outcome = try_run(program(&faulty.program).args([ordeal, scenario]));
        let caught = outcome.as_ref().is_err_and(|text| text.contains(symptom));
        assert!(caught, "{ordeal} missed {scenario}: {outcome:?}");
    }
}
