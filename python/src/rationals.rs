//! From a matrix of fractions to Python's integers.

use crate::handle::Handle;
use mblas::ffi::integers::MBZ;
use mblas::ffi::rationals::{MB_rationals_get_z, MB_rationals_shape};
use mblas::ffi::status::MB_OK;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt};

type Fraction<'py> = (Bound<'py, PyAny>, Bound<'py, PyAny>);

/// # Safety
/// The limbs must be readable.
unsafe fn integer(py: Python<'_>, x: MBZ) -> PyResult<Bound<'_, PyAny>> {
    // SAFETY: the caller's obligation. The library runs only where the low byte comes first.
    let bytes = unsafe { std::slice::from_raw_parts(x.limbs.cast::<u8>(), 8 * x.size.unsigned_abs() as usize) };
    let arguments = (PyBytes::new(py, bytes), intern!(py, "little"));
    let size = py.get_type::<PyInt>().call_method1(intern!(py, "from_bytes"), arguments)?;
    if x.size < 0 { size.neg() } else { Ok(size) }
}

/// The shape, and the numerators and denominators row by row.
#[pyfunction]
pub fn fractions<'py>(py: Python<'py>, matrix: &Handle) -> PyResult<((usize, usize), Bound<'py, PyAny>)> {
    let (matrix, list, mut m, mut n) = (matrix.get()?, pyo3::types::PyList::empty(py), 0, 0);
    let [mut numerator, mut denominator] = [MBZ { alloc: 0, size: 0, limbs: std::ptr::null_mut() }; 2];
    // SAFETY: the handle is alive, and so are the views of its entries.
    unsafe {
        assert_eq!(MB_rationals_shape(&mut m, &mut n, matrix), MB_OK);
        for at in 0..m * n {
            assert_eq!(MB_rationals_get_z(&mut numerator, &mut denominator, matrix, at / n, at % n), MB_OK);
            let fraction: Fraction = (integer(py, numerator)?, integer(py, denominator)?);
            list.append(fraction).and_then(|()| py.check_signals())?;
        }
    }
    Ok(((m, n), list.into_any()))
}
