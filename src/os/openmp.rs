//! What an OpenMP runtime knows of the cores, once it has bound the main thread to one of them.

use super::symbols::Scope;
use super::text::environment;
use std::ffi::{CStr, c_int};

/// No runtime binds threads unless one of these is set. Asking one would start it, so it is left alone otherwise.
const BINDING_VARIABLES: [&CStr; 4] = [c"OMP_PROC_BIND", c"OMP_PLACES", c"GOMP_CPU_AFFINITY", c"KMP_AFFINITY"];
/// A runtime that came with a plug-in, as under Python, is not in the global scope.
const LIBRARIES: [&CStr; 4] = [c"libgomp.so.1", c"libomp.so.5", c"libomp.so", c"libiomp5.so"];
/// The most cores of one place that are asked for.
const PLACE_CORES: usize = 1024;

type Query = unsafe extern "C" fn() -> c_int;

/// If a runtime binds threads: the number of cores that the process had before. `visit` gets those of its places.
pub(crate) fn bound_cores(visit: &mut dyn FnMut(usize)) -> Option<usize> {
    BINDING_VARIABLES.iter().find_map(|name| environment(name, |_| Some(())))?;
    let mut scopes = std::iter::once(Scope::GLOBAL).chain(LIBRARIES.into_iter().filter_map(Scope::of_loaded));
    scopes.find_map(|scope| {
        // SAFETY: these are the functions' types in the OpenMP specification, and they have no preconditions.
        let (count, binds) = unsafe {
            let count = scope.function::<Query>(c"omp_get_num_procs")?();
            (count, scope.function::<Query>(c"omp_get_proc_bind").is_none_or(|policy| policy() != 0))
        };
        binds.then(|| visit_places(&scope, visit))?;
        usize::try_from(count).ok()
    })
}

fn visit_places(scope: &Scope, visit: &mut dyn FnMut(usize)) -> Option<()> {
    let mut cores = [0; PLACE_CORES];
    // SAFETY: these are the functions' types in OpenMP 4.5, and a place's cores are fetched only if there is room.
    unsafe {
        let size_of_place = scope.function::<unsafe extern "C" fn(c_int) -> c_int>(c"omp_get_place_num_procs")?;
        let cores_of_place = scope.function::<unsafe extern "C" fn(c_int, *mut c_int)>(c"omp_get_place_proc_ids")?;
        for place in 0..scope.function::<Query>(c"omp_get_num_places")?() {
            let cores = cores.get_mut(..usize::try_from(size_of_place(place)).ok()?)?;
            cores_of_place(place, cores.as_mut_ptr());
            cores.iter().for_each(|&core| visit(core as usize));
        }
    }
    Some(())
}
