//! Products of matrices of 64-bit cells by way of narrower images: modulo several small primes, or modulo p itself if
//! that is small.

use super::primes::SHORT_PRIMES;
use crate::blas::winograd::Shape;
use crate::blas::{self, Arithmetic, Integers, Op, Recursion, Scalars, Word, plan_product_of_copies};
use crate::cpu::Cpu;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::convert::widen;
use crate::kernels::blas::product::{Product, even_share};
use crate::kernels::residues::wide::{MAX_MODULI, Projection, Recombination, USABLE_PART};
use crate::modulus::{Modulus, Wide};
use crate::runtime::Context;
use crate::view::{Layout, Mat, MatMut, Source};

/// Images are made of blocks with at most this many rows, columns and terms. That bounds the workspace: 11 images of C,
/// one of each factor and the temporaries of their product take 112 MiB.
const MAX_SIDE: usize = 2048;

/// The moduli of the images, and the ways to them and back.
trait Images: Sync {
    type Cell: Element;

    fn moduli(&self) -> &[Modulus];
    /// z = image t of a run of A, or with `side` 1 of B.
    fn project(&self, t: usize, side: usize, z: &mut [Self::Cell], x: &[u64]);
    /// z = α·product + β·z, from a row of each image of the product.
    fn recombine(&self, z: &mut [u64], images: Mat<Self::Cell>, scalars: Scalars);
}

/// The only image of a modulus that fits `E`.
struct Narrowed<'a, E> {
    wide: &'a Wide,
    word: Word<E>,
}

impl<E: Element> Images for Narrowed<'_, E> {
    type Cell = E;

    fn moduli(&self) -> &[Modulus] {
        std::slice::from_ref(&self.word)
    }

    fn project(&self, _: usize, _: usize, z: &mut [E], x: &[u64]) {
        self.word.reduce_integers(false, z, x.into());
    }

    fn recombine(&self, z: &mut [u64], images: Mat<E>, Scalars { alpha, beta }: Scalars) {
        const RUN: usize = 256;
        if (alpha, beta) == (1, 0) {
            return widen(self.wide.cpu(), z, images.row(0));
        }
        let mut cells = [E::ZERO; RUN];
        for (z, product) in z.chunks_mut(RUN).zip(images.row(0).chunks(RUN)) {
            let cells = &mut cells[..z.len()];
            if beta != 0 {
                self.word.reduce_integers(false, cells, (&*z).into());
            }
            if beta != 1 {
                self.word.apply(Op::Scale(beta), cells, Source::Output, Source::Output);
            }
            self.word.apply(Op::ScaleAdd(alpha), cells, product.into(), Source::Output);
            widen(self.wide.cpu(), z, cells);
        }
    }
}

/// Images modulo primes below 2^13, whose product M exceeds every sum of products, or is the ring's modulus.
struct Primes<'a> {
    ring: &'a Wide,
    count: usize,
    moduli: [Modulus; MAX_MODULI],
    /// The images of A are divided by M/q, as the recombination needs those of the product.
    projections: [[Projection; 2]; MAX_MODULI],
    recombination: Recombination<2>,
}

/// As few primes as hold numbers up to `largest`, and then as small ones, whose sums are reduced less often.
fn primes_for(largest: f64) -> &'static [u16] {
    let reaches = |primes: &[u16]| USABLE_PART * primes.iter().map(|&q| f64::from(q)).product::<f64>() > largest;
    let count =
        (1..MAX_MODULI).find(|&count| reaches(&SHORT_PRIMES[SHORT_PRIMES.len() - count..])).unwrap_or(MAX_MODULI);
    let root = largest.powf(1.0 / count as f64);
    let near = SHORT_PRIMES.partition_point(|&q| f64::from(q) < root).saturating_sub(count);
    SHORT_PRIMES[near..].windows(count).find(|primes| reaches(primes)).expect("12 primes have 155 bits")
}

impl<'a> Primes<'a> {
    fn new(ring: &'a Wide, primes: &[u16]) -> Self {
        let count = primes.len();
        let mut moduli = [Modulus::of_prime(primes[0].into(), ring.cpu()); MAX_MODULI];
        let (mut projections, mut words) = ([[Projection::new(&moduli[0], 1); 2]; MAX_MODULI], [0; MAX_MODULI]);
        for (t, &q) in primes.iter().enumerate() {
            let modulus = Modulus::of_prime(q.into(), ring.cpu());
            let cofactor = primes.iter().filter(|&&other| other != q).fold(1, |x, &other| modulus.mul(x, other.into()));
            let inverse = modulus.inv(cofactor).expect("the primes differ");
            (moduli[t], words[t]) = (modulus, q.into());
            projections[t] = [Projection::new(&modulus, inverse), Projection::new(&modulus, 1)];
        }
        Self { ring, count, moduli, projections, recombination: Recombination::new(ring, &words[..count]) }
    }
}

