//! Runs `c_tests/mpi` and the example under a real MPI.

mod native;

use native::{link, root, run, scratch};
use std::process::Command;

/// The command in an environment variable, as the Makefile takes it.
fn tool(variable: &str, usual: &str) -> Command {
    let line = std::env::var(variable).unwrap_or_else(|_| usual.to_owned());
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or(usual));
    command.args(words).current_dir(root());
    command
}

fn compiler() -> Command {
    let mut command = tool("MPICC", "mpicc");
    command.args(["-O1", "-Wall", "-Wextra", "-Werror", "-Iinclude", "-Ic_tests/harness", "-D_GNU_SOURCE", "-pthread"]);
    command
}

fn has_mpi() -> bool {
    native::available("MPI", compiler().args(["-E", "include/mblas_mpi.h"]))
}

/// A run that hangs is ended after ten minutes.
fn launcher(processes: &str) -> Command {
    let mut command = tool("MPIRUN", "mpiexec");
    let flags = ["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe"];
    command.envs(flags.map(|flag| (flag, "1"))).env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe");
    command.env("MPIEXEC_TIMEOUT", "600").args(["-n", processes]);
    command
}

#[test]
fn grids_agree_with_one_process_and_report_faults_together() {
    if has_mpi() {
        let objects = [8, 16, 32, 64].map(|width| {
            let object = scratch().join(format!("matrices{width}.o"));
            run(compiler().arg(format!("-DWIDTH={width}")).args(["-c", "c_tests/mpi/matrices.c", "-o"]).arg(&object));
            object
        });
        let sources =
            ["harness/check", "harness/cap", "mpi/main", "mpi/faults"].map(|name| format!("c_tests/{name}.c"));
        run(launcher("6").arg(link(compiler().args(sources).args(objects), "suite")));
    }
}

#[test]
fn the_example_checks_its_results() {
    if has_mpi() {
        let example = link(compiler().args(["-std=c99", "-pedantic", "examples/mpi.c"]), "example");
        assert_eq!(run(launcher("4").arg(example).arg("600")).matches("correct").count(), 2);
    }
}
