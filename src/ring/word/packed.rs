//! Left factors that are packed for products with a few vectors: in panels of cells, or mod 2 of bits.

use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::bits;
use crate::kernels::blas::panels::{self, BitStep, Layout};
use crate::modulus::Modulus;
use crate::ring::traits::PackedFactor;
use crate::runtime::{Buffer, Context, try_box};
use crate::view::{Mat, MatMut};

/// For a reduced `a` with contiguous rows, which is not empty.
pub(super) fn pack<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Option<Box<dyn PackedFactor<E>>>> {
    let layout = Layout::new::<E>(modulus, a.cols());
    Ok(match modulus.p() {
        2 if a.rows() >= BIT_ROWS / 2 && a.cols() >= 64 => Some(try_box(BitPanels::new(cx, modulus, a)?)?),
        // A panel that is mostly padding would waste time and memory.
        _ if 2 * a.rows() < layout.height => None,
        _ => Some(try_box(Panels::new(cx, modulus, layout, a)?)?),
    })
}

/// Gives `task` the columns of `z` that belong to each panel of this `height`, with its number.
fn for_each_panel<E: Element>(
    cx: &Context, z: MatMut<E>, (height, terms): (usize, usize), per_nanosecond: f64,
    task: &(dyn Fn(MatMut<E>, usize) + Sync),
) -> Result<()> {
    let (count, m) = (z.rows(), z.cols());
    let threads = cx.threads_for(m as f64 * terms as f64 * count as f64 / per_nanosecond);
    cx.for_each(threads, z.tiles(count, m.div_ceil(8 * threads).next_multiple_of(height)), |cx, (_, first, z)| {
        z.tiles(count, height).try_for_each(|(_, i, z)| {
            task(z, (first + i) / height);
            cx.advance(count * height * terms)
        })
    })
}

struct Panels<E> {
    modulus: Modulus,
    layout: Layout,
    cells: Buffer<E>,
}

impl<E: Element> Panels<E> {
    fn new(cx: &Context, modulus: &Modulus, layout: Layout, a: Mat<E>) -> Result<Self> {
        let mut cells = Buffer::zeroed(a.rows().div_ceil(layout.height) * layout.panel_cells())?;
        for (panel, i) in cells.chunks_mut(layout.panel_cells()).zip((0..a.rows()).step_by(layout.height)) {
            layout.pack(modulus.p(), panel, a.block(i..a.rows().min(i + layout.height), ..));
            cx.advance(panel.len())?;
        }
        Ok(Self { modulus: *modulus, layout, cells })
    }
}

impl<E: Element> PackedFactor<E> for Panels<E> {
    fn most_vectors(&self) -> usize {
        self.modulus.tuning().packed_vectors[size_of::<E>().ilog2() as usize]
    }

    fn multiply(&self, cx: &Context, z: MatMut<E>, vectors: Mat<E>) -> Result<()> {
        let Self { modulus, layout, cells } = self;
        let mut scratch = cx.scratch(vectors.rows() * layout.vector_words() * size_of::<u32>())?;
        let prepared = scratch.as_mut_slice();
        for (t, words) in prepared.chunks_exact_mut(layout.vector_words()).enumerate() {
            panels::prepare(modulus, words, vectors.row(t));
        }
        let per_nanosecond = (64 / size_of::<E>()) as f64;
        for_each_panel(cx, z, (layout.height, vectors.cols()), per_nanosecond, &|z, number| {
            let panel = &cells[number * layout.panel_cells()..][..layout.panel_cells()];
            panels::add_products(modulus, *layout, z, panel, prepared)
        })
    }
}

const BIT_ROWS: usize = size_of::<BitStep>() / size_of::<u64>();

struct BitPanels {
    modulus: Modulus,
    steps: Buffer<BitStep>,
}

impl BitPanels {
    fn new<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Self> {
        let words = a.cols().div_ceil(64);
        let mut steps = Buffer::<BitStep>::zeroed(a.rows().div_ceil(BIT_ROWS) * words)?;
        for (panel, first) in steps.chunks_mut(words).zip((0..a.rows()).step_by(BIT_ROWS)) {
            let rows = a.block(first..a.rows().min(first + BIT_ROWS), ..);
            bits::pack(modulus, rows, &mut [], |i, w, [word]| panel[w][i] = word);
            cx.advance(rows.rows() * rows.cols())?;
        }
        Ok(Self { modulus: *modulus, steps })
    }
}

impl<E: Element> PackedFactor<E> for BitPanels {
    fn most_vectors(&self) -> usize {
        self.modulus.tuning().bits_from[0]
    }

    fn multiply(&self, cx: &Context, z: MatMut<E>, vectors: Mat<E>) -> Result<()> {
        const PER_NANOSECOND: f64 = 512.0;
        let words = vectors.cols().div_ceil(64);
        let mut scratch = cx.scratch(vectors.rows() * words * size_of::<u64>())?;
        let packed = scratch.as_mut_slice();
        bits::pack(&self.modulus, vectors, &mut [], |t, w, [word]| packed[t * words + w] = word);
        for_each_panel(cx, z, (BIT_ROWS, vectors.cols()), PER_NANOSECOND, &|mut z, number| {
            for (t, x) in packed.chunks_exact(words).enumerate() {
                panels::multiply_bits(&self.modulus, z.row_mut(t), &self.steps[number * words..][..words], x);
            }
        })
    }
}
