//! The loops: 32 packed rows of A stay in the L1 cache, and meet each panel of a block of B in the L2 cache.

use super::pack::Packer;
use super::registers::{Registers, SIDE, Step, Sums, TERMS};
use crate::cpu::Amx;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::transpose::{copy, with_contiguous_rows};
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut};
use bytemuck::cast_slice_mut;

/// The steps of all digits in a panel. A sum has at most their 1024 products of bytes, which stay below 2^26.
const PANEL_STEPS: usize = 16;
const MOST_PANELS: usize = 24;
const MOST_SUMS: usize = 7;

#[derive(Clone, Copy)]
pub(crate) struct Tiles {
    proof: Amx,
    /// The bytes of a residue.
    digits: usize,
}

impl Tiles {
    pub(crate) const GRAIN: (usize, usize) = (SIDE, SIDE);

    pub(crate) fn new(modulus: &Modulus) -> Option<Self> {
        Some(Self { proof: modulus.cpu().features.amx()?, digits: (modulus.p() - 1).ilog2() as usize / 8 + 1 })
    }

    /// Roughly the multiply-adds in a nanosecond: half the instruction's 1024 in each cycle.
    pub(crate) fn rate(self) -> f64 {
        1200.0 / (self.digits * self.digits) as f64
    }

    /// The terms of a pass.
    fn depth(self, k: usize) -> usize {
        k.min(PANEL_STEPS / self.digits * TERMS)
    }

    /// Bytes of packed A, of packed B, of the sums and of the staging area.
    fn workspace_parts<E>(self, n: usize, k: usize) -> [usize; 4] {
        let steps = self.depth(k).div_ceil(TERMS);
        let (panel, sums) = (self.digits * steps * size_of::<Step>(), (2 * self.digits - 1) * size_of::<Sums>());
        [panel, n.div_ceil(SIDE).min(MOST_PANELS) * panel, sums, steps * size_of::<Step>() * size_of::<E>()]
    }

    /// Bytes of workspace that suffice for any product of up to n columns and k terms.
    pub(crate) fn workspace_bytes<E>(self, n: usize, k: usize) -> usize {
        self.workspace_parts::<E>(n, k).iter().sum()
    }

    /// C = α·A·B + β·C. The other arguments are as for the packed product.
    pub(crate) fn multiply<E: Element>(
        self, modulus: &Modulus, c: MatMut<E>, factors: [Mat<E>; 2], scalars: Scalars, workspace: &mut [u8],
        advance: &dyn Fn(usize) -> Result<()>,
    ) -> Result<()> {
        dispatch!(modulus.cpu(), |s| self.multiply_on(s, (modulus, scalars), c, factors, workspace, advance))
    }

    #[inline(always)]
    fn multiply_on<S: Simd, E: Element>(
        self, s: S, (modulus, scalars): (&Modulus, Scalars), mut c: MatMut<E>, [a, b]: [Mat<E>; 2],
        mut workspace: &mut [u8], advance: &dyn Fn(usize) -> Result<()>,
    ) -> Result<()> {
        assert!(const { S::BYTES == MAX_BYTES });
        let (digits, (m, k), zp) = (self.digits, (a.rows(), a.cols()), Zp::<S, u32>::new(s, modulus));
        let [rows, panels, sums, staging] =
            self.workspace_parts::<E>(c.cols(), k).map(|len| workspace.split_off_mut(..len).expect("enough workspace"));
        let (rows, panels): (&mut [Step], &mut [Step]) = (cast_slice_mut(rows), cast_slice_mut(panels));
        let (sums, staging): (&mut [Sums], &mut [E]) = (cast_slice_mut(sums), cast_slice_mut(staging));
        let (packer, mut finish) = (Packer { zp, digits }, Finish::new(zp, modulus, scalars));
        for l in (0..k).step_by(self.depth(k)) {
            let terms = l..k.min(l + self.depth(k));
            let steps = terms.len().div_ceil(TERMS);
            for (_, first, c) in c.reborrow().tiles(m, MOST_PANELS * SIDE) {
                let (b, n) = (b.block(terms.clone(), first..first + c.cols()), c.cols());
                for (panel, j) in panels.chunks_exact_mut(digits * steps).zip((0..n).step_by(SIDE)) {
                    packer.columns(panel, with_contiguous_rows(b.block(.., j..n.min(j + SIDE)), staging));
                }
                for (i, _, c) in c.tiles(SIDE, n) {
                    let work = c.rows() * n * terms.len();
                    packer.rows(rows, with_contiguous_rows(a.block(i..i + c.rows(), terms.clone()), staging));
                    let mut registers = Registers::new(self.proof);
                    for ((_, _, c), panel) in c.tiles(SIDE, SIDE).zip(panels.chunks_exact(digits * steps)) {
                        for (power, sums) in sums.iter_mut().enumerate() {
                            let digits_of_a = (power + 1).saturating_sub(digits)..digits.min(power + 1);
                            let pair = |d: usize| rows[d * steps..][..steps].iter().zip(&panel[(power - d) * steps..]);
                            registers.multiply(sums, digits_of_a.flat_map(pair));
                        }
                        finish.update(c, sums, staging);
                    }
                    drop(registers);
                    advance(work)?;
                }
            }
            finish.beta = Some(zp.factor(modulus, 1));
        }
        Ok(())
    }
}

struct Finish<S: Simd> {
    zp: Zp<S, u32>,
    /// α times the powers of 256.
    weights: [Factor<S>; MOST_SUMS],
    /// Unless it is 0.
    beta: Option<Factor<S>>,
}

impl<S: Simd> Finish<S> {
    #[inline(always)]
    fn new(zp: Zp<S, u32>, modulus: &Modulus, Scalars { mut alpha, beta }: Scalars) -> Self {
        let mut weights = [zp.factor(modulus, beta); MOST_SUMS];
        let beta = (beta != 0).then_some(weights[0]);
        for weight in &mut weights {
            (*weight, alpha) = (zp.factor(modulus, alpha), modulus.reduce(alpha << 8));
        }
        Self { zp, weights, beta }
    }

    /// c = α·Σ sums·256^power + β·c, for one block.
    #[inline(always)]
    fn update<E: Element>(&self, c: MatMut<E>, sums: &[Sums], staging: &mut [E]) {
        if c.layout().has_contiguous_rows() {
            return self.update_rows(c, sums);
        }
        let mut staged = MatMut::row_major(staging, c.rows(), c.cols(), SIDE);
        if self.beta.is_some() {
            copy(staged.reborrow(), c.view());
        }
        self.update_rows(staged.reborrow(), sums);
        copy(c, staged.view());
    }

    #[inline(always)]
    fn update_rows<E: Element>(&self, mut c: MatMut<E>, sums: &[Sums]) {
        let (zp, s) = (self.zp, self.zp.s);
        for i in 0..c.rows() {
            for (v, cells) in c.row_mut(i).chunks_mut(S::WORDS).enumerate() {
                let mut total = match self.beta {
                    Some(beta) => zp.mul(s.read_words(cells), beta),
                    None => s.zero(),
                };
                for (sums, &weight) in sums.iter().zip(&self.weights) {
                    total = zp.add(total, zp.mul(s.read(&sums[i][v * S::WORDS..][..S::WORDS]), weight));
                }
                s.write_words(cells, total);
            }
        }
    }
}
