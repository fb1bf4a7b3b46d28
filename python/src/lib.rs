//! `mblas._native`: calls any C function of MBLAS with Python's integers, arrays and handles. The package's Python
//! modules check the sizes, and are its only callers.

mod arguments;
mod functions;
mod handle;
mod progress;
mod rationals;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use mblas::ffi::library::{MB_kernel_name, MB_version};
    use pyo3::prelude::*;
    use std::ffi::CStr;

    #[pymodule_export]
    use crate::{functions::Function, handle::Handle, rationals::fractions};

    /// The version, and the instruction set in use.
    #[pyfunction]
    fn about() -> [String; 2] {
        // SAFETY: both are static C strings.
        [MB_version(), MB_kernel_name()].map(|text| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
    }
}
