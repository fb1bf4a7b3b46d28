//! Choosing how to compute C = α·A·B + β·C mod p ≤ 2^32. This reads no cell and changes nothing.

use super::shares::Shares;
use super::winograd::{self, Shape, Steps, Update, Variant};
use crate::cpu::Tuning;
use crate::element::{Element, by_width};
use crate::kernels::blas::bits;
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::product::{MAX_SMALL, Product, Small, TINY, max_raw_size};
use crate::kernels::blas::tiles::Tiles;
use crate::modulus::{Modulus, Reducer};
use crate::view::Layout;

/// Multiply-adds of packed bits in a nanosecond, and cells that any kernel moves in one.
const BIT_RATE: f64 = 4096.0;
const MOVING_RATE: f64 = 16.0;
/// Up to these moduli, packing makes bytes and plain shorts of 8-bit and of 16-bit elements, which pays sooner.
const PACKS_TO_BYTES: u64 = 64;
const PACKS_TO_SHORTS: u64 = 1 << 13;

/// Whether to use Strassen-Winograd steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    /// Where they pay.
    Auto,
    Never,
    /// Where they pay, and at least this many as far as the sizes allow.
    AtLeast(u32),
}

impl Recursion {
    /// The steps that are asked for and that the sizes allow. None of those is 0.
    pub(crate) fn least_levels(self, (m, n, k): Shape) -> u32 {
        if let Self::AtLeast(levels) = self { levels.min(m.min(n).min(k).ilog2()) } else { 0 }
    }
}

/// A product, as far as it decides the plan. Its C is not column-major, since kernels write along rows.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub modulus: &'a Modulus,
    /// A named reduction method.
    pub reducer: Option<&'a Reducer>,
    pub recursion: Recursion,
    /// Of C, A and B.
    pub layouts: [Layout; 3],
    pub scalars: Scalars,
}

#[expect(clippy::large_enum_variant, reason = "a box could not fail cleanly")]
pub(crate) enum Plan<'a> {
    /// There is nothing to add to β·C.
    Scale,
    Small(Small),
    /// A matrix-vector product for each line of a thin C.
    Vectors,
    /// A row operation for each of a few terms.
    Terms,
    /// Small raw products side by side.
    Strip,
    Blocked(Blocked<'a>),
}

impl Plan<'_> {
    /// The bytes that must be handed to its run.
    pub(crate) fn workspace_bytes(&self) -> usize {
        match self {
            Self::Blocked(plan) => plan.shared_bytes.saturating_add(plan.threads.saturating_mul(plan.slot_bytes)),
            _ => 0,
        }
    }
}

/// Strassen-Winograd steps, if any, over blocks that fit the caches.
pub(crate) struct Blocked<'a> {
    pub kernel: Kernel<'a>,
    pub threads: usize,
    /// The steps that all threads take together, and the bytes of workspace for them.
    pub shared: Steps,
    pub shared_bytes: usize,
    /// The steps that each then takes alone.
    pub slabs: Option<Slabs>,
    /// The bytes of each thread's own workspace.
    pub slot_bytes: usize,
}

impl Blocked<'_> {
    pub(super) fn levels(&self) -> u32 {
        self.shared.levels + self.slabs.map_or(0, |slabs| slabs.steps.levels)
    }
}

/// What multiplies the blocks at which the recursion stops.
#[derive(Clone, Copy)]
pub(crate) enum Kernel<'a> {
    Packed(Product),
    /// On this many planes of bits.
    Bits(usize),
    Tiles(Tiles),
    Classic(&'a Reducer),
}

