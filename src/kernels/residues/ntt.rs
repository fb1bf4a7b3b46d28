//! Number-theoretic transforms modulo primes q below 2^30.
//!
//! A transform descends the tree of factors of x^n − 1. Node k has the modulus x^len − w², where w is twiddle k, and
//! its children 2k and 2k + 1 have x^(len/2) ∓ w. The descent stops at polynomials of one vector, which are multiplied
//! by the schoolbook method. So no butterfly moves data between lanes, and the tables are short.
//!
//! Values are kept below 4q on the way down and below 2q on the way up (Harvey). Slices are whole, aligned vectors.

use crate::cpu::Cpu;
use crate::kernels::simd::{Lanes, MAX_BYTES, Simd, dispatch};
use crate::modulus::inverse_mod_word;
use bytemuck::cast_slice_mut;
use std::mem::MaybeUninit;

/// A residue w, and ⌊w·2^32 / q⌋.
pub(crate) type Constant = [u32; 2];
/// A root of unity and its inverse.
pub(crate) type Twiddle = [Constant; 2];

#[derive(Clone, Copy)]
pub(crate) struct Prime {
    pub q: u32,
    /// 1/q mod 2^32
    pub inverse: u32,
    /// 2^32 mod q
    pub radix: Constant,
    /// 1/q
    pub reciprocal: f32,
    /// Generates the roots of unity whose order is a power of two.
    root: u32,
}

impl Prime {
    pub(crate) const fn new(q: u32) -> Self {
        assert!(q < 1 << 30);
        let radix = (1 << 32) % q as u64;
        let radix = [radix as u32, ((radix << 32) / q as u64) as u32];
        let mut prime =
            Self { q, inverse: inverse_mod_word(q as u64) as u32, radix, reciprocal: 1.0 / q as f32, root: 0 };
        let mut non_residue = 3;
        while prime.pow(non_residue, q / 2) == 1 {
            non_residue += 1;
        }
        prime.root = prime.pow(non_residue, q >> (q - 1).trailing_zeros());
        prime
    }

    /// x·w mod q, for any x.
    #[inline]
    pub(crate) const fn mul(&self, x: u32, [w, quotient]: Constant) -> u32 {
        let estimate = ((x as u64 * quotient as u64) >> 32) as u32;
        let r = x.wrapping_mul(w).wrapping_sub(estimate.wrapping_mul(self.q));
        if r >= self.q { r - self.q } else { r }
    }

    /// For reduced w. The division of w·2^32 less its residue is exact, so it can be done mod 2^32.
    #[inline]
    pub(crate) const fn constant(&self, w: u32) -> Constant {
        [w, self.mul(w, self.radix).wrapping_neg().wrapping_mul(self.inverse)]
    }

    /// For reduced w ≠ 0.
    #[inline]
    pub(crate) const fn negated(&self, [w, quotient]: Constant) -> Constant {
        [self.q - w, !quotient]
    }

    pub(crate) const fn pow(&self, base: u32, exponent: u32) -> u32 {
        let (base, mut result, mut bit) = (self.constant(base % self.q), 1, 32 - exponent.leading_zeros());
        while bit > 0 {
            bit -= 1;
            result = self.mul(result, self.constant(result));
            if exponent >> bit & 1 == 1 {
                result = self.mul(result, base);
            }
        }
        result
    }

    /// The twiddles for transforms of up to twice as many vectors as the table's length, which is a power of two.
    pub(crate) const fn fill_twiddles(&self, table: &mut [Twiddle]) {
        table[0] = [self.constant(1); 2];
        let mut done = 1;
        while done < table.len() {
            assert!((self.q as usize - 1).is_multiple_of(4 * done), "the prime lacks this root of unity");
            let step = self.constant(self.pow(self.root, (1 << (self.q - 1).trailing_zeros()) / (4 * done as u32)));
            let mut k = 0;
            while k < done {
                let twiddle = self.constant(self.mul(table[k][0][0], step));
                table[done + k][0] = twiddle;
                table[2 * done - 1 - k][1] = self.negated(twiddle);
                k += 1;
            }
            done *= 2;
        }
    }
}

