//! What the kernels of every ring are asked to compute.

/// What to compute from x and y. Scalars are reduced; x and y may hold any bits.
#[derive(Clone, Copy, Debug)]
pub enum Op<T = u64> {
    /// x
    Reduce,
    /// −x
    Neg,
    /// x + y
    Add,
    /// x − y
    Sub,
    /// α·x
    Scale(T),
    /// α·x + y
    ScaleAdd(T),
}

impl<T> Op<T> {
    /// The same with another scalar.
    #[inline(always)]
    pub(crate) fn map<U>(self, scalar: impl FnOnce(T) -> U) -> Op<U> {
        match self {
            Self::Reduce => Op::Reduce,
            Self::Neg => Op::Neg,
            Self::Add => Op::Add,
            Self::Sub => Op::Sub,
            Self::Scale(alpha) => Op::Scale(scalar(alpha)),
            Self::ScaleAdd(alpha) => Op::ScaleAdd(scalar(alpha)),
        }
    }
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
