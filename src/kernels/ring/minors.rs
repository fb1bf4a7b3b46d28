//! Determinants of up to 4 rows by Laplace's expansion, which needs no pivots and no inverse.

/// The most rows.
pub(crate) const MAX_EXPANDED: usize = 4;

/// Arithmetic on one residue, or on a vector of them.
pub(crate) trait Expansion: Copy {
    type X: Copy;

    /// The determinant of two rows.
    fn minor(self, top: [Self::X; 2], bottom: [Self::X; 2]) -> Self::X;
    fn dot<const N: usize>(self, x: [Self::X; N], y: [Self::X; N]) -> Self::X;
}

/// The determinant of the row-major `cells`, which are not empty.
#[inline(always)]
pub(crate) fn expand<R: Expansion>(ring: R, cells: &[R::X]) -> R::X {
    // The minor of rows i and i + 1 in columns j and k. Exchanging those gives a cofactor its sign.
    macro_rules! minors {
        ($n:literal, $i:literal: $($j:literal $k:literal),*) => {
            [$(ring.minor([cells[$i * $n + $j], cells[$i * $n + $k]], [cells[$i * $n + $n + $j], cells[$i * $n + $n + $k]])),*]
        };
    }
    match *cells {
        [only] => only,
        [a, b, c, d] => ring.minor([a, b], [c, d]),
        [a, b, c, _, _, _, _, _, _] => ring.dot([a, b, c], minors!(3, 1: 1 2, 2 0, 0 1)),
        _ => {
            assert!(cells.len() == MAX_EXPANDED * MAX_EXPANDED);
            ring.dot(minors!(4, 0: 0 1, 0 2, 0 3, 1 2, 1 3, 2 3), minors!(4, 2: 2 3, 3 1, 1 2, 0 3, 2 0, 0 1))
        }
    }
}
