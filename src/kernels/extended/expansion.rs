//! Double-double and quad-double arithmetic. A number is an expansion: N doubles that add up to it, largest first.
//!
//! Each part of a vector of numbers has its own register, so the error-free transformations run across lanes.
//! Part L is of order u^L, where u = 2^−53. A term of order L enters part L by an exact sum, whose error enters the
//! next part, and so on; only the last part rounds.

use crate::cpu::Cpu;
use crate::kernels::simd::{Lanes, MAX_BYTES, Simd, dispatch, prefetch};
use crate::view::{Mat, MatMut, Source};
use std::hint::black_box;

/// Products that are added between two carries. The parts drift out of order in between, which the error bound pays for.
const CARRY_EVERY: usize = 8;
/// The most lanes of any vector. Blocks of C that are cut at multiples of this waste none.
pub(crate) const LANES: usize = MAX_BYTES / 8;
const MAX_TILE_ROWS: usize = 4;

type Parts<S, const N: usize> = [<S as Lanes>::V; N];

#[derive(Clone, Copy)]
pub(super) struct Exact<S: Lanes> {
    s: S,
    /// −1, hidden from the compiler.
    minus_one: S::V,
}

impl<S: Lanes> Exact<S> {
    #[inline(always)]
    pub(super) fn new(s: S) -> Self {
        Self { s, minus_one: s.splat(black_box((-1.0_f64).to_bits())) }
    }

    /// a − b on a multiplier, which would otherwise idle on CPUs whose adders are separate.
    #[inline(always)]
    fn sub_aside(self, a: S::V, b: S::V) -> S::V {
        if size_of::<S::V>() > 8 { self.s.fma_f64(b, self.minus_one, a) } else { self.s.sub_f64(a, b) }
    }

    /// Knuth's rounded sum and its error.
    #[inline(always)]
    fn two_sum(self, a: S::V, b: S::V) -> [S::V; 2] {
        let s = self.s;
        let sum = s.add_f64(a, b);
        let b_part = s.sub_f64(sum, a);
        let a_part = self.sub_aside(sum, b_part);
        [sum, s.add_f64(self.sub_aside(a, a_part), self.sub_aside(b, b_part))]
    }

    /// Adds `term`, of this order, to all parts but the last, and returns what is left for that.
    #[inline(always)]
    pub(crate) fn cascade<const N: usize>(self, sum: &mut Parts<S, N>, order: usize, mut term: S::V) -> S::V {
        for level in 0..N - 1 {
            if level >= order {
                [sum[level], term] = self.two_sum(sum[level], term);
            }
        }
        term
    }

    /// sum += a·b, without the products of order N and above.
    #[inline(always)]
    fn add_product<const N: usize>(self, sum: &mut Parts<S, N>, a: Parts<S, N>, b: Parts<S, N>) {
        let s = self.s;
        let mut last = s.mul_f64(a[0], b[N - 1]);
        for i in 1..N {
            last = s.fma_f64(a[i], b[N - 1 - i], last);
        }
        for i in 0..N - 1 {
            for j in 0..N - 1 {
                if i + j < N - 1 {
                    let rounded = s.mul_f64(a[i], b[j]);
                    let error = s.fma_f64(a[i], b[j], s.neg_f64(rounded));
                    last = s.add_f64(last, self.cascade(sum, i + j + 1, error));
                    last = s.add_f64(last, self.cascade(sum, i + j, rounded));
                }
            }
        }
        sum[N - 1] = s.add_f64(sum[N - 1], last);
    }

    /// Moves weight toward the first part, without changing the sum.
    #[inline(always)]
    pub(crate) fn carry<const N: usize>(self, x: &mut Parts<S, N>) {
        for level in (1..N).rev() {
            [x[level - 1], x[level]] = self.two_sum(x[level - 1], x[level]);
        }
    }

    /// Puts the parts in order even after cancellation, which can cost one carry for each.
    #[inline(always)]
    fn normalise<const N: usize>(self, x: &mut Parts<S, N>) {
        for _ in 0..2 * N - 3 {
            self.carry(x);
        }
    }

    /// Long division, a double at a time, with one more for rounding.
    #[inline(always)]
    fn divide<const N: usize>(self, mut x: Parts<S, N>, y: Parts<S, N>) -> Parts<S, N> {
        let (s, mut quotient) = (self.s, [self.s.zero(); N]);
        for round in 0..=N {
            let mut digit = [s.zero(); N];
            digit[0] = s.div_f64(x[0], y[0]);
            let left = self.cascade(&mut quotient, 0, digit[0]);
            quotient[N - 1] = s.add_f64(quotient[N - 1], left);
            if round < N {
                digit[0] = s.neg_f64(digit[0]);
                self.add_product(&mut x, digit, y);
                self.normalise(&mut x);
            }
        }
        quotient
    }
}

/// Row `i` of `x` from column `j`, as far as a vector reaches, with the last cell repeated.
#[inline(always)]
pub(super) fn gather<S: Simd, const N: usize>(s: S, x: Mat<[f64; N]>, i: usize, j: usize) -> Parts<S, N> {
    assert!(i < x.rows() && j < x.cols());
    let (mut lanes, mut parts) = ([[0.0; LANES]; N], [s.zero(); N]);
    for lane in 0..S::BYTES / 8 {
        // SAFETY: the cell is in the view.
        let cell = unsafe { *x.address(i, (j + lane).min(x.cols() - 1)) };
        for part in 0..N {
            lanes[part][lane] = cell[part];
        }
    }
    for part in 0..N {
        parts[part] = s.read(&lanes[part]);
    }
    parts
}

