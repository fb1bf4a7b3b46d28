//! Strassen's recursion and Winograd's form of it, for any shape and any ring.

use super::arithmetic::Arithmetic;
use crate::error::Result;
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::transpose::copy;
use crate::view::{Mat, MatMut, Source};

/// The sizes (m, n, k) of a product: C is m × n and A is m × k.
pub type Shape = (usize, usize, usize);

/// What a product does to its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    Set,
    Add,
    Subtract,
}

impl Update {
    fn negated(self) -> Self {
        if self == Self::Subtract { Self::Add } else { Self::Subtract }
    }

    /// The scalars of this update by α times a product.
    pub(crate) fn scalars<R: Arithmetic>(self, ring: &R, alpha: u64) -> Scalars {
        Scalars {
            alpha: if self == Self::Subtract { ring.neg(alpha) } else { alpha },
            beta: u64::from(self != Self::Set),
        }
    }

    /// For the later terms of a sum.
    pub(crate) fn continued(self) -> Self {
        if self == Self::Set { Self::Add } else { self }
    }
}

/// The arithmetic on blocks that the recursion runs on.
pub trait Blocks<T> {
    /// z = x + y, or x − y if `subtract`.
    fn combine(&mut self, z: MatMut<T>, x: Source<Mat<T>>, y: Source<Mat<T>>, subtract: bool) -> Result<()>;
    /// Updates C by A·B without recursing. No size is 0.
    fn multiply(&mut self, c: MatMut<T>, a: Mat<T>, b: Mat<T>, update: Update) -> Result<()>;
}

fn halved((m, n, k): Shape) -> Shape {
    (m / 2, n / 2, k / 2)
}

/// How many steps to take, if a step pays for square products from size `cutoff`. It saves multiplications in
/// proportion to m·n·k and costs additions in proportion to the three areas, so the harmonic mean of the sizes decides.
pub(crate) fn levels_for(shape: Shape, cutoff: usize) -> u32 {
    let (m, n, k) = shape;
    let harmonic_mean = || 3.0 / [m, n, k].iter().map(|&len| 1.0 / len as f64).sum::<f64>();
    let pays = m.min(n).min(k) >= (cutoff / 3).max(2) && harmonic_mean() >= cutoff as f64;
    if pays { 1 + levels_for(halved(shape), cutoff) } else { 0 }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// More sums, and less growth of rounding errors.
    Strassen,
    Winograd,
}

/// A number of steps of one variant.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    pub variant: Variant,
    pub levels: u32,
}

impl Steps {
    /// Whether a step needs room for a block of the product.
    fn holds_product(self, update: Update) -> bool {
        self.variant == Variant::Strassen || update != Update::Set
    }

    fn rest(self) -> Self {
        Self { levels: self.levels - 1, ..self }
    }

    /// The elements of workspace that [`Self::multiply`] needs: less than (mk + kn + mn)/3.
    pub(crate) fn workspace_len(self, shape: Shape, update: Update) -> usize {
        if self.levels == 0 {
            return 0;
        }
        let (m, n, k) = halved(shape);
        let product = if self.holds_product(update) { m * n } else { 0 };
        (m * k + k * n + product).saturating_add(self.rest().workspace_len((m, n, k), Update::Add))
    }

    /// Updates C by A·B. Every size is at least 2^levels.
    pub fn multiply<T: Copy>(
        self, ring: &mut dyn Blocks<T>, c: MatMut<T>, a: Mat<T>, b: Mat<T>, update: Update, mut workspace: &mut [T],
    ) -> Result<()> {
        if self.levels == 0 {
            return ring.multiply(c, a, b, update);
        }
        // What the later steps could not halve is set aside now, which takes one pass and not seven for each step.
        let [m, n, k] = [c.rows(), c.cols(), a.cols()].map(|len| len >> self.levels << (self.levels - 1));
        let (mut even_rows, last_rows) = c.split_rows(2 * m);
        let (mut core, last_columns) = even_rows.reborrow().split_cols(2 * n);
        let (a_core, b_core) = (a.block(..2 * m, ..2 * k).quarters(m, k), b.block(..2 * k, ..2 * n).quarters(k, n));
        let (x, y) = (temporary(&mut workspace, m, k, a), temporary(&mut workspace, k, n, b));
        let z = self.holds_product(update).then(|| temporary(&mut workspace, m, n, core.view()));
        let (mut step, mut c_core) = (Step { ring, rest: self.rest(), workspace }, core.reborrow().quarters(m, n));
        match (self.variant, z) {
            (_, None) => step.overwrite(&mut c_core, &a_core, &b_core, [x, y])?,
            (Variant::Winograd, Some(z)) => step.accumulate(&mut c_core, &a_core, &b_core, [x, y, z], update)?,
            (Variant::Strassen, Some(z)) => step.strassen(&mut c_core, &a_core, &b_core, [x, y, z], update)?,
        }

        if a.cols() > 2 * k {
            ring.multiply(core, a.block(..2 * m, 2 * k..), b.block(2 * k.., ..2 * n), update.continued())?;
        }
        if last_columns.cols() > 0 {
            ring.multiply(last_columns, a.block(..2 * m, ..), b.block(.., 2 * n..), update)?;
        }
        if last_rows.rows() > 0 {
            ring.multiply(last_rows, a.block(2 * m.., ..), b, update)?;
        }
        Ok(())
    }
}