impl Images for Primes<'_> {
    type Cell = u16;

    fn moduli(&self) -> &[Modulus] {
        &self.moduli[..self.count]
    }

    fn project(&self, t: usize, side: usize, z: &mut [u16], x: &[u64]) {
        self.projections[t][side].apply(self.ring.cpu(), z, x);
    }

    fn recombine(&self, z: &mut [u64], images: Mat<u16>, scalars: Scalars) {
        self.recombination.of_shorts(self.ring, z, images, scalars);
    }
}

/// C = α·A·B + β·C, where no size is 0 and C is not column-major.
pub(crate) fn multiply(
    cx: &Context, ring: &Wide, recursion: Recursion, c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>, scalars: Scalars,
) -> Result<()> {
    let product = Blocks { cx, recursion, factors: [a, b], scalars };
    if let Some(modulus) = ring.narrow() {
        return match modulus.p() {
            ..=0x100 => product.run(&Narrowed { wide: ring, word: Word::<u8>::new(modulus) }, c),
            0x101..=0x1_0000 => product.run(&Narrowed { wide: ring, word: Word::<u16>::new(modulus) }, c),
            _ => product.run(&Narrowed { wide: ring, word: Word::<u32>::new(modulus) }, c),
        };
    }
    // Cells that are not reduced cost a few more primes, and no pass to reduce them.
    let largest = |x: Mat<u64>| {
        let is_reduced = x.find_exception(cx, |cell| cell < ring.p())?.is_none();
        Result::Ok(if is_reduced { ring.p() } else { u64::MAX } as f64)
    };
    product.run(&Primes::new(ring, primes_for(largest(a)? * largest(b)? * side(a.cols()) as f64)), c)
}

/// The integers modulo a product of the primes. Their images give a product in that ring, however large its sums are.
pub(super) struct Smooth {
    pub ring: Wide,
    primes: &'static [u16],
}

impl Smooth {
    pub(super) const MOST_BITS: usize = 63;

    /// A modulus above 2^bits.
    pub(super) fn new(cpu: Cpu, bits: usize) -> Result<Self> {
        let primes = primes_for((1_u64 << bits) as f64);
        Ok(Self { ring: Wide::new(primes.iter().map(|&q| u64::from(q)).product())?.with_cpu(cpu), primes })
    }

    /// C = A·B, where no size is 0 and C is row-major.
    pub(super) fn multiply(&self, cx: &Context, c: MatMut<u64>, factors: [Mat<u64>; 2]) -> Result<()> {
        let product = Blocks { cx, recursion: Recursion::Auto, factors, scalars: Scalars::PLAIN };
        product.run(&Primes::new(&self.ring, self.primes), c)
    }
}

/// About how many primes a product of reduced cells with k terms takes.
pub(crate) fn image_count(ring: &Wide, k: usize) -> u32 {
    (2 * (ring.p().ilog2() + 1) + side(k).ilog2()).div_ceil(13)
}

/// The length of the equal blocks that cover `len`.
fn side(len: usize) -> usize {
    if len <= MAX_SIDE { len } else { even_share(len, MAX_SIDE, 16) }
}

/// A product that is taken block by block.
struct Blocks<'a> {
    cx: &'a Context<'a>,
    recursion: Recursion,
    factors: [Mat<'a, u64>; 2],
    scalars: Scalars,
}