#[inline(always)]
pub(super) fn scatter<S: Simd, const N: usize>(s: S, z: &mut MatMut<[f64; N]>, i: usize, j: usize, parts: Parts<S, N>) {
    let mut lanes = [[0.0; LANES]; N];
    for part in 0..N {
        s.write(&mut lanes[part], parts[part]);
    }
    for lane in 0..(S::BYTES / 8).min(z.cols() - j) {
        z.set(i, j + lane, std::array::from_fn(|part| lanes[part][lane]));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Add,
    Sub,
    Divide,
}

/// z = x op y, cell by cell.
pub(crate) fn apply<const N: usize>(cpu: Cpu, op: Op, z: MatMut<[f64; N]>, inputs: [Source<Mat<[f64; N]>>; 2]) {
    let turn = z.layout().is_column_major();
    let (mut z, inputs) = (z.transposed_if(turn), inputs.map(|x| x.map(|x| x.transposed_if(turn))));
    dispatch!(cpu, |s| {
        let exact = Exact::new(s);
        for i in 0..z.rows() {
            for j in (0..z.cols()).step_by(size_of_val(&s.zero()) / 8) {
                let mut x = gather(s, inputs[0].other().unwrap_or(z.view()), i, j);
                let y = gather(s, inputs[1].other().unwrap_or(z.view()), i, j);
                if op == Op::Divide {
                    x = exact.divide(x, y);
                } else {
                    for order in (0..N).rev() {
                        let left =
                            exact.cascade(&mut x, order, if op == Op::Sub { s.neg_f64(y[order]) } else { y[order] });
                        x[N - 1] = s.add_f64(x[N - 1], left);
                    }
                }
                exact.normalise(&mut x);
                scatter(s, &mut z, i, j, x);
            }
        }
    })
}

/// The greatest depth for [`multiply`]. A panel of B then takes 32 KiB at most.
pub(crate) const MAX_DEPTH: usize = 128;

/// C = ±A·B, plus C if `accumulate`. Each cell's rounding depends on its own terms alone, not on the shape of C.
pub(crate) fn multiply<const N: usize>(
    cpu: Cpu, c: MatMut<[f64; N]>, a: Mat<[f64; N]>, b: Mat<[f64; N]>, accumulate: bool, negate: bool,
) {
    assert!((a.rows(), a.cols(), b.cols()) == (c.rows(), b.rows(), c.cols()) && b.rows() <= MAX_DEPTH);
    dispatch!(cpu, |s| multiply_on(s, c, a, b, accumulate, negate))
}

/// The arithmetic is so much slower than memory that A is read where it lies.
#[inline(always)]
fn multiply_on<S: Simd, const N: usize>(
    s: S, mut c: MatMut<[f64; N]>, a: Mat<[f64; N]>, b: Mat<[f64; N]>, accumulate: bool, negate: bool,
) {
    // Enough independent sums to hide the latency, and few enough for the registers.
    let (exact, tile_rows) = (Exact::new(s), 2 * MAX_TILE_ROWS / N);
    let mut space = [const { std::mem::MaybeUninit::<S::V>::uninit() }; 4 * MAX_DEPTH];
    for j in (0..c.cols()).step_by(S::BYTES / 8) {
        for l in 0..b.rows() {
            for lane in (0..=S::BYTES / 8).step_by(8 / N) {
                prefetch(b.address(l + 12, j + lane));
            }
            for (part, value) in gather(s, b, l, j).into_iter().enumerate() {
                space[l * N + part].write(if negate { s.neg_f64(value) } else { value });
            }
        }
        // SAFETY: N vectors for each row of B have just been written.
        let panel = unsafe { std::slice::from_raw_parts(space.as_ptr().cast::<Parts<S, N>>(), b.rows()) };
        for i in (0..c.rows()).step_by(tile_rows) {
            // A short last tile repeats its last row.
            let (mut sums, mut cells) = ([[s.zero(); N]; MAX_TILE_ROWS], [a.address(i, 0); MAX_TILE_ROWS]);
            for r in 0..tile_rows {
                let row = (i + r).min(c.rows() - 1);
                cells[r] = a.address(row, 0);
                if accumulate {
                    sums[r] = gather(s, c.view(), row, j);
                }
            }
            let mut offset = 0;
            for group in panel.chunks(CARRY_EVERY) {
                for &b_parts in group {
                    for r in 0..tile_rows {
                        let mut a_parts = [s.zero(); N];
                        for part in 0..N {
                            // SAFETY: the row of A has a cell for each row of the panel.
                            a_parts[part] = s.splat(unsafe { (*cells[r].offset(offset))[part] }.to_bits());
                        }
                        exact.add_product(&mut sums[r], a_parts, b_parts);
                    }
                    offset = offset.wrapping_add(a.layout().col_stride);
                }
                for r in 0..tile_rows {
                    exact.carry(&mut sums[r]);
                }
            }
            let finished = sums;
            for r in 0..tile_rows.min(c.rows() - i) {
                let mut sum = finished[r];
                exact.normalise(&mut sum);
                scatter(s, &mut c, i + r, j, sum);
            }
        }
    }
}
