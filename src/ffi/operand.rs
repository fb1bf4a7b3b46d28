//! Checking pointers, sizes and strides, and turning them into views that keep Rust's aliasing rules.
//!
//! An exported function first describes its operands, then calls [`Operand::output`] and [`Operand::input`]. What makes
//! a view, a [`Place`] or a [`handle`] is unsafe: it rests on the C caller's contract, and on the function naming every
//! output to each input.

use crate::blas;
use crate::error::{Error, Result, Status};
use crate::runtime::{Buffer, Context, catch, contain, try_box};
use crate::view::{Layout, Mat, MatMut, Region, Source};
use bytemuck::Pod;
use std::ops::Range;

/// An array argument, not yet checked.
#[derive(Clone, Copy)]
pub(super) struct Operand<T> {
    pub name: &'static str,
    ptr: *const T,
    layout: Layout,
}

#[inline(always)]
pub(super) fn matrix<T>(
    name: &'static str, ptr: *const T, rows: usize, cols: usize, rs: isize, cs: isize,
) -> Operand<T> {
    Operand { name, ptr, layout: Layout::new(rows, cols, rs, cs) }
}

/// One row.
#[inline(always)]
pub(super) fn vector<T>(name: &'static str, ptr: *const T, len: usize, stride: isize) -> Operand<T> {
    matrix(name, ptr, 1, len, 0, stride)
}

#[inline(always)]
fn check_pointer<T>(name: &'static str, ptr: *const T) -> Result<()> {
    if ptr.is_null() {
        Err(Error::new(Status::Null, name, "null pointer"))
    } else if !ptr.is_aligned() {
        Err(Error::new(Status::Argument, name, "the pointer is not aligned to {} bytes").with([align_of::<T>() as u64]))
    } else {
        Ok(())
    }
}

impl<T: Copy> Operand<T> {
    /// The same cells as another type of the same size.
    #[inline(always)]
    pub(super) fn bits<U>(self) -> Operand<U> {
        const { assert!(size_of::<T>() == size_of::<U>()) };
        Operand { name: self.name, ptr: self.ptr.cast(), layout: self.layout }
    }

    /// The address and length of one contiguous row that passes every check.
    #[inline(always)]
    pub(super) fn as_plain_run(self, most: usize) -> Option<(*const T, usize)> {
        let Layout { rows, cols, col_stride, .. } = self.layout;
        let plain = rows == 1 && col_stride == 1 && cols <= most && !self.ptr.is_null() && self.ptr.is_aligned();
        plain.then_some((self.ptr, cols))
    }

    /// The addresses that the operand spans, if it passes every check, has from 1 to `most` rows and columns, and goes
    /// up in memory by modest strides. `most` is below 2^24, so nothing overflows.
    #[inline(always)]
    fn plain_span(self, most: usize) -> Option<Range<usize>> {
        let (m, n) = (self.layout.rows.wrapping_sub(1), self.layout.cols.wrapping_sub(1));
        let (rs, cs) = (self.layout.row_stride as usize, self.layout.col_stride as usize);
        let plain = m.max(n) < most && (rs | cs) >> 32 == 0 && !self.ptr.is_null() && self.ptr.is_aligned();
        plain.then(|| self.ptr.addr()..self.ptr.addr().saturating_add((m * rs + n * cs + 1) * size_of::<T>()))
    }

    /// The view of an input of a short call with nothing wrong, which needs none of the general checks.
    ///
    /// # Safety
    /// The cells must be readable for `'a`, and not be written while the result is in use.
    #[inline(always)]
    pub(super) unsafe fn plain_input<'a>(self, most: usize) -> Option<Mat<'a, T>> {
        // SAFETY: the caller's obligation.
        self.plain_span(most).map(|_| unsafe { Mat::from_raw(self.ptr, self.layout) })
    }

