//! Sizes and strides, and exact answers to whether views share cells.

/// Where the cells of a matrix lie, in elements from cell (0, 0).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub rows: usize,
    pub cols: usize,
    pub row_stride: isize,
    pub col_stride: isize,
}

impl Layout {
    /// Strides that no cell depends on get a standard value, so that equal views have equal layouts.
    #[inline(always)]
    pub fn new(rows: usize, cols: usize, row_stride: isize, col_stride: isize) -> Self {
        let row_stride = if rows > 1 && cols > 0 { row_stride } else { 1 };
        let col_stride = if cols > 1 && rows > 0 { col_stride } else { 1 };
        Self { rows, cols, row_stride, col_stride }
    }

    /// Contiguous rows, checked to lie within `len` elements.
    #[inline(always)]
    pub(super) fn row_major_in(len: usize, rows: usize, cols: usize, stride: usize) -> Self {
        let layout = Self { rows, cols, row_stride: stride as isize, col_stride: 1 };
        assert!(layout.is_empty() || (rows - 1).saturating_mul(stride).saturating_add(cols) <= len);
        layout
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.rows == 0 || self.cols == 0
    }

    #[inline(always)]
    pub(crate) fn offset(self, i: usize, j: usize) -> isize {
        (i as isize).wrapping_mul(self.row_stride).wrapping_add((j as isize).wrapping_mul(self.col_stride))
    }

    #[inline(always)]
    pub fn transposed(self) -> Self {
        Self { rows: self.cols, cols: self.rows, row_stride: self.col_stride, col_stride: self.row_stride }
    }

    #[inline(always)]
    pub fn transposed_if(self, condition: bool) -> Self {
        if condition { self.transposed() } else { self }
    }

    #[inline(always)]
    pub(crate) fn has_contiguous_rows(self) -> bool {
        self.col_stride == 1 || self.cols <= 1
    }

    /// Whether walking down the columns is the better way through memory.
    #[inline(always)]
    pub(crate) fn is_column_major(self) -> bool {
        self.rows > 1 && (self.cols == 1 || self.row_stride.unsigned_abs() < self.col_stride.unsigned_abs())
    }

    /// The same cells as one contiguous row, if they form one.
    #[inline(always)]
    pub(crate) fn flattened(self) -> Option<Self> {
        let dense = self.has_contiguous_rows() && (self.rows <= 1 || self.row_stride == self.cols as isize);
        dense.then(|| Self { rows: 1, cols: self.rows * self.cols, row_stride: 1, col_stride: 1 })
    }

    /// Whether the sizes, the number of cells, and the bytes from the first cell to the last all fit `isize`.
    #[inline(always)]
    pub(crate) fn fits_address_space(self, element_bytes: usize) -> bool {
        let reach = |len: usize, stride: isize| len.saturating_sub(1).saturating_mul(stride.unsigned_abs());
        let span = reach(self.rows, self.row_stride).saturating_add(reach(self.cols, self.col_stride));
        let extent = span.saturating_add(1).saturating_mul(element_bytes);
        self.is_empty() || extent.max(self.rows.saturating_mul(self.cols)) <= isize::MAX as usize
    }