/// A prime spread over the lanes.
#[derive(Clone, Copy)]
pub(crate) struct Spread<S: Simd> {
    s: S,
    q: S::V,
    twice: S::V,
    inverse: S::V,
}

impl<S: Simd> Spread<S> {
    #[inline(always)]
    pub(crate) fn new(s: S, prime: &Prime) -> Self {
        Self { s, q: s.splat(prime.q), twice: s.splat(2 * prime.q), inverse: s.splat(prime.inverse) }
    }

    #[inline(always)]
    pub(crate) fn spread(self, constant: &Constant) -> [S::V; 2] {
        [self.s.splat(constant[0]), self.s.splat(constant[1])]
    }

    /// From below 4q to below 2q.
    #[inline(always)]
    pub(crate) fn shrink(self, x: S::V) -> S::V {
        self.s.min::<u32>(x, self.s.sub::<u32>(x, self.twice))
    }

    /// From below 2q to below q.
    #[inline(always)]
    pub(crate) fn settle(self, x: S::V) -> S::V {
        self.s.min::<u32>(x, self.s.sub::<u32>(x, self.q))
    }

    /// x·w below 2q, for any x.
    #[inline(always)]
    pub(crate) fn mul(self, x: S::V, [w, quotient]: [S::V; 2]) -> S::V {
        let s = self.s;
        s.sub::<u32>(s.mul_lo::<u32>(x, w), s.mul_lo::<u32>(s.mul_wide::<u32>(x, quotient)[1], self.q))
    }

    /// A 64-bit number over 2^32, from its halves, the high one below 4q. The result is below 3q (Montgomery).
    #[inline(always)]
    pub(crate) fn divide_by_radix(self, [low, high]: [S::V; 2]) -> S::V {
        let s = self.s;
        let [_, excess] = s.mul_wide::<u32>(s.mul_lo::<u32>(low, self.inverse), self.q);
        s.add::<u32>(self.shrink(high), s.sub::<u32>(self.q, excess))
    }

    #[inline(always)]
    fn down(self, x: S::V, y: S::V, w: [S::V; 2]) -> [S::V; 2] {
        let (s, x, y) = (self.s, self.shrink(x), self.mul(y, w));
        [s.add::<u32>(x, y), s.sub::<u32>(s.add::<u32>(x, self.twice), y)]
    }

    #[inline(always)]
    fn up(self, x: S::V, y: S::V, w: [S::V; 2]) -> [S::V; 2] {
        let s = self.s;
        [self.shrink(s.add::<u32>(x, y)), self.mul(s.sub::<u32>(s.add::<u32>(x, self.twice), y), w)]
    }
}

/// What [`Butterflies::multiply`] does to z.
#[derive(Clone, Copy)]
pub(crate) enum Pointwise<'a> {
    Square,
    SquareTimesX,
    Times(&'a [u32]),
    /// z must be below 2q.
    AddProduct(&'a [u32], &'a [u32]),
}

impl Pointwise<'_> {
    /// The same on operands that start `cells` later.
    #[inline]
    pub(crate) fn skip(self, cells: usize) -> Self {
        match self {
            Self::Times(y) => Self::Times(&y[cells..]),
            Self::AddProduct(x, y) => Self::AddProduct(&x[cells..], &y[cells..]),
            square => square,
        }
    }
}

/// Leaves that are laid out before any is multiplied, so that the shifted loads do not wait for the stores.
const BATCH: usize = 8;

/// A batch of leaves, each as the three vectors w·x, x and y.
#[repr(align(64))]
struct Staging([MaybeUninit<u8>; 3 * BATCH * MAX_BYTES]);

