//! The reduced echelon form mod 2 or 3, and what is read off it without unpacking more than the answer.

use super::planes::{Line, Planes, put, set_bits};
use crate::blas::Scalars;
use crate::element::Element;
use crate::error::{Error, Result};
use crate::kernels::blas::bits::digits::{negated, support};
use crate::kernels::blas::bits::{self, STAGED_ROWS, STRIP, WORDS};
use crate::modulus::Modulus;
use crate::ring::traits::DirectEchelon;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut};

type Fill<'a, const P: usize> = &'a dyn Fn(usize, usize, usize, &mut [Line<P>]);

pub(super) struct BitEchelon<const P: usize> {
    /// [A B], where B starts in a word of its own. Only its columns without a pivot are reduced.
    planes: Planes<P>,
    /// For each word of A, its pivot columns, and the row of the first.
    panels: Vec<(u64, usize)>,
    pivots: Vec<usize>,
}

/// Transposes a square of bits, by exchanging ever smaller blocks.
fn transpose(square: &mut [u64; 64]) {
    #[inline(always)]
    fn exchange<const SIDE: usize>(square: &mut [u64; 64]) {
        let mask = u64::MAX / ((1 << SIDE) + 1);
        for block in square.chunks_exact_mut(2 * SIDE) {
            let (upper, lower) = block.split_at_mut(SIDE);
            for (x, y) in upper.iter_mut().zip(lower) {
                let moved = (*x >> SIDE ^ *y) & mask;
                (*x, *y) = (*x ^ moved << SIDE, *y ^ moved);
            }
        }
    }
    exchange::<32>(square);
    exchange::<16>(square);
    exchange::<8>(square);
    exchange::<4>(square);
    exchange::<2>(square);
    exchange::<1>(square);
}

impl<const P: usize> BitEchelon<P> {
    pub(super) fn of<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>, b: Mat<E>) -> Result<Self> {
        let mut planes = Planes::of(cx, modulus, [a, b])?;
        let panels = planes.reduce(cx, a.cols())?;
        let pivots = panels.iter().enumerate().flat_map(|(w, panel)| set_bits(panel.0).map(move |j| 64 * w + j));
        let pivots = cx.collect(pivots)?;
        for w in 0..b.cols().div_ceil(64) {
            let residue = (pivots.len()..a.rows()).fold(0, |any, i| any | support(planes.get(i, panels.len() + w)));
            if let Some(side) = set_bits(residue).next() {
                return Err(Error::inconsistent(64 * w + side));
            }
        }
        Ok(Self { planes, panels, pivots })
    }

    /// Writes blocks of `z` of the given `heights`, at most [`STAGED_ROWS`] each. `fill` gets a block's number, its first
    /// row, the first word of a strip, and its lines, which are zero. Memory runs out only before the first write.
    fn write<E: Element>(
        &self, cx: &Context, mut z: MatMut<E>, heights: &mut dyn Iterator<Item = usize>, fill: Fill<P>,
    ) -> Result<()> {
        let mut staging = Buffer::zeroed(if z.layout().has_contiguous_rows() { 0 } else { STAGED_ROWS * STRIP })?;
        let mut first = 0;
        for (number, height) in heights.enumerate().filter(|&(_, height)| height > 0) {
            for (_, j, block) in z.block(first..first + height, ..).tiles(height, STRIP) {
                let (mut lines, cells) = ([[[0; WORDS]; P]; STAGED_ROWS], height * block.cols());
                fill(number, first, j / 64, &mut lines[..height]);
                bits::unpack(&self.planes.modulus, block, &lines, Scalars::PLAIN, &mut staging);
                cx.advance(cells)?;
            }
            first += height;
        }
        Ok(())
    }
}

/// The bits of word w that lie within n columns.
fn within(w: usize, n: usize) -> u64 {
    u64::MAX >> (64 * (w + 1)).saturating_sub(n)
}

impl<E: Element, const P: usize> DirectEchelon<E> for BitEchelon<P> {
    fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    fn write_rows(&self, cx: &Context, z: MatMut<E>) -> Result<()> {
        let heights = &mut self.panels.iter().map(|panel| panel.0.count_ones() as usize);
        self.write(cx, z, heights, &|_, first, start, lines| {
            let free: [u64; WORDS] = std::array::from_fn(|w| self.panels.get(start + w).map_or(0, |panel| !panel.0));
            for ((line, source), &j) in
                lines.iter_mut().zip(&self.planes.strip(start / WORDS)[first..]).zip(&self.pivots[first..])
            {
                *line = source.map(|plane| std::array::from_fn(|w| plane[w] & free[w]));
                if j / STRIP == start / WORDS {
                    line[0][j % STRIP / 64] |= 1 << (j % 64);
                }
            }
        })
    }

    fn write_nullspace(&self, cx: &Context, z: MatMut<E>) -> Result<()> {
        let n = z.cols();
        let free = |w: usize| !self.panels[w].0 & within(w, n);
        let heights = &mut (0..self.panels.len()).map(|w| free(w).count_ones() as usize);
        self.write(cx, z, heights, &|own, _, start, lines| {
            // A row is zero before its pivot, so later words add nothing.
            for (w, &(columns, first)) in self.panels.iter().enumerate().take(own + 1).skip(start).take(WORDS) {
                for q in 0..if columns == 0 { 0 } else { P } {
                    let mut square = [0; 64];
                    set_bits(columns).zip(first..).for_each(|(j, i)| square[j] = negated(self.planes.get(i, own))[q]);
                    transpose(&mut square);
                    lines.iter_mut().zip(set_bits(free(own))).for_each(|(line, j)| line[q][w - start] = square[j]);
                }
                if w == own {
                    lines.iter_mut().zip(set_bits(free(own))).for_each(|(line, j)| line[0][w - start] |= 1 << j);
                }
            }
        })
    }

    fn write_solution(&self, cx: &Context, x: MatMut<E>) -> Result<()> {
        let (n, words) = (x.rows(), x.cols().div_ceil(64));
        let heights = &mut (0..self.panels.len()).map(|w| within(w, n).count_ones() as usize);
        self.write(cx, x, heights, &|number, _, start, lines| {
            let (columns, first) = self.panels[number];
            for (j, i) in set_bits(columns).zip(first..) {
                for w in start..words.min(start + WORDS) {
                    put(&mut lines[j], w - start, self.planes.get(i, self.panels.len() + w));
                }
            }
        })
    }
}