/// A matrix off the front of `workspace`, oriented as `like` is, so that sums with its blocks are contiguous.
#[inline(never)]
fn temporary<'a, T: Copy>(workspace: &mut &'a mut [T], rows: usize, cols: usize, like: Mat<T>) -> MatMut<'a, T> {
    let cells = workspace.split_off_mut(..rows * cols).expect("enough workspace");
    match like.layout().is_column_major() {
        true => MatMut::row_major(cells, cols, rows, rows).transposed(),
        false => MatMut::row_major(cells, rows, cols, cols),
    }
}

/// One step. Winograd's seven products, with S1 = A21 + A22, S2 = S1 − A11, T1 = B12 − B11 and T2 = B22 − T1, are
///
/// ```text
/// P1 = A11·B11   P3 = (A12 − S2)·B22   P5 = S1·T1   P7 = (A11 − A21)·(B22 − B12)
/// P2 = A12·B21   P4 = A22·(T2 − B21)   P6 = S2·T2
/// ```
///
/// With U = P1 + P6, the product is [P1 + P2, U + P5 + P3; U + P7 − P4, U + P7 + P5].
struct Step<'a, T> {
    ring: &'a mut dyn Blocks<T>,
    rest: Steps,
    workspace: &'a mut [T],
}

impl<T: Copy> Step<'_, T> {
    #[inline(never)]
    fn add(&mut self, z: &mut MatMut<T>, x: Source<&Mat<T>>, y: Source<&Mat<T>>) -> Result<()> {
        self.ring.combine(z.reborrow(), x.map(|x| *x), y.map(|y| *y), false)
    }

    #[inline(never)]
    fn sub(&mut self, z: &mut MatMut<T>, x: Source<&Mat<T>>, y: Source<&Mat<T>>) -> Result<()> {
        self.ring.combine(z.reborrow(), x.map(|x| *x), y.map(|y| *y), true)
    }

    #[inline(never)]
    fn fold(&mut self, z: &mut MatMut<T>, x: &MatMut<T>, update: Update) -> Result<()> {
        self.ring.combine(z.reborrow(), Source::Output, x.view().into(), update == Update::Subtract)
    }

    #[inline(never)]
    fn product(&mut self, c: &mut MatMut<T>, a: &Mat<T>, b: &Mat<T>, update: Update) -> Result<()> {
        self.rest.multiply(self.ring, c.reborrow(), *a, *b, update, self.workspace)
    }

    fn strassen(
        &mut self, c: &mut [MatMut<T>; 4], a: &[Mat<T>; 4], b: &[Mat<T>; 4], spare: [MatMut<T>; 3], update: Update,
    ) -> Result<()> {
        /// A sum of one or two blocks, numbered 1 to 4 in reading order. A negative number subtracts, and 0 is none.
        type Terms = [i8; 2];
        /// For each product: its blocks of A, its blocks of B, and the blocks of C that it goes to. The first to reach
        /// a block of C adds to it.
        const PRODUCTS: [[Terms; 3]; 7] = [
            [[1, 4], [1, 4], [1, 4]],
            [[3, 4], [1, 0], [3, -4]],
            [[1, 0], [2, -4], [2, 4]],
            [[4, 0], [3, -1], [1, 3]],
            [[1, 2], [4, 0], [-1, 2]],
            [[3, -1], [1, 2], [4, 0]],
            [[2, -4], [3, 4], [1, 0]],
        ];
        let index = |term: i8| usize::from(term.unsigned_abs()) - 1;
        let ([mut x, mut y, mut z], mut updates) = (spare, [update; 4]);
        for [of_a, of_b, of_c] in PRODUCTS {
            let mut factors = [a[index(of_a[0])], b[index(of_b[0])]];
            for ((factor, sum), (blocks, second)) in
                factors.iter_mut().zip([&mut x, &mut y]).zip([(a, of_a[1]), (b, of_b[1])])
            {
                if second != 0 {
                    self.ring.combine(sum.reborrow(), (*factor).into(), blocks[index(second)].into(), second < 0)?;
                    *factor = sum.view();
                }
            }
            self.product(&mut z, &factors[0], &factors[1], Update::Set)?;
            for term in of_c.into_iter().filter(|&term| term != 0) {
                match std::mem::replace(&mut updates[index(term)], update.continued()) {
                    Update::Set => copy(c[index(term)].reborrow(), z.view()),
                    update => self.fold(&mut c[index(term)], &z, if term < 0 { update.negated() } else { update })?,
                }
            }
        }
        Ok(())
    }

    fn overwrite(
        &mut self, c: &mut [MatMut<T>; 4], a: &[Mat<T>; 4], b: &[Mat<T>; 4], spare: [MatMut<T>; 2],
    ) -> Result<()> {
        use {Source::Output, Update::*};
        let ([c11, c12, c21, c22], [mut x, mut y]) = (c, spare);
        let ([a11, a12, a21, a22], [b11, b12, b21, b22]) = (a, b);
        self.sub(&mut x, a11.into(), a21.into())?;
        self.sub(&mut y, b22.into(), b12.into())?;
        self.product(c21, &x.view(), &y.view(), Set)?; // P7
        self.add(&mut x, a21.into(), a22.into())?;
        self.sub(&mut y, b12.into(), b11.into())?;
        self.product(c22, &x.view(), &y.view(), Set)?; // P5
        self.sub(&mut x, Output, a11.into())?;
        self.sub(&mut y, b22.into(), Output)?;
        self.product(c12, &x.view(), &y.view(), Set)?; // P6
        self.product(c11, a11, b11, Set)?; // P1
        self.fold(c12, c11, Add)?; // U
        self.fold(c21, c12, Add)?; // U + P7
        self.fold(c12, c22, Add)?; // U + P5
        self.fold(c22, c21, Add)?;
        self.product(c11, a12, b21, Add)?; // P2
        self.sub(&mut x, a12.into(), Output)?;
        self.product(c12, &x.view(), b22, Add)?; // P3
        self.sub(&mut y, b21.into(), Output)?;
        self.product(c21, a22, &y.view(), Add) // −P4
    }

    fn accumulate(
        &mut self, c: &mut [MatMut<T>; 4], a: &[Mat<T>; 4], b: &[Mat<T>; 4], spare: [MatMut<T>; 3], update: Update,
    ) -> Result<()> {
        use {Source::Output, Update::*};
        let ([c11, c12, c21, c22], [mut x, mut y, mut z]) = (c, spare);
        let ([a11, a12, a21, a22], [b11, b12, b21, b22]) = (a, b);
        self.add(&mut x, a21.into(), a22.into())?;
        self.sub(&mut y, b12.into(), b11.into())?;
        self.product(&mut z, &x.view(), &y.view(), Set)?; // P5
        self.fold(c12, &z, update)?;
        self.fold(c22, &z, update)?;
        self.product(&mut z, a11, b11, Set)?; // P1
        self.fold(c11, &z, update)?;
        self.product(c11, a12, b21, update)?; // P2
        self.sub(&mut x, Output, a11.into())?;
        self.sub(&mut y, b22.into(), Output)?;
        self.product(&mut z, &x.view(), &y.view(), Add)?; // U
        self.fold(c12, &z, update)?;
        self.sub(&mut x, a12.into(), Output)?;
        self.product(c12, &x.view(), b22, update)?; // P3
        self.sub(&mut y, Output, b21.into())?;
        self.product(c21, a22, &y.view(), update.negated())?; // P4
        self.sub(&mut x, a11.into(), a21.into())?;
        self.sub(&mut y, b22.into(), b12.into())?;
        self.product(&mut z, &x.view(), &y.view(), Add)?; // U + P7
        self.fold(c21, &z, update)?;
        self.fold(c22, &z, update)
    }
}