    /// The same for an output with contiguous rows or columns, and the two inputs that lie apart from it.
    ///
    /// # Safety
    /// The output's cells must be writable and the inputs' readable for `'a`, and nothing else may be written.
    #[inline(always)]
    pub(super) unsafe fn plain_views<'a>(
        self, x: Self, y: Self, most: usize,
    ) -> Option<(MatMut<'a, T>, [Mat<'a, T>; 2])> {
        let (span, Layout { rows, cols, row_stride, col_stride }) = (self.plain_span(most)?, self.layout);
        let apart = |input: Self| input.plain_span(most).is_some_and(|it| it.end <= span.start || span.end <= it.start);
        let distinct = (col_stride == 1 && (rows == 1 || row_stride as usize >= cols))
            || (row_stride == 1 && col_stride as usize >= rows);
        // SAFETY: the output's cells are distinct and no input's, and the rest is the caller's obligation.
        (distinct && apart(x) && apart(y)).then(|| unsafe {
            let inputs = [Mat::from_raw(x.ptr, x.layout), Mat::from_raw(y.ptr, y.layout)];
            (MatMut::from_raw(self.ptr.cast_mut(), self.layout), inputs)
        })
    }

    /// The bytes that the operand covers, if its sizes and pointer are valid.
    #[inline(never)]
    pub(super) fn region(self) -> Result<Region> {
        self.checked_region()
    }

    #[inline(always)]
    fn checked_region(self) -> Result<Region> {
        if !self.layout.fits_address_space(size_of::<T>()) {
            let cause = "{} x {} cells with these strides overflow ptrdiff_t";
            return Err(
                Error::new(Status::Size, self.name, cause).with([self.layout.rows as u64, self.layout.cols as u64])
            );
        }
        if !self.layout.is_empty() {
            check_pointer(self.name, self.ptr)?;
        }
        Ok(Region::new(self.ptr, self.layout))
    }

    /// The view of an output, which shares no cell with the `earlier` outputs.
    ///
    /// # Safety
    /// The cells must be writable for `'a`. All other views of the call must be made with this one's region.
    #[inline(never)]
    pub(super) unsafe fn output<'a>(self, earlier: &[Region]) -> Result<MatMut<'a, T>> {
        let region = self.checked_region()?;
        if self.layout.repeats_a_cell() {
            return Err(self.repeated_cell());
        }
        if !earlier.is_empty() && region.meets_any(earlier) {
            return Err(Error::new(Status::Stride, self.name, "shares a cell with another output"));
        }
        // SAFETY: the cells are distinct and aligned, and the rest is the caller's obligation.
        Ok(unsafe { MatMut::from_raw(self.ptr.cast_mut(), self.layout) })
    }

    #[cold]
    fn repeated_cell(self) -> Error {
        let Layout { rows, row_stride, col_stride, .. } = self.layout;
        let error = |cause| Error::new(Status::Stride, self.name, cause);
        match rows {
            1 => error("the stride {-} of this output names a cell twice").with([col_stride as u64]),
            _ => error("the strides {-} and {-} of this output name a cell twice")
                .with([row_stride as u64, col_stride as u64]),
        }
    }

    /// The view of an input that no output can disturb.
    ///
    /// # Safety
    /// The cells must be readable and valid for `'a`, and not be written while the result is in use.
    pub(super) unsafe fn in_place<'a>(self) -> Result<Mat<'a, T>> {
        // SAFETY: the caller's obligation.
        self.region().map(|_| unsafe { Mat::from_raw(self.ptr, self.layout) })
    }
}

impl<T: Pod> Operand<T> {
    /// The view of an input: a copy if it overlaps any of `outputs`.
    ///
    /// # Safety
    /// The cells must be readable for `'a`, and nothing but `outputs` may be written while the result is in use.
    #[inline(never)]
    pub(super) unsafe fn input<'a>(self, cx: &Context, outputs: &[Region]) -> Result<Input<'a, T>> {
        let region = self.checked_region()?;
        // SAFETY: the caller's obligation. A view that overlaps an output is only read here, before any write.
        let view = unsafe { Mat::from_raw(self.ptr, self.layout) };
        if !outputs.is_empty() && region.meets_any(outputs) { Input::copy(cx, view) } else { Ok(Input::Borrowed(view)) }
    }

    /// The same for an element-wise routine, which can read its one output in place.
    ///
    /// # Safety
    /// As for [`Self::input`].
    #[inline(never)]
    pub(super) unsafe fn source<'a>(self, cx: &Context, output: Region) -> Result<Source<Input<'a, T>>> {
        // SAFETY: the caller's obligation.
        Ok(if self.region()? == output { Source::Output } else { Source::Other(unsafe { self.input(cx, &[output]) }?) })
    }
}

pub enum Input<'a, T> {
    Borrowed(Mat<'a, T>),
    /// Dense cells in the orientation of the original.
    Copied {
        cells: Buffer<T>,
        rows: usize,
        cols: usize,
        turned: bool,
    },
}