impl Kernel<'_> {
    /// Roughly the time on one thread.
    pub(crate) fn nanoseconds(&self, (m, n, k): Shape) -> f64 {
        let (m, n, k) = (m as f64, n as f64, k as f64);
        (m * n + m * k + k * n) / MOVING_RATE + m * n * k / self.rate()
    }

    /// Roughly the multiply-adds in a nanosecond.
    fn rate(&self) -> f64 {
        match self {
            Self::Packed(product) => product.rate(),
            Self::Bits(planes) => BIT_RATE / (planes * planes) as f64,
            Self::Tiles(tiles) => tiles.rate(),
            Self::Classic(_) => 1.0,
        }
    }

    /// The size from which a Strassen-Winograd step pays: later for faster kernels, and for wider elements to add.
    fn winograd_cutoff<E>(&self, tuning: &Tuning) -> usize {
        match self {
            Self::Packed(_) | Self::Tiles(_) => {
                let by_rate = tuning.winograd_per_rate * self.rate() * (size_of::<E>() + 1) as f64;
                tuning.winograd_from.max(by_rate as usize)
            }
            Self::Bits(_) => usize::MAX >> 8,
            Self::Classic(_) => tuning.classic_winograd_from,
        }
    }

    /// One thread's workspace: a positive number of cache lines.
    fn workspace_bytes<E: Element>(&self, (m, n, k): Shape, staging: bool) -> usize {
        match self {
            Self::Packed(product) => product.workspace_bytes::<E>(m, n, k, staging),
            Self::Bits(planes) => bits::workspace_bytes::<E>(*planes, m, n, k),
            Self::Tiles(tiles) => tiles.workspace_bytes::<E>(n, k),
            Self::Classic(_) => 64,
        }
    }

    /// The multiples of rows and columns at which to cut C.
    pub(crate) fn grain(&self) -> (usize, usize) {
        match self {
            Self::Packed(product) => product.tile(),
            Self::Bits(_) => (64, bits::STRIP),
            Self::Tiles(_) => Tiles::GRAIN,
            Self::Classic(_) => (1, 64),
        }
    }
}

/// Blocks of C on which each thread takes further steps alone.
#[derive(Clone, Copy)]
pub(crate) struct Slabs {
    /// The shape of the products that are cut.
    pub whole: Shape,
    pub shares: Shares,
    /// The steps of the largest slab, and the cut-off that may leave the others fewer.
    pub steps: Steps,
    pub cutoff: usize,
    /// Where the workspace for those steps starts in each slot.
    pub kernel_bytes: usize,
}

/// The plan for a task. `threads_for` says how many threads may share so many nanoseconds of work.
pub(super) fn plan<'a, E: Element>(task: Task<'a>, threads_for: &dyn Fn(f64) -> usize) -> Plan<'a> {
    let Task { modulus, reducer, recursion, layouts: layouts @ [c, a, b], scalars } = task;
    assert!((a.rows, b.rows, b.cols) == (c.rows, a.cols, c.cols));
    if c.is_empty() || a.cols == 0 || scalars.alpha == 0 {
        return Plan::Scale;
    }
    if recursion.least_levels((c.rows, c.cols, a.cols)) == 0 && reducer.is_none() {
        if let Some(small) = plan_small::<E>(modulus, layouts) {
            return Plan::Small(small);
        } else if suits_vectors::<E>(modulus, a, b) {
            return Plan::Vectors;
        } else if suits_terms::<E>(modulus, c, b) {
            return Plan::Terms;
        } else if suits_strip::<E>(modulus, layouts) {
            return Plan::Strip;
        }
    }
    Plan::Blocked(plan_blocks::<E>(task, threads_for))
}

/// The plan for C = A·B on row-major or column-major copies, which the caller gives their workspace and `threads`.
pub(crate) fn plan_product_of_copies<E: Element>(
    modulus: &Modulus, recursion: Recursion, layouts: [Layout; 3], threads: usize,
) -> Plan<'_> {
    let task = Task { modulus, reducer: None, recursion, layouts, scalars: Scalars::PLAIN };
    let small = plan_small::<E>(modulus, layouts).filter(|_| !matches!(recursion, Recursion::AtLeast(_)));
    small.map_or_else(|| Plan::Blocked(plan_blocks::<E>(task, &|_| threads)), Plan::Small)
}

