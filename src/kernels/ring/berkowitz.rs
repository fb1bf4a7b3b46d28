//! Characteristic polynomials of a few rows by Berkowitz's method, which needs no pivots and no inverse.

/// The most rows. The time grows with their fourth power.
pub(crate) const MAX_BORDERED: usize = 8;

/// The arithmetic of a commutative ring, whose default element is 0.
pub(crate) trait Sums: Copy {
    type X: Copy + Default + From<u8>;

    /// first − Σ x·y
    fn less_products(self, first: Self::X, terms: impl Iterator<Item = (Self::X, Self::X)>) -> Self::X;
    /// Σ x·y
    fn products(self, terms: impl Iterator<Item = (Self::X, Self::X)>) -> Self::X;
}

/// The coefficients of det(x·I − A) for n rows, the leading one first.
#[inline(always)]
pub(crate) fn coefficients<R: Sums>(ring: R, n: usize, a: impl Fn(usize, usize) -> R::X) -> [R::X; MAX_BORDERED + 1] {
    // With a constant size, no loops are left.
    match n {
        2 => by_borders::<R, 2>(ring, 2, a),
        3 => by_borders::<R, 3>(ring, 3, a),
        4 => by_borders::<R, 4>(ring, 4, a),
        _ => by_borders::<R, MAX_BORDERED>(ring, n, a),
    }
}

/// If a block M is bordered by a row r, a column c and a corner d, its polynomial is multiplied by the series
/// x − d − r·c/x − r·M·c/x² − …
#[inline(always)]
fn by_borders<R: Sums, const N: usize>(
    ring: R, n: usize, cell: impl Fn(usize, usize) -> R::X,
) -> [R::X; MAX_BORDERED + 1] {
    let (mut a, mut f) = ([[R::X::default(); N]; N], [R::X::default(); MAX_BORDERED + 1]);
    for (i, row) in a[..n].iter_mut().enumerate() {
        row[..n].iter_mut().enumerate().for_each(|(j, place)| *place = cell(i, j));
    }
    f[0] = 1.into();
    macro_rules! borders {
        ($($k:literal)*) => {$(
            if const { $k < N } && $k < n {
                add_border::<R, N, $k>(ring, &mut f, &a);
            }
        )*};
    }
    borders!(0 1 2 3 4 5 6 7);
    f
}

/// From the polynomial of the first K rows to that of one more.
#[inline(always)]
fn add_border<R: Sums, const N: usize, const K: usize>(ring: R, f: &mut [R::X; MAX_BORDERED + 1], a: &[[R::X; N]; N]) {
    let (mut series, mut column) = ([a[K][K]; N], std::array::from_fn::<_, K, _>(|i| a[i][K]));
    for (power, term) in series[1..=K].iter_mut().enumerate() {
        if power > 0 {
            let before = column;
            for (cell, row) in column.iter_mut().zip(a) {
                *cell = ring.products((0..K).map(|j| (row[j], before[j])));
            }
        }
        *term = ring.products((0..K).map(|j| (a[K][j], column[j])));
    }
    for t in (1..K + 2).rev() {
        f[t] = ring.less_products(f[t], (0..t).map(|j| (f[j], series[t - 1 - j])));
    }
}