impl Blocks<'_> {
    /// The images of all blocks have one shape, so that one plan serves each modulus, and its workspace is known
    /// before the first write. Those of the last blocks are padded.
    #[inline(never)]
    fn run<I: Images>(&self, images: &I, c: MatMut<u64>) -> Result<()> {
        let (cx, [a, b], moduli) = (self.cx, self.factors, images.moduli());
        let shape @ (m, n, k): Shape = (side(c.rows()), side(c.cols()), side(a.cols()));
        let layouts = [Layout::new(m, n, n as isize, 1), oriented(m, k, a), oriented(k, n, b)];
        let work = c.rows() as f64 * c.cols() as f64 * a.cols() as f64 * moduli.len() as f64;
        cx.plan(work);
        let threads = cx.threads_for((m * n * k) as f64 / Product::new(&moduli[0], shape).rate());
        let plan = |modulus| plan_product_of_copies::<I::Cell>(modulus, self.recursion, layouts, threads);
        let kernel_bytes =
            moduli.iter().map(|modulus| plan(modulus).workspace_bytes()).max().unwrap_or(0).next_multiple_of(64);
        let [c_len, a_len, b_len] = [m * n, m * k, k * n].map(|len| (len.div_ceil(64) | 1) * 64);
        let mut scratch = cx.scratch(kernel_bytes + (a_len + b_len + moduli.len() * c_len) * size_of::<I::Cell>())?;
        let (workspace, cells) = scratch.as_mut_slice::<u8>().split_at_mut(kernel_bytes);
        let (a_cells, cells) = bytemuck::cast_slice_mut::<u8, I::Cell>(cells).split_at_mut(a_len);
        let (b_cells, c_cells) = cells.split_at_mut(b_len);

        for (i, j, mut c) in c.tiles(m, n) {
            for l in (0..a.cols()).step_by(k) {
                let terms = l..a.cols().min(l + k);
                let (a, b) = (a.block(i..i + c.rows(), terms.clone()), b.block(terms, j..j + c.cols()));
                for (t, modulus) in moduli.iter().enumerate() {
                    let a_image = self.project(a_cells, layouts[1], a, &|z, x| images.project(t, 0, z, x))?;
                    let b_image = self.project(b_cells, layouts[2], b, &|z, x| images.project(t, 1, z, x))?;
                    let c_image = MatMut::row_major(&mut c_cells[t * c_len..], m, n, n);
                    Word::new(modulus).run(
                        cx,
                        (&plan(modulus), workspace),
                        c_image,
                        a_image,
                        b_image,
                        Scalars::PLAIN,
                    )?;
                }
                let scalars = if l == 0 { self.scalars } else { self.scalars.accumulating() };
                let c_cells = &*c_cells;
                let recombine = |z: &mut [u64], at: usize| {
                    images.recombine(z, Mat::row_major(&c_cells[at..], moduli.len(), z.len(), c_len), scalars)
                };
                recombine_block(cx, c.reborrow(), n, &recombine)?;
            }
        }
        Ok(())
    }

    /// The image of `x` in `cells`, padded with zeros to the `layout`.
    fn project<'c, E: Element>(
        &self, cells: &'c mut [E], layout: Layout, x: Mat<u64>, kernel: &(dyn Fn(&mut [E], &[u64]) + Sync),
    ) -> Result<Mat<'c, E>> {
        let turned = layout.is_column_major();
        let Layout { rows, cols, .. } = layout.transposed_if(turned);
        if (layout.rows, layout.cols) != (x.rows(), x.cols()) {
            cells.fill(E::ZERO);
        }
        let mut image = MatMut::row_major(cells, rows, cols, cols).transposed_if(turned);
        blas::in_pieces(self.cx, image.block(..x.rows(), ..x.cols()), &|z, piece| {
            blas::for_each_run(z, [piece.cut(x).into(); 2], &|z, x, _| kernel(z, x.other().unwrap_or_default()))
        })?;
        Ok(image.into_view())
    }
}

/// The layout of an image of `x`, whose contiguous lines run as its own do.
fn oriented(rows: usize, cols: usize, x: Mat<u64>) -> Layout {
    match x.layout().is_column_major() {
        true => Layout::new(rows, cols, 1, rows as isize),
        false => Layout::new(rows, cols, cols as isize, 1),
    }
}

/// Calls `recombine` on runs of `c`, each with its place in an image whose rows are `stride` apart.
fn recombine_block(
    cx: &Context, c: MatMut<u64>, stride: usize, recombine: &(dyn Fn(&mut [u64], usize) + Sync),
) -> Result<()> {
    blas::in_pieces(cx, c, &|mut block, piece| {
        let first = piece.i * stride + piece.j;
        if let Some(cells) = block.as_mut_slice().filter(|_| piece.cols == stride) {
            return recombine(cells, first);
        }
        for i in 0..piece.rows {
            if block.layout().has_contiguous_rows() {
                recombine(block.row_mut(i), first + i * stride);
                continue;
            }
            let mut staged = [0; 256];
            for (_, j, cells) in block.block(i..=i, ..).tiles(1, staged.len()) {
                let staged = &mut staged[..cells.cols()];
                blas::copy(MatMut::vector(staged), cells.view());
                recombine(staged, first + i * stride + j);
                blas::copy(cells, Mat::vector(staged));
            }
        }
    })
}