    /// Whether two positions name the same cell.
    #[inline(always)]
    pub fn repeats_a_cell(self) -> bool {
        let (rs, cs) = (self.row_stride.unsigned_abs(), self.col_stride.unsigned_abs());
        match (self.rows, self.cols) {
            (0, _) | (_, 0) | (1, 1) => false,
            (1, _) => cs == 0,
            (_, 1) => rs == 0,
            _ if rs == 0 || cs == 0 => true,
            (m, n) if rs >= cs.saturating_mul(n) || cs >= rs.saturating_mul(m) => false,
            (m, n) => {
                let g = bezout(rs as i128, cs as i128).0 as usize;
                cs / g < m && rs / g < n
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    Disjoint,
    /// The same cells in the same positions.
    Same,
    Partial,
}

/// The bytes that a view covers. Its layout must fit the address space, and its address be a multiple of the
/// alignment of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    address: usize,
    layout: Layout,
    element_bytes: usize,
    /// The addresses of the first byte and of the last, unless it is empty.
    first: usize,
    last: usize,
}

impl Region {
    #[inline(always)]
    pub fn new<T>(ptr: *const T, layout: Layout) -> Self {
        let (address, element_bytes) = (ptr.addr(), size_of::<T>());
        if layout.is_empty() {
            return Self { address, layout, element_bytes, first: usize::MAX, last: 0 };
        }
        let (down, across) = (layout.offset(layout.rows - 1, 0), layout.offset(0, layout.cols - 1));
        let at = |offset: isize| address.saturating_add_signed(offset * element_bytes as isize);
        let last = at(down.max(0) + across.max(0)).saturating_add(element_bytes - 1);
        Self { address, layout, element_bytes, first: at(down.min(0) + across.min(0)), last }
    }

    /// The steps from the lowest cell along each dimension, in bytes.
    #[inline(always)]
    fn terms(self) -> [Term; 2] {
        let Layout { rows, cols, row_stride, col_stride } = self.layout;
        let term = |len: usize, stride: isize| Term {
            step: stride.unsigned_abs() as i128 * self.element_bytes as i128,
            most: len as i128 - 1,
        };
        [term(rows, row_stride), term(cols, col_stride)]
    }

    #[inline(always)]
    pub fn overlap(&self, other: Self) -> Overlap {
        if self.last < other.first || other.last < self.first || self.layout.is_empty() || other.layout.is_empty() {
            Overlap::Disjoint
        } else if *self == other {
            Overlap::Same
        } else if self.reaches(other, other.last - self.first) {
            Overlap::Partial
        } else {
            Overlap::Disjoint
        }
    }

    #[inline(always)]
    pub(crate) fn meets_any(&self, others: &[Self]) -> bool {
        let is_near = |other: &Self| self.last >= other.first && other.last >= self.first;
        others.iter().any(|other| is_near(other) && self.meets(other))
    }

    #[inline(never)]
    fn meets(&self, other: &Self) -> bool {
        self.overlap(*other) != Overlap::Disjoint
    }

    /// Whether steps up from our first byte and down from the other's last, `distance` away, can meet.
    #[inline(never)]
    fn reaches(self, other: Self, distance: usize) -> bool {
        // Moving within the two cells is a fifth term, in units that divide every address and step.
        let unit = 1 << (self.address | other.address | self.element_bytes | other.element_bytes).trailing_zeros();
        let inside = Term { step: unit, most: (self.element_bytes + other.element_bytes) as i128 / unit - 2 };
        let mut terms = [Term::default(); 5];
        let mut count = 0;
        for term in self.terms().into_iter().chain(other.terms()).chain([inside]) {
            match terms[..count].iter_mut().find(|known| known.step == term.step) {
                _ if term.step == 0 || term.most == 0 => {}
                Some(known) => known.most += term.most,
                None => (terms[count], count) = (term, count + 1),
            }
        }
        for first in 0..count {
            let shortest = (first..count).min_by_key(|&t| terms[t].most).unwrap_or(first);
            terms.swap(first, shortest);
        }
        can_sum_to(&terms[..count], distance as i128 + 1 - unit)
    }
}

/// The multiples `0·step ..= most·step`.
#[derive(Clone, Copy, Default)]
struct Term {
    step: i128,
    most: i128,
}

/// Whether one multiple from each term can add up to `target`. Two terms are solved directly, which covers views with
/// equal strides; any more are tried in turn, shortest first, which costs no more than a pass over a view.
fn can_sum_to(terms: &[Term], target: i128) -> bool {
    let Some((first, rest)) = terms.split_first() else { return target == 0 };
    let rest_reach: i128 = rest.iter().map(|term| term.step * term.most).sum();
    let least = ((target - rest_reach).max(0) + first.step - 1) / first.step;
    let most = first.most.min(target.div_euclid(first.step));
    match rest {
        [] => least <= most,
        [second] => {
            let (g, inverse) = bezout(first.step, second.step);
            let period = second.step / g;
            let solution = (target / g % period) * inverse;
            target % g == 0 && least + (solution - least).rem_euclid(period) <= most
        }
        _ => (least..=most).any(|i| can_sum_to(rest, target - i * first.step)),
    }
}

/// g = gcd(a, b), and x with a·x ≡ g mod b.
fn bezout(mut a: i128, mut b: i128) -> (i128, i128) {
    let (mut x, mut next_x) = (1, 0);
    while b != 0 {
        (x, next_x) = (next_x, x - a / b * next_x);
        (a, b) = (b, a % b);
    }
    (a, x)
}