/// The steps of transforms modulo one prime.
#[derive(Clone, Copy)]
pub(crate) struct Butterflies<'a> {
    pub cpu: Cpu,
    pub prime: &'a Prime,
    pub twiddles: &'a [Twiddle],
}

impl Butterflies<'_> {
    /// Descends `levels` levels from `node`.
    pub(crate) fn descend(&self, data: &mut [u32], node: usize, levels: u32) {
        dispatch!(self.cpu, |s| self.walk::<_, false>(s, data, node, levels))
    }

    /// Undoes [`Self::descend`], but for a factor of 2 for each level.
    pub(crate) fn ascend(&self, data: &mut [u32], node: usize, levels: u32) {
        dispatch!(self.cpu, |s| self.walk::<_, true>(s, data, node, levels))
    }

    #[inline(always)]
    fn walk<S: Simd, const UP: bool>(&self, s: S, data: &mut [u32], node: usize, levels: u32) {
        let (field, data) = (Spread::new(s, self.prime), cast_slice_mut::<u32, S::V>(data));
        let (odd, passes) = (levels % 2, levels / 2);
        if odd == 1 && !UP {
            self.one_level::<S, UP>(field, data, node);
        }
        for pass in 0..passes {
            let depth = odd + 2 * if UP { passes - 1 - pass } else { pass };
            match data.len() >> depth {
                4 if const { S::WORDS > 2 } => self.two_levels::<S, UP>(field, data, node << depth, 1),
                len => self.two_levels::<S, UP>(field, data, node << depth, len / 4),
            }
        }
        if odd == 1 && UP {
            self.one_level::<S, UP>(field, data, node);
        }
    }

    #[inline(always)]
    fn one_level<S: Simd, const UP: bool>(&self, field: Spread<S>, data: &mut [S::V], node: usize) {
        let w = field.spread(&self.twiddles[node][usize::from(UP)]);
        let (low, high) = data.split_at_mut(data.len() / 2);
        for (x, y) in low.iter_mut().zip(high) {
            [*x, *y] = if UP { field.up(*x, *y, w) } else { field.down(*x, *y, w) };
        }
    }

    /// Two levels below each of the nodes from `first` on, which have 4·`quarter` vectors each.
    #[inline(always)]
    fn two_levels<S: Simd, const UP: bool>(&self, field: Spread<S>, data: &mut [S::V], first: usize, quarter: usize) {
        let (side, nodes) = (usize::from(UP), data.len() >> (4 * quarter).trailing_zeros());
        let (parents, children) = (&self.twiddles[first..][..nodes], &self.twiddles[2 * first..][..2 * nodes]);
        assert!(4 * quarter * nodes == data.len());
        for (k, (parent, children)) in parents.iter().zip(children.as_chunks::<2>().0).enumerate() {
            let w = field.spread(&parent[side]);
            let (left, right) = (field.spread(&children[0][side]), field.spread(&children[1][side]));
            for i in 0..quarter {
                // SAFETY: the four vectors lie in node k, which the assertion puts inside `data`.
                unsafe {
                    let at = data.as_mut_ptr().add(4 * quarter * k + i);
                    let [mut a, mut b, mut c, mut d] =
                        [*at, *at.add(quarter), *at.add(2 * quarter), *at.add(3 * quarter)];
                    if UP {
                        ([a, b], [c, d]) = (field.up(a, b, left), field.up(c, d, right));
                        ([a, c], [b, d]) = (field.up(a, c, w), field.up(b, d, w));
                    } else {
                        ([a, c], [b, d]) = (field.down(a, c, w), field.down(b, d, w));
                        ([a, b], [c, d]) = (field.down(a, b, left), field.down(c, d, right));
                    }
                    [*at, *at.add(quarter), *at.add(2 * quarter), *at.add(3 * quarter)] = [a, b, c, d];
                }
            }
        }
    }

    /// z = α·z + β·x, below 2q.
    pub(crate) fn mix(&self, z: &mut [u32], alpha: Constant, x: &[u32], beta: Constant) {
        dispatch!(self.cpu, |s| {
            let field = Spread::new(s, self.prime);
            let (alpha, beta) = (field.spread(&alpha), field.spread(&beta));
            for (z, &x) in cast_slice_mut(z).iter_mut().zip(bytemuck::cast_slice(x)) {
                *z = field.shrink(s.add::<u32>(field.mul(*z, alpha), field.mul(x, beta)));
            }
        })
    }

    /// Multiplies an even number of leaves, from the first of the tree on. Products come divided by 2^32, below 2q.
    pub(crate) fn multiply(&self, z: &mut [u32], op: Pointwise) {
        dispatch!(self.cpu, |s| self.multiply_on(s, z, op))
    }

    #[inline(always)]
    fn multiply_on<S: Simd>(&self, s: S, z: &mut [u32], op: Pointwise) {
        let (field, len, z) = (Spread::new(s, self.prime), z.len(), z.as_mut_ptr());
        let (x, y) = match op {
            Pointwise::Square | Pointwise::SquareTimesX => (z.cast_const(), z.cast_const()),
            Pointwise::Times(y) => (z.cast_const(), y[..len].as_ptr()),
            Pointwise::AddProduct(x, y) => (x[..len].as_ptr(), y[..len].as_ptr()),
        };
        let accumulate = matches!(op, Pointwise::AddProduct(..));
        let mut staging = Staging([MaybeUninit::uninit(); _]);
        let staging = staging.0.as_mut_ptr().cast::<u32>();
        // A factor x shifts every load once more. The compiler would choose between two addresses for each of them.
        let shift = std::hint::black_box(usize::from(matches!(op, Pointwise::SquareTimesX)));
        for (batch, twiddles) in self.twiddles[..len / S::WORDS / 2].chunks(BATCH / 2).enumerate() {
            let start = batch * BATCH * S::WORDS;
            // SAFETY: x, y and z hold two leaves for each twiddle. The staging area holds a batch, and is written by
            // the first loop wherever the second reads it.
            unsafe {
                for (pair, twiddle) in twiddles.iter().enumerate() {
                    let w = field.spread(&twiddle[0]);
                    for side in 0..2 {
                        let at = start + (2 * pair + side) * S::WORDS;
                        let slot = staging.add(3 * (2 * pair + side) * S::WORDS);
                        let (x, y) = (s.load(x.add(at)), s.load(y.add(at)));
                        // The moduli of two neighbours are x^WORDS − w and x^WORDS + w.
                        let wrapped = field.settle(field.mul(x, w));
                        s.store(slot, if side == 0 { wrapped } else { s.sub::<u32>(field.q, wrapped) });
                        s.store(slot.add(S::WORDS), field.settle(field.shrink(x)));
                        s.store(slot.add(2 * S::WORDS), field.settle(field.shrink(y)));
                    }
                }
                for leaf in 0..2 * twiddles.len() {
                    let (z, at) = (z.add(start + leaf * S::WORDS), (3 * leaf + 1) * S::WORDS);
                    let (x, y) = (staging.add(at - shift), staging.add(at + S::WORDS));
                    // At most 16 products of at most q² fit 64 bits, with a high half below 4q.
                    let (mut sums, mut odd) = ([s.zero(); 2], s.load(x.add(1)));
                    for j in 0..S::WORDS {
                        let shifted = s.load(x.sub(j));
                        sums = s.dot_words(sums, s.splat(*y.add(j)), shifted, odd);
                        odd = shifted;
                    }
                    let mut product = field.shrink(field.divide_by_radix(s.word_sums(sums)));
                    if accumulate {
                        product = field.shrink(s.add::<u32>(product, s.load(z)));
                    }
                    s.store(z, product);
                }
            }
        }
    }
}
