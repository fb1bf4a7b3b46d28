//! The C functions that Python can call, by name.

use crate::arguments::{Argument, Reader};
use crate::progress::run;
use mblas::ffi::status::MBStatus;
use pyo3::exceptions::PyLookupError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

trait Export: Send + Sync {
    fn call(&self, reader: &mut Reader, progress: Option<&Py<PyAny>>) -> PyResult<()>;
}

/// Implements [`Export`] for pointers to functions of up to this many arguments.
macro_rules! arities {
    () => {};
    ($First:ident $($Rest:ident)*) => {
        arities!(@one $First $($Rest)*);
        arities!($($Rest)*);
    };
    (@one $($A:ident)*) => {
        impl<$($A: Argument),*> Export for unsafe extern "C" fn($($A),*) -> MBStatus {
            #[allow(non_snake_case)]
            fn call(&self, reader: &mut Reader, progress: Option<&Py<PyAny>>) -> PyResult<()> {
                $(let $A = $A::take(reader)?;)*
                // SAFETY: the reader keeps the arrays and handles alive, and the package passes their true sizes.
                run(reader.finish()?, progress, &|| unsafe { self($($A),*) })
            }
        }
    };
}
arities!(A B C D E F G H I J K L M);

/// The function called `$name`. Each list follows a `_` for each argument, which a pointer's type cannot leave out.
macro_rules! find {
    ($name:ident; $($arguments:tt $($function:ident)*;)*) => {
        match $name {
            $($(stringify!($function) => Some(find!(@pointer $function $arguments)),)*)*
            _ => None,
        }
    };
    (@pointer $function:ident [$($argument:tt)*]) => {
        Box::new($function as unsafe extern "C" fn($($argument),*) -> MBStatus) as Box<dyn Export>
    };
}

fn untyped(name: &str) -> Option<Box<dyn Export>> {
    use mblas::ffi::{bigpoly::*, exact::*, fields::*, library::*, modulus::*, reuse::*, sparse::*};
    find! { name;
        [_] MB_get_num_threads MB_set_num_threads;
        [_ _] MB_is_prime MB_lu_rank MB_mod_new64 MB_sparse_nullspace MB_sparse_rank MB_sparse_rref MB_sparse_transpose
            MB_sparse_write;
        [_ _ _] MB_bigmod_new MB_invmod MB_sparse_kernel MB_sparse_mul MB_sparse_read MB_sparse_reduce
            MB_sparse_row_basis;
        [_ _ _ _] MB_field_get MB_field_new MB_powmod MB_sparse_shape;
        [_ _ _ _ _] MB_bigpoly_roots MB_exact_charpoly_z MB_exact_det_z;
        [_ _ _ _ _ _] MB_bigpoly_mul MB_exact_nullspace_z;
        [_ _ _ _ _ _ _] MB_bigpoly_gcd;
        [_ _ _ _ _ _ _ _] MB_exact_frobenius_z MB_exact_rref_z MB_sparse_new;
        [_ _ _ _ _ _ _ _ _] MB_bigpoly_divrem MB_bigpoly_powmod;
        [_ _ _ _ _ _ _ _ _ _] MB_exact_mulmm_z MB_exact_solve_z;
    }
}

/// The same among the functions of one width.
macro_rules! typed {
    ($width:ident, $name:ident) => {{
        use mblas::ffi::$width::*;
        find! { $name;
            [_ _ _ _] sparse_get_csr;
            [_ _ _ _ _] det_batch hessenberg_in_place poly_roots sparse_mulmv;
            [_ _ _ _ _ _] berlekamp_massey charpoly det poly_mul poly_resultant ring_charpoly ring_det;
            [_ _ _ _ _ _ _] lu_new minpoly packed_new poly_add poly_gcd poly_interpolate poly_sub rank smith;
            [_ _ _ _ _ _ _ _] inv mulmm_batch packed_mulmm poly_evalv poly_factor ring_inv rref_in_place sparse_solve;
            [_ _ _ _ _ _ _ _ _] lu_solve modm_f32 modm_f64 modm_i16 modm_i32 modm_i64 modm_i8 modm_u16 modm_u32 modm_u64
                modm_u8 negm pluq_in_place poly_divrem poly_powmod powm;
            [_ _ _ _ _ _ _ _ _ _] f4_echelon howell nullspace scalm trsm_in_place;
            [_ _ _ _ _ _ _ _ _ _ _] frobenius poly_xgcd;
            [_ _ _ _ _ _ _ _ _ _ _ _] addm subm;
            [_ _ _ _ _ _ _ _ _ _ _ _ _] mulmm ring_solve solve;
        }
    }};
}

/// A C function, by its name in Rust and the bits of its cells, if it has a width.
#[pyclass(frozen, module = "mblas._native")]
pub struct Function(Box<dyn Export>);

#[pymethods]
impl Function {
    #[new]
    #[pyo3(signature = (name, bits = 0))]
    fn new(name: &str, bits: u32) -> PyResult<Self> {
        let found = match bits {
            8 => typed!(mb8, name),
            16 => typed!(mb16, name),
            32 => typed!(mb32, name),
            64 => typed!(mb64, name),
            _ => untyped(name),
        };
        found.map(Self).ok_or_else(|| PyLookupError::new_err(name.to_owned()))
    }

    #[pyo3(signature = (*arguments, progress = None))]
    fn __call__(&self, arguments: &Bound<PyTuple>, progress: Option<Py<PyAny>>) -> PyResult<()> {
        self.0.call(&mut Reader::new(arguments), progress.as_ref())
    }
}
