//! Read-only and exclusive views.

use super::layout::Layout;
use std::marker::PhantomData;
use std::ops::{Bound, Range, RangeBounds};

/// A read-only view.
pub struct Mat<'a, T> {
    ptr: *const T,
    layout: Layout,
    borrow: PhantomData<&'a T>,
}

/// An exclusive view, whose cells are distinct. [`MatMut::view`] reads it, and
/// [`MatMut::reborrow`] lends it to a method that takes `self`.
pub struct MatMut<'a, T>(Mat<'a, T>, PhantomData<&'a mut T>);

impl<T> Clone for Mat<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Mat<'_, T> {}

// SAFETY: a view is a shared borrow of its cells. `MatMut` adds the bounds of `&mut T` through its marker.
unsafe impl<T: Sync> Send for Mat<'_, T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for Mat<'_, T> {}

#[inline(always)]
fn within(range: impl RangeBounds<usize>, len: usize) -> Range<usize> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&start) => start + 1,
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&end) => end + 1,
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    assert!(start <= end && end <= len, "block outside the matrix");
    start..end
}

impl<'a, T: Copy> Mat<'a, T> {
    /// # Safety
    /// Every cell of `layout` from `ptr` must be aligned, readable and unchanged for `'a`.
    #[inline(always)]
    pub(crate) unsafe fn from_raw(ptr: *const T, layout: Layout) -> Self {
        Self { ptr, layout, borrow: PhantomData }
    }

    /// Rows of `cols` cells that start `stride` apart in `data`. They may overlap.
    #[inline(always)]
    pub fn row_major(data: &'a [T], rows: usize, cols: usize, stride: usize) -> Self {
        let layout = Layout::row_major_in(data.len(), rows, cols, stride);
        Self { ptr: data.as_ptr(), layout, borrow: PhantomData }
    }

    /// One value in every cell.
    #[inline(always)]
    pub fn repeated(value: &'a T, rows: usize, cols: usize) -> Self {
        Self { ptr: value, layout: Layout::new(rows, cols, 0, 0), borrow: PhantomData }
    }

    /// One row.
    #[inline(always)]
    pub fn vector(data: &'a [T]) -> Self {
        Self::row_major(data, 1, data.len(), 0)
    }

    #[inline(always)]
    pub fn layout(self) -> Layout {
        self.layout
    }

    #[inline(always)]
    pub fn rows(self) -> usize {
        self.layout.rows
    }

    #[inline(always)]
    pub fn cols(self) -> usize {
        self.layout.cols
    }

    /// The address of cell (i, j), which need not exist.
    #[inline(always)]
    pub(crate) fn address(self, i: usize, j: usize) -> *const T {
        self.ptr.wrapping_offset(self.layout.offset(i, j))
    }

    #[inline(always)]
    pub fn get(self, i: usize, j: usize) -> T {
        assert!(i < self.rows() && j < self.cols());
        // SAFETY: the cell is in the view.
        unsafe { *self.address(i, j) }
    }

    /// Row `i` of a view whose rows are contiguous.
    #[inline(always)]
    pub fn row(self, i: usize) -> &'a [T] {
        assert!(i < self.rows() && self.layout.has_contiguous_rows());
        match self.cols() {
            0 => &[],
            // SAFETY: the row's cells are adjacent and in the view.
            len => unsafe { std::slice::from_raw_parts(self.address(i, 0), len) },
        }
    }

    /// All cells as one slice, if they are adjacent and in row-major order.
    #[inline(always)]
    pub(crate) fn as_slice(self) -> Option<&'a [T]> {
        Some(Self { layout: self.layout.flattened()?, ..self }.row(0))
    }

    #[inline(always)]
    pub fn block(self, rows: impl RangeBounds<usize>, cols: impl RangeBounds<usize>) -> Self {
        let (rows, cols) = (within(rows, self.rows()), within(cols, self.cols()));
        let layout = Layout { rows: rows.len(), cols: cols.len(), ..self.layout };
        Self { ptr: self.address(rows.start, cols.start), layout, ..self }
    }

    #[inline(always)]
    pub fn transposed(self) -> Self {
        Self { layout: self.layout.transposed(), ..self }
    }

    #[inline(always)]
    pub fn transposed_if(self, condition: bool) -> Self {
        if condition { self.transposed() } else { self }
    }

    /// The columns in reverse order.
    #[inline(always)]
    pub(crate) fn mirrored(self) -> Self {
        let layout = Layout { col_stride: self.layout.col_stride.wrapping_neg(), ..self.layout };
        Self { ptr: self.address(0, self.cols().saturating_sub(1)), layout, ..self }
    }

    /// The four blocks that meet at cell (i, j), in reading order.
    #[inline(never)]
    pub(crate) fn quarters(self, i: usize, j: usize) -> [Self; 4] {
        [self.block(..i, ..j), self.block(..i, j..), self.block(i.., ..j), self.block(i.., j..)]
    }

    /// The same cells read as another type of the same size and alignment.
    #[inline(always)]
    pub fn cast<U: bytemuck::Pod>(self) -> Mat<'a, U>
    where
        T: bytemuck::Pod,
    {
        assert!(size_of::<T>() == size_of::<U>() && align_of::<T>() == align_of::<U>());
        Mat { ptr: self.ptr.cast(), layout: self.layout, borrow: PhantomData }
    }
}

impl<'a, T: Copy> MatMut<'a, T> {
    /// # Safety
    /// The cells of `layout` from `ptr` must be distinct, aligned, writable and otherwise unused for `'a`.
    #[inline(always)]
    pub unsafe fn from_raw(ptr: *mut T, layout: Layout) -> Self {
        Self::own(Mat { ptr, layout, borrow: PhantomData })
    }