fn plan_blocks<'a, E: Element>(task: Task<'a>, threads_for: &dyn Fn(f64) -> usize) -> Blocked<'a> {
    let Task { modulus, reducer, recursion, layouts: [c, a, b], scalars } = task;
    let (shape @ (m, n, k), tuning) = ((c.rows, c.cols, a.cols), modulus.tuning());
    let (shortest, least_levels) = (m.min(n).min(k), recursion.least_levels(shape));
    let kernel = match reducer {
        Some(reducer) => Kernel::Classic(reducer),
        None if tuning.bits_from.get(modulus.p() as usize - 2).is_some_and(|&from| shortest >= from) => {
            Kernel::Bits(modulus.p() as usize - 1)
        }
        None => match Tiles::new(modulus).filter(|_| shortest >= tuning.tiles_from) {
            Some(tiles) => Kernel::Tiles(tiles),
            None => Kernel::Packed(Product::new(modulus, shape)),
        },
    };
    let threads = threads_for(kernel.nanoseconds(shape));
    let update = if scalars.beta == 0 { Update::Set } else { Update::Add };
    let cutoff = if recursion == Recursion::Never { usize::MAX } else { kernel.winograd_cutoff::<E>(tuning) };
    let Sharing { shared, private, shares, workspace_lens } =
        Sharing::new(shape, update, cutoff, least_levels, threads, &kernel);

    let staging = shared.levels + private.levels > 0 || !a.has_contiguous_rows() || !b.has_contiguous_rows();
    let kernel_bytes = kernel.workspace_bytes::<E>(shape, staging);
    let [shared_bytes, private_bytes] = workspace_lens.map(|len| len.saturating_mul(size_of::<E>()));
    let slot_bytes = kernel_bytes + private_bytes.next_multiple_of(64);
    let whole = (m >> shared.levels, n >> shared.levels, k >> shared.levels);
    let slabs = (private.levels > 0).then_some(Slabs { whole, shares, steps: private, cutoff, kernel_bytes });
    Blocked { kernel, threads, shared, shared_bytes, slabs, slot_bytes }
}

/// The part of [`plan`] for small operands, which a short call asks first.
#[inline(always)]
pub(crate) fn plan_small<E: Element>(modulus: &Modulus, [c, a, b]: [Layout; 3]) -> Option<Small> {
    let (m, n, k, lanes) = (c.rows, c.cols, a.cols, modulus.cpu().features.words());
    // An empty size wraps around.
    let largest = m.wrapping_sub(1).max(n.wrapping_sub(1)).max(k.wrapping_sub(1));
    if largest >= MAX_SMALL || !(c.has_contiguous_rows() && a.has_contiguous_rows() && b.has_contiguous_rows()) {
        return None;
    }
    if largest < TINY {
        return Some(Small::Cells);
    }
    let steps = m * k * ((n + lanes - 1) >> lanes.trailing_zeros());
    let is_raw = m.max(k) <= max_raw_size::<E>() && steps <= most_raw_steps::<E>(modulus);
    Some(if is_raw { Small::Raw } else { Small::Packed })
}

#[inline(always)]
fn most_raw_steps<E: Element>(modulus: &Modulus) -> usize {
    let (p, tuning) = (modulus.p(), modulus.tuning());
    by_width!(E:
        8 => tuning.raw_byte_steps[usize::from(p > PACKS_TO_BYTES)],
        16 => tuning.raw_short_steps[usize::from(p > PACKS_TO_SHORTS)],
        32 => tuning.raw_word_steps,
    )
}

