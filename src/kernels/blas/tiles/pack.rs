//! From cells to steps. Each byte of the residues has its own run of steps, and what lies past the cells is zero.

use super::registers::{SIDE, Step, TERMS};
use crate::element::Element;
use crate::kernels::simd::Simd;
use crate::kernels::zp::Zp;
use crate::view::Mat;

#[derive(Clone, Copy)]
pub(super) struct Packer<S: Simd> {
    pub zp: Zp<S, u32>,
    /// The bytes of a residue.
    pub digits: usize,
}

impl<S: Simd> Packer<S> {
    /// Numbers of that many bytes for the cells of row i from column j on.
    #[inline(always)]
    fn read<E: Element>(self, x: Mat<E>, i: usize, j: usize) -> S::V {
        let words = self.zp.s.read_words(cells_from(x, i, j));
        if self.digits < size_of::<E>() { self.zp.reduced(words) } else { words }
    }

    /// A line of a step holds the terms of one row.
    #[inline(always)]
    pub(super) fn rows<E: Element>(self, packed: &mut [Step], a: Mat<E>) {
        let (s, steps) = (self.zp.s, a.cols().div_ceil(TERMS));
        for i in 0..SIDE {
            for step in 0..steps {
                if size_of::<E>() == 1 {
                    s.write(&mut packed[step][i], s.read(cells_from(a, i, step * TERMS)));
                    continue;
                }
                for l in (0..TERMS).step_by(S::WORDS) {
                    let words = self.read(a, i, step * TERMS + l);
                    for digit in 0..self.digits {
                        let bytes = s.and(s.shr::<u32>(words, 8 * digit as u32), s.splat(0xff_u32));
                        s.write_words(&mut packed[digit * steps + step][i][l..][..S::WORDS], bytes);
                    }
                }
            }
        }
    }

    /// A line of a step holds four terms of 16 columns, column by column.
    #[inline(always)]
    pub(super) fn columns<E: Element>(self, packed: &mut [Step], b: Mat<E>) {
        let (s, steps) = (self.zp.s, b.rows().div_ceil(TERMS));
        for l in (0..steps * TERMS).step_by(4) {
            for j in [0, SIDE / 2] {
                let terms =
                    [self.read(b, l, j), self.read(b, l + 1, j), self.read(b, l + 2, j), self.read(b, l + 3, j)];
                for digit in 0..self.digits {
                    let mut line = s.zero();
                    for t in 0..4 {
                        let bytes = s.and(s.shr::<u32>(terms[t], 8 * digit as u32), s.splat(0xff_u32));
                        line = s.or(line, s.shl::<u32>(bytes, 8 * t as u32));
                    }
                    s.write(&mut packed[digit * steps + l / TERMS][j + l % TERMS / 4], line);
                }
            }
        }
    }
}

#[inline(always)]
fn cells_from<E: Element>(x: Mat<'_, E>, i: usize, j: usize) -> &[E] {
    if i < x.rows() && j < x.cols() { &x.row(i)[j..] } else { &[] }
}