    /// Private: callers in this module pass cells that they hold exclusively.
    #[inline(always)]
    fn own(cells: Mat<'a, T>) -> Self {
        Self(cells, PhantomData)
    }

    /// Rows of `cols` cells that start `stride` apart in `data`.
    #[inline(always)]
    pub fn row_major(data: &'a mut [T], rows: usize, cols: usize, stride: usize) -> Self {
        assert!(rows <= 1 || stride >= cols, "rows overlap");
        let layout = Layout::row_major_in(data.len(), rows, cols, stride);
        Self::own(Mat { ptr: data.as_mut_ptr(), layout, borrow: PhantomData })
    }

    /// One row.
    #[inline(always)]
    pub fn vector(data: &'a mut [T]) -> Self {
        let len = data.len();
        Self::row_major(data, 1, len, 0)
    }

    #[inline(always)]
    pub fn view(&self) -> Mat<'_, T> {
        self.0
    }

    #[inline(always)]
    pub(crate) fn into_view(self) -> Mat<'a, T> {
        self.0
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> MatMut<'_, T> {
        MatMut::own(self.0)
    }

    #[inline(always)]
    pub fn layout(&self) -> Layout {
        self.0.layout
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.0.rows()
    }

    #[inline(always)]
    pub fn cols(&self) -> usize {
        self.0.cols()
    }

    /// The address of cell (i, j), which need not exist.
    #[inline(always)]
    pub(crate) fn address(&mut self, i: usize, j: usize) -> *mut T {
        self.0.address(i, j).cast_mut()
    }

    #[inline(always)]
    pub fn get(&self, i: usize, j: usize) -> T {
        self.0.get(i, j)
    }

    #[inline(always)]
    pub fn set(&mut self, i: usize, j: usize, value: T) {
        assert!(i < self.rows() && j < self.cols());
        // SAFETY: the cell is in the view.
        unsafe { *self.address(i, j) = value }
    }

    /// Row `i` of a view whose rows are contiguous.
    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [T] {
        self.reborrow().into_row(i)
    }

    #[inline(always)]
    pub(crate) fn into_row(mut self, i: usize) -> &'a mut [T] {
        match self.0.row(i).len() {
            0 => &mut [],
            // SAFETY: `row` has checked that the cells are adjacent and in the view, which is consumed.
            len => unsafe { std::slice::from_raw_parts_mut(self.address(i, 0), len) },
        }
    }

    /// All cells as one slice, if they are adjacent and in row-major order.
    #[inline(always)]
    pub(crate) fn as_mut_slice(&mut self) -> Option<&mut [T]> {
        Some(MatMut::own(Mat { layout: self.layout().flattened()?, ..self.0 }).into_row(0))
    }

    #[inline(always)]
    pub fn block(&mut self, rows: impl RangeBounds<usize>, cols: impl RangeBounds<usize>) -> MatMut<'_, T> {
        self.reborrow().into_block(rows, cols)
    }

    #[inline(always)]
    pub(crate) fn into_block(self, rows: impl RangeBounds<usize>, cols: impl RangeBounds<usize>) -> Self {
        Self::own(self.0.block(rows, cols))
    }

    #[inline(always)]
    pub fn transposed(self) -> Self {
        Self::own(self.0.transposed())
    }

    #[inline(always)]
    pub fn transposed_if(self, condition: bool) -> Self {
        Self::own(self.0.transposed_if(condition))
    }

    /// The columns in reverse order.
    #[inline(always)]
    pub(crate) fn mirrored(self) -> Self {
        Self::own(self.0.mirrored())
    }

    /// The same cells as another type of the same size and alignment.
    #[inline(always)]
    pub fn cast<U: bytemuck::Pod>(self) -> MatMut<'a, U>
    where
        T: bytemuck::Pod,
    {
        MatMut::own(self.0.cast())
    }

    /// The rows before `i`, and the rest.
    #[inline(always)]
    pub(crate) fn split_rows(self, i: usize) -> (Self, Self) {
        (Self::own(self.0.block(..i, ..)), Self::own(self.0.block(i.., ..)))
    }

    /// The columns before `j`, and the rest.
    #[inline(always)]
    pub(crate) fn split_cols(self, j: usize) -> (Self, Self) {
        (Self::own(self.0.block(.., ..j)), Self::own(self.0.block(.., j..)))
    }

    /// The four blocks that meet at cell (i, j), in reading order.
    #[inline(never)]
    pub(crate) fn quarters(self, i: usize, j: usize) -> [Self; 4] {
        self.0.quarters(i, j).map(Self::own)
    }

    /// Two different rows, each as a vector.
    #[inline(always)]
    pub(crate) fn two_rows(&mut self, i: usize, j: usize) -> (MatMut<'_, T>, MatMut<'_, T>) {
        assert!(i != j);
        (MatMut::own(self.0.block(i..=i, ..)), MatMut::own(self.0.block(j..=j, ..)))
    }

    /// Blocks of at most `height` × `width` in reading order, each with the position of its first cell.
    #[inline]
    pub(crate) fn tiles(self, height: usize, width: usize) -> impl ExactSizeIterator<Item = (usize, usize, Self)> {
        let (rows, cols, height, width) = (self.rows(), self.cols(), height.max(1), width.max(1));
        let across = cols.div_ceil(width);
        (0..rows.div_ceil(height) * across).map(move |t| {
            let (i, j) = (t / across * height, t % across * width);
            (i, j, Self::own(self.0.block(i..i + height.min(rows - i), j..j + width.min(cols - j))))
        })
    }
}