impl<'a, T: Pod> Input<'a, T> {
    /// The same cells as a type of the same size.
    #[inline(always)]
    pub(super) fn cast<U: Pod>(self) -> Input<'a, U> {
        match self {
            Self::Borrowed(view) => Input::Borrowed(view.cast()),
            Self::Copied { cells, rows, cols, turned } => Input::Copied { cells: cells.cast(), rows, cols, turned },
        }
    }

    #[cold]
    fn copy(cx: &Context, view: Mat<T>) -> Result<Self> {
        let turned = view.layout().is_column_major();
        let view = view.transposed_if(turned);
        let (rows, cols) = (view.rows(), view.cols());
        let mut cells = Buffer::zeroed(rows * cols)?;
        blas::copy_in_steps(cx, MatMut::row_major(&mut cells, rows, cols, cols), view)?;
        Ok(Self::Copied { cells, rows, cols, turned })
    }

    #[inline(always)]
    pub fn view(&self) -> Mat<'_, T> {
        match *self {
            Self::Borrowed(view) => view,
            Self::Copied { ref cells, rows, cols, turned } => {
                Mat::row_major(cells, rows, cols, cols).transposed_if(turned)
            }
        }
    }
}

impl<T: Pod> Source<Input<'_, T>> {
    #[inline(always)]
    pub(super) fn view(&self) -> Source<Mat<'_, T>> {
        match self {
            Self::Output => Source::Output,
            Self::Other(input) => Source::Other(input.view()),
        }
    }
}

/// A checked pointer to a scalar result. It is no reference, so it may lie in an input: set it after the last read.
pub(super) struct Place<T>(*mut T);

impl<T> Place<T> {
    /// # Safety
    /// `ptr` must be null or writable.
    #[inline(always)]
    pub(super) unsafe fn new(name: &'static str, ptr: *mut T) -> Result<Self> {
        check_pointer(name, ptr).map(|()| Self(ptr))
    }

    #[inline(always)]
    pub(super) fn set(&self, value: T) {
        // SAFETY: `new` has checked the pointer.
        unsafe { self.0.write(value) }
    }
}

/// Scalar results that share no byte.
///
/// # Safety
/// Each pointer must be null or writable.
pub(super) unsafe fn places<T, const N: usize>(list: [(&'static str, *mut T); N]) -> Result<[Place<T>; N]> {
    for (t, &(name, ptr)) in list.iter().enumerate() {
        check_pointer(name, ptr)?;
        if list[..t].iter().any(|(_, other)| other.addr().abs_diff(ptr.addr()) < size_of::<T>()) {
            return Err(Error::new(Status::Stride, name, "shares a cell with another output"));
        }
    }
    Ok(list.map(|(_, ptr)| Place(ptr)))
}

/// # Safety
/// `ptr` must be null or come from [`construct`], and not be released during `'a`.
#[inline(always)]
pub(super) unsafe fn handle<'a, T>(name: &'static str, ptr: *const T) -> Result<&'a T> {
    // SAFETY: the caller's obligation.
    check_pointer(name, ptr).map(|()| unsafe { &*ptr })
}

/// Stores a new handle at `out`, or NULL if `make` fails.
///
/// # Safety
/// `out` must be null or writable.
pub(super) unsafe fn construct<T>(
    name: &'static str, out: *mut *mut T, make: impl FnOnce() -> Result<T>,
) -> Result<()> {
    // SAFETY: the caller's obligation.
    let out = unsafe { Place::new(name, out) }?;
    let made = contain(make).and_then(try_box).map(Box::into_raw);
    out.set(made.unwrap_or(std::ptr::null_mut()));
    made.map(drop)
}

/// # Safety
/// `ptr` must be null or come from [`construct`], and not be used again.
pub(super) unsafe fn release<T>(ptr: *mut T) {
    if !ptr.is_null() {
        // SAFETY: the caller's obligation.
        catch(|| drop(unsafe { Box::from_raw(ptr) }));
    }
}

/// An input array, which must not be written while the result is in use.
pub(super) unsafe fn array<'a, T: Pod>(name: &'static str, ptr: *const T, len: usize) -> Result<&'a [T]> {
    vector(name, ptr, len, 1).region()?;
    // SAFETY: the pointer and the size have been checked, and the rest is the C caller's contract.
    Ok(if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(ptr, len) } })
}
