//! The numbers that describe a packed product: a scheme's bound for one modulus, and where its planes lie.

use crate::cpu::Cpu;
use crate::kernels::simd::{MAX_BYTES, Pairing, Simd};
use crate::modulus::Modulus;

pub(crate) const MAX_PLANES: usize = 5;
/// The most rows and columns of any tile.
pub(crate) const MAX_MR: usize = 8;
pub(crate) const MAX_NR: usize = 2 * MAX_BYTES / 4;

/// The width in bytes of each plane's elements; 0 for no plane.
pub(super) type Planes = [usize; MAX_PLANES];

/// What a scheme is asked to serve.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub p: u64,
    pub cpu: Cpu,
    /// Whether the sizes pay for pairing.
    pub pairs: bool,
}

impl Request {
    /// H = ⌊p/2⌋, which bounds a centred residue.
    #[inline(always)]
    pub(crate) fn half(self) -> u64 {
        self.p / 2
    }

    /// The greatest size of a signed 32-bit sum. It is made unsigned by adding a residue and the last multiple of p up
    /// to 2^31.
    #[inline(always)]
    pub(crate) fn room(self) -> u64 {
        (1_u64 << 31).saturating_sub(self.p)
    }

    /// Whether to pair, for planes that allow this kind of pairing.
    #[inline(always)]
    pub(crate) fn pairs_as<S: Simd>(self, pairing: Pairing) -> bool {
        self.pairs && S::PAIRING == pairing
    }
}

/// How far a scheme may sum products mod one p.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    /// KC, the most terms in a sum: a multiple of 4.
    pub kc: usize,
    /// How many steps a microkernel takes before it widens or carries its sums, if it must.
    pub span: usize,
    /// Which planes take Winograd's inner product.
    pub paired: [bool; MAX_PLANES],
    /// What a unit of the second sum is worth, if that estimates the first.
    pub scale_squared: f64,
    /// 1/s, where s is the square root of that.
    pub inverse_scale: f32,
}

impl Bound {
    /// Below this KC, reducing the sums costs more than the next slower scheme loses.
    pub(crate) const LEAST_KC: u64 = 96;
    /// Bytes in a packed row of A that keep a tile's rows in the L1 cache.
    pub(crate) const ROW_BYTES: usize = 2048;

    /// For sums that are right up to this many `terms`.
    #[inline(always)]
    pub fn new(planes: Planes, terms: u64) -> Self {
        let kc = terms.min((Self::ROW_BYTES / planes.iter().sum::<usize>()).max(512) as u64) as usize & !3;
        Self { kc, span: 0, paired: [false; _], scale_squared: 0.0, inverse_scale: 0.0 }
    }

    /// With the first `count` planes paired, if `condition` holds.
    #[inline(always)]
    pub(crate) fn pairing(self, count: usize, condition: bool) -> Self {
        Self { paired: std::array::from_fn(|q| condition && q < count), ..self }
    }
}

/// A scheme's numbers for one modulus. The kernels trust them to be those of its instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    pub modulus: Modulus,
    pub bound: Bound,
    pub planes: Planes,
    pub mr: usize,
    pub nr: usize,
}

/// Where the planes lie, in bytes, for one depth.
pub(crate) struct Packing {
    /// The depth, rounded up to a multiple of 4.
    pub depth: usize,
    pub in_row: [usize; MAX_PLANES],
    /// The last [`MAX_BYTES`] of a row hold its corrections for pairing.
    pub row_bytes: usize,
    pub in_panel: [usize; MAX_PLANES],
    /// The place of a panel's corrections, a step for each plane: for biased estimates, and for pairing.
    pub corrections: usize,
    pub panel_bytes: usize,
}

impl Packing {
    #[inline(always)]
    pub(crate) fn new(setup: &Setup, depth: usize) -> Self {
        let (depth, mut end) = (depth.next_multiple_of(4), 0);
        let starts = setup.planes.map(|width| {
            end += width;
            end - width
        });
        // Rows are written in whole vectors.
        let (padded, corrections) = (depth.next_multiple_of(MAX_BYTES), end * depth * setup.nr);
        Self {
            depth,
            in_row: starts.map(|start| start * padded),
            row_bytes: end * padded + MAX_BYTES,
            in_panel: starts.map(|start| start * depth * setup.nr),
            corrections,
            panel_bytes: corrections + MAX_PLANES * 4 * setup.nr,
        }
    }
}
