//! From Python's arguments to those of a C function, by their types.
//!
//! A pointer takes an array, or `None` for null, and the strides that follow it in C are the array's own.

use crate::handle::{Handle, Opaque};
use mblas::ffi::{bigpoly::MBBigMod, integers::MBZ, modulus::MBModInfo, rationals::MBRationals};
use mblas::ffi::{reuse::MBLU, reuse::MBPacked, sparse::MBRow, sparse::MBSparse};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{Borrowed, ffi};
use std::mem::MaybeUninit;

/// No function takes more arrays.
const MOST_ARRAYS: usize = 8;

/// The arguments of one call. It keeps their buffers until it is dropped, and must not move meanwhile.
pub struct Reader<'a, 'py> {
    arguments: &'a Bound<'py, PyTuple>,
    taken: usize,
    buffers: [MaybeUninit<ffi::Py_buffer>; MOST_ARRAYS],
    held: usize,
    /// Those of the last array that are not taken yet, in cells.
    strides: [isize; 2],
}

impl<'a, 'py> Reader<'a, 'py> {
    pub fn new(arguments: &'a Bound<'py, PyTuple>) -> Self {
        let buffers = [const { MaybeUninit::uninit() }; MOST_ARRAYS];
        Self { arguments, taken: 0, buffers, held: 0, strides: [0; 2] }
    }

    pub fn finish(&self) -> PyResult<Python<'py>> {
        let is_done = self.taken == self.arguments.len();
        is_done.then(|| self.arguments.py()).ok_or_else(|| PyTypeError::new_err("there are too many arguments"))
    }

    fn next(&mut self) -> PyResult<Borrowed<'a, 'py, PyAny>> {
        self.taken += 1;
        self.arguments.get_borrowed_item(self.taken - 1)
    }

    fn array(&mut self, cell_bytes: usize, flags: i32) -> PyResult<*mut ()> {
        let array = self.next()?;
        self.strides = [0; 2];
        if array.is_none() {
            return Ok(std::ptr::null_mut());
        }
        let place = self.buffers[self.held].as_mut_ptr();
        // SAFETY: the call fills the buffer if it succeeds, with as many strides as it has dimensions.
        let (buffer, strides) = unsafe {
            if ffi::PyObject_GetBuffer(array.as_ptr(), place, flags | ffi::PyBUF_STRIDES) != 0 {
                return Err(PyErr::fetch(array.py()));
            }
            (&*place, (0..(*place).ndim as usize).map(|axis| *(*place).strides.add(axis)))
        };
        self.held += 1;
        if buffer.itemsize as usize != cell_bytes {
            return Err(PyTypeError::new_err("an array has cells of the wrong size"));
        }
        self.strides.iter_mut().zip(strides).for_each(|(cells, bytes)| *cells = bytes / buffer.itemsize);
        Ok(buffer.buf.cast())
    }
}

impl Drop for Reader<'_, '_> {
    fn drop(&mut self) {
        for buffer in &mut self.buffers[..self.held] {
            // SAFETY: these are filled, and the lifetime 'py proves that the thread is attached.
            unsafe { ffi::PyBuffer_Release(buffer.as_mut_ptr()) }
        }
    }
}

pub trait Argument: Sized + Copy {
    fn take(reader: &mut Reader) -> PyResult<Self>;
}

impl Argument for isize {
    fn take(reader: &mut Reader) -> PyResult<Self> {
        let [next, later] = reader.strides;
        reader.strides = [later, 0];
        Ok(next)
    }
}

macro_rules! arguments {
    ($($type:ty),* => |$reader:ident| $value:expr) => {$(
        impl Argument for $type {
            fn take($reader: &mut Reader) -> PyResult<Self> {
                $value
            }
        }
    )*};
}
arguments!(usize, u64, i64, u32, i32 => |reader| reader.next()?.extract());

macro_rules! pointers {
    (arrays of $($cell:ty),*; handles $($opaque:ty),*) => {
        $(arguments!(*const $cell => |reader| Ok(reader.array(size_of::<$cell>(), 0)?.cast()));
        arguments!(*mut $cell => |reader| Ok(reader.array(size_of::<$cell>(), ffi::PyBUF_WRITABLE)?.cast()));)*
        $(arguments!(*const $opaque => |reader| reader.next()?.cast::<Handle>()?.get().get());
        arguments!(*mut *mut $opaque => |reader| place(reader));)*
    };
}
pointers!(arrays of u8, u16, u32, u64, i8, i16, i32, i64, usize, f32, f64, MBZ, MBRow;
    handles MBModInfo, MBBigMod, MBSparse, MBRationals, MBLU, MBPacked);

fn place<T: Opaque>(reader: &mut Reader) -> PyResult<*mut *mut T> {
    let handle = reader.next()?;
    if handle.is_none() { Ok(std::ptr::null_mut()) } else { handle.cast::<Handle>()?.get().place() }
}