/// Whether one matrix-vector product for each line of the thin factor beats packing the other one.
fn suits_vectors<E: Element>(modulus: &Modulus, a: Layout, b: Layout) -> bool {
    let Tuning { few_vectors: [few, most], long_line, packing_rates, .. } = *modulus.tuning();
    let packs_a = b.cols < a.rows;
    let (count, large) = if packs_a { (b.cols, a) } else { (a.rows, b) };
    let contiguous = large.has_contiguous_rows() || large.transposed().has_contiguous_rows();
    if count <= few || count > most || large.rows.min(large.cols) < long_line || !contiguous {
        return count <= few;
    }
    // Nanoseconds for each cell of the large factor. A tile computes all its rows, and a whole vector of columns. A
    // matrix-vector product takes about a vector of bytes in a nanosecond.
    let (product, bytes) = (Product::new(modulus, (a.rows, b.cols, a.cols)), size_of::<E>() as f64);
    let (rows, lanes) = (product.tile().0, product.tile().1 / 2);
    let (packing, unit) = if packs_a { (bytes / packing_rates[0], lanes) } else { (bytes / packing_rates[1], rows) };
    count as f64 * bytes / (4 * lanes) as f64 <= packing + count.next_multiple_of(unit) as f64 / product.rate()
}

/// Whether a row operation for each term beats reducing packed sums.
fn suits_terms<E: Element>(modulus: &Modulus, c: Layout, b: Layout) -> bool {
    let Tuning { few_terms, long_line, .. } = *modulus.tuning();
    let fills_cells = modulus.p() >> (4 * size_of::<E>()) > 1;
    let few = if fills_cells { few_terms[2] } else { by_width!(E: 8 | 16 => few_terms[1], 32 => few_terms[0]) };
    b.rows <= few && c.cols >= long_line && c.has_contiguous_rows() && b.has_contiguous_rows()
}

/// Whether raw products beat packing: for a few terms, and few rows or columns.
fn suits_strip<E: Element>(modulus: &Modulus, layouts @ [c, a, _]: [Layout; 3]) -> bool {
    let Tuning { strip_widths, longest_strip_row, .. } = *modulus.tuning();
    let most = by_width!(E:
        8 => if most_raw_steps::<E>(modulus) == usize::MAX { strip_widths[0] } else { 0 },
        16 => if modulus.p() > PACKS_TO_SHORTS { strip_widths[1] } else { 0 },
        32 => 0,
    );
    let is_thin = c.cols <= longest_strip_row && c.rows.min(c.cols).max(a.cols) <= most.min(max_raw_size::<E>());
    is_thin && layouts.iter().all(|layout| layout.has_contiguous_rows())
}

/// The Strassen-Winograd steps of one product.
///
/// Threads are fastest when each recurses alone on a slab of C, and no sum passes between their caches. But each then
/// needs its own sums of a whole factor. So they first share as many steps as it takes to keep all workspace within
/// what one thread may use.
struct Sharing {
    shared: Steps,
    private: Steps,
    shares: Shares,
    /// The elements for the shared steps, and for each thread's own.
    workspace_lens: [usize; 2],
}

impl Sharing {
    fn new(
        shape @ (m, n, k): Shape, update: Update, cutoff: usize, least: u32, threads: usize, kernel: &Kernel,
    ) -> Self {
        let steps = |levels| Steps { variant: Variant::Winograd, levels };
        let budget = (m as f64 * (n + k) as f64 + k as f64 * n as f64) / 3.0;
        let mut levels = if threads == 1 { winograd::levels_for(shape, cutoff).max(least) } else { least };
        loop {
            let whole = (m >> levels, n >> levels, k >> levels);
            let shares = Shares::new((whole.0, whole.1), threads, kernel.nanoseconds(whole), kernel.grain());
            let slab = (shares.largest().0, shares.largest().1, whole.2);
            let (shared, private) = (steps(levels), steps(winograd::levels_for(slab, cutoff)));
            let own = private.workspace_len(slab, if levels == 0 { update } else { Update::Add });
            let workspace_lens = [shared.workspace_len(shape, update), own];
            if own == 0 || workspace_lens[0] as f64 + threads as f64 * own as f64 <= budget {
                return Self { shared, private, shares, workspace_lens };
            }
            levels += 1;
        }
    }
}
