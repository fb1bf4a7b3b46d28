//! The steps of a remainder sequence on polynomials in cells: Euclid's kernel, and matrices by transforms.

use super::algebra::{Algebra, Cofactors, Pair, apply_by_products};
use super::coefficients::Working;
use super::convolution::{Convolution, Side, Sums};
use super::polys::{Polys, copy_of, trim, trimmed};
use super::product::product_len;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::poly::euclid::{Observer, PADDING, Padded};
use crate::runtime::Buffer;

impl<R: Working> Polys<'_, R> {
    /// [`Algebra::apply`]
    pub(super) fn apply_matrix(
        self, matrix: &Cofactors<Self>, pair: &mut Pair<Self>, others: &mut [Pair<Self>],
    ) -> Result<()> {
        let (entry_len, column_len) =
            (self.longest(matrix), self.longest(others).max(pair[0].len()).max(pair[1].len()));
        let (len, short) = (product_len(entry_len, column_len), entry_len.min(column_len));
        // Each transform serves at least two products.
        if !self.prefers_transforms(short + short / 2) || len > self.longest_transform() {
            return apply_by_products(self, matrix, pair, others);
        }
        let convolution = R::Convolution::new(self.ring, len, Sums { terms: 2 * short, pairs: 2 })?;
        let spectra = |side, a: &[R::Cell], b: &[R::Cell]| {
            Result::Ok([convolution.spectrum(self.cx, side, a)?, convolution.spectrum(self.cx, side, b)?])
        };
        let rows =
            [spectra(Side::Left, &matrix[0][0], &matrix[1][0])?, spectra(Side::Left, &matrix[0][1], &matrix[1][1])?];
        std::iter::once(pair).chain(others).try_for_each(|column| {
            let transformed = spectra(Side::Right, &column[0], &column[1])?;
            for (result, row) in column.iter_mut().zip(&rows) {
                *result = self.zeros(len)?;
                convolution.dot(self.cx, result, row, &transformed)?;
                trim(result);
            }
            Ok(())
        })
    }

    /// [`Algebra::euclid`]
    ///
    /// The cofactors ride below the remainders, as u·x^k + v for a k that they do not reach, so one pass updates all.
    pub(super) fn run_euclid(
        self, pair: &mut Pair<Self>, stop: usize, mut cofactors: Option<&mut Cofactors<Self>>, observer: Observer,
    ) -> Result<()> {
        let k = if cofactors.is_some() { pair[0].len() - stop } else { 0 };
        let room = (2 * k + pair[0].len()).next_multiple_of(PADDING) + 2 * PADDING;
        let mut cells = Buffer::<R::Cell>::zeroed(2 * room)?;
        let (first, second) = cells.split_at_mut(room);
        let [mut a, mut b] = [(first, &pair[0], k), (second, &pair[1], 0)].map(|(cells, remainder, one)| {
            cells[PADDING + one] = R::Cell::ONE;
            cells[PADDING + 2 * k..][..remainder.len()].copy_from_slice(remainder);
            Padded { cells, len: 2 * k + remainder.len() }
        });
        self.cx.advance(a.len * (pair[0].len() - stop))?;
        self.ring.euclid(&mut a, &mut b, 2 * k + stop, observer);
        for (row, Padded { cells, len }) in [a, b].into_iter().enumerate() {
            let part = |start: usize, end: usize| copy_of(trimmed(&cells[PADDING..][start..end]));
            pair[row] = part(2 * k, len.max(2 * k))?;
            if let Some([u, v]) = &mut cofactors {
                (u[row], v[row]) = (part(k, 2 * k)?, part(0, k)?);
            }
        }
        Ok(())
    }
}
