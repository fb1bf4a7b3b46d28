//! Python's ownership of the library's handles.

use mblas::ffi::{bigpoly, modulus, rationals, reuse, sparse};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use std::any::TypeId;
use std::ffi::c_void;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering::Acquire};

pub trait Opaque: 'static {
    /// # Safety
    /// As for the C function.
    unsafe fn free(handle: *mut c_void);
}

macro_rules! opaque {
    ($($module:ident: $type:ident $free:ident),*) => {$(
        impl Opaque for $module::$type {
            unsafe fn free(handle: *mut c_void) {
                // SAFETY: the caller's obligation.
                unsafe { $module::$free(handle.cast()) }
            }
        }
    )*};
}
opaque!(modulus: MBModInfo MB_mod_free, bigpoly: MBBigMod MB_bigmod_free, sparse: MBSparse MB_sparse_free,
    rationals: MBRationals MB_rationals_free, reuse: MBLU MB_lu_free, reuse: MBPacked MB_packed_free);

type Free = unsafe fn(*mut c_void);

/// A place that one constructor fills.
#[pyclass(frozen, module = "mblas._native")]
#[derive(Default)]
pub struct Handle {
    pointer: AtomicPtr<c_void>,
    kind: OnceLock<(TypeId, Free)>,
}

#[pymethods]
impl Handle {
    #[new]
    fn new() -> Self {
        Self::default()
    }
}

impl Handle {
    /// Where a constructor is to store its result.
    pub fn place<T: Opaque>(&self) -> PyResult<*mut *mut T> {
        self.kind
            .set((TypeId::of::<T>(), T::free))
            .map_err(|_| PyTypeError::new_err("the handle is filled already"))?;
        Ok(self.pointer.as_ptr().cast())
    }

    pub fn get<T: Opaque>(&self) -> PyResult<*const T> {
        match self.kind.get() {
            Some((kind, _)) if *kind == TypeId::of::<T>() => Ok(self.pointer.load(Acquire).cast()),
            _ => Err(PyTypeError::new_err("the handle is of another kind")),
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if let Some((_, free)) = self.kind.get() {
            // SAFETY: the pointer is null or of this kind, and a call that uses it holds a reference to this object.
            unsafe { free(*self.pointer.get_mut()) }
        }
    }
}
