//! Puts the scenarios in `c_tests/survive/*.c` through each ordeal of `c_tests/harness/ordeals.c`.

mod native;

use native::{Family, assert_all, kernels, program, try_run};
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

fn harness() -> &'static [PathBuf] {
    static OBJECTS: OnceLock<Vec<PathBuf>> = OnceLock::new();
    OBJECTS.get_or_init(|| native::harness(&["check", "faults", "trial", "ordeals"]))
}

fn families() -> &'static [Family] {
    static FAMILIES: OnceLock<Vec<Family>> = OnceLock::new();
    FAMILIES.get_or_init(|| native::build_families("c_tests/survive", harness()))
}

fn undergo_on(kernels: &[&str], ordeal: &str) {
    assert_all(families().iter().flat_map(|family| {
        kernels.iter().map(move |kernel| {
            let mut command = program(&family.program);
            try_run(command.arg(ordeal).env("MBLAS_KERNEL", kernel))
                .map_err(|report| format!("MBLAS_KERNEL={kernel} {report}"))
        })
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
fn valgrind_finds_no_error_or_leak() {
    if !native::has_tool("valgrind") {
        return;
    }
    assert_all(families().iter().map(|family| {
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
    ] {
        let outcome = try_run(program(&faulty.program).args([ordeal, scenario]));
        let caught = outcome.as_ref().is_err_and(|text| text.contains(symptom));
        assert!(caught, "{ordeal} missed {scenario}: {outcome:?}");
    }
}
