//! Inputs that may be the output itself.

/// An input of an element-wise routine.
#[derive(Clone, Copy)]
pub enum Source<V> {
    /// The output's own cells, as they were.
    Output,
    Other(V),
}

impl<V> Source<V> {
    #[inline(always)]
    pub fn map<W>(self, f: impl FnOnce(V) -> W) -> Source<W> {
        match self {
            Self::Output => Source::Output,
            Self::Other(view) => Source::Other(f(view)),
        }
    }

    #[inline(always)]
    pub fn other(self) -> Option<V> {
        match self {
            Self::Output => None,
            Self::Other(view) => Some(view),
        }
    }
}

impl<V> From<V> for Source<V> {
    #[inline(always)]
    fn from(view: V) -> Self {
        Self::Other(view)
    }
}
