//! What the kernels of every ring are asked to compute.

/// What to compute from x and y. Scalars are reduced; x and y may hold any bits.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// x
    Reduce,
    /// −x
    Neg,
    /// x + y
    Add,
    /// x − y
    Sub,
    /// α·x
    Scale(u64),
    /// α·x + y
    ScaleAdd(u64),
}

/// The reduced scalars of C = α·A·B + β·C.
#[derive(Clone, Copy, Debug)]
pub struct Scalars {
    pub alpha: u64,
    pub beta: u64,
}

impl Scalars {
    pub const PLAIN: Self = Self { alpha: 1, beta: 0 };

    /// For the later terms of a sum.
    pub(crate) fn accumulating(self) -> Self {
        Self { beta: 1, ..self }
    }
}
