//! Choosing how to multiply a circuit out.

use super::circuit::Circuit;
use super::rows::Rows;
use super::values::Values;
use crate::error::Result;
use crate::runtime::Context;

/// About the time to rearrange one entry.
pub(super) const ARRANGING_NANOSECONDS: f64 = 8.0;

/// How a circuit is multiplied out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// One row at a time.
    Substitution,
    /// One column at a time.
    ColumnSubstitution,
    RowBlocks,
    ColumnBlocks,
}

impl Method {
    pub(super) fn substitutes(self) -> bool {
        matches!(self, Self::Substitution | Self::ColumnSubstitution)
    }
}

/// A way to multiply a circuit out, and what it is expected to take and to give.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub method: Method,
    pub nanoseconds: f64,
    pub entries: f64,
}

impl<R: Values> Circuit<R> {
    /// Whether the matrix of the map is dense, if it has this many entries.
    pub(super) fn is_dense(&self, entries: f64) -> bool {
        entries >= self.ring.tuning().dense_share * self.outputs() as f64 * self.inputs as f64
    }

    /// The outlook of `method`, or of the fastest.
    pub(super) fn outlook(&self, cx: &Context, method: Option<Method>) -> Result<Outlook> {
        /// Trying the columns takes about as long as this many arrangements.
        const TRIAL: f64 = 3.0;
        let (forecast, arranging) = (self.forecast(cx)?, ARRANGING_NANOSECONDS * self.rows.entries.len() as f64);
        let (entries, turning) = (forecast.entries, arranging + ARRANGING_NANOSECONDS * forecast.entries);
        let mut best = Outlook { method: Method::Substitution, nanoseconds: forecast.nanoseconds, entries };
        for (method, nanoseconds) in [
            (Method::RowBlocks, self.sweep_nanoseconds(self.outputs()) + 2.0 * arranging),
            (Method::ColumnBlocks, self.sweep_nanoseconds(self.inputs) + turning),
        ] {
            if nanoseconds < best.nanoseconds {
                best = Outlook { method, nanoseconds, entries };
            }
        }
        if best.nanoseconds > turning + TRIAL * arranging && !self.is_dense(entries) {
            let nanoseconds = self.transposed(cx)?.forecast(cx)?.nanoseconds + turning;
            if nanoseconds < best.nanoseconds {
                best = Outlook { method: Method::ColumnSubstitution, nanoseconds, entries };
            }
        }
        Ok(Outlook { method: method.unwrap_or(best.method), ..best })
    }

    /// The matrix of the map.
    pub(super) fn matrix(&self, cx: &Context, outlook: Outlook) -> Result<Rows<R::Cell>> {
        let columns = |circuit: &Self| circuit.responses(cx, circuit.inner..circuit.rows.len());
        match outlook.method {
            Method::Substitution => self.substitute(cx, outlook.nanoseconds),
            Method::ColumnSubstitution => self.transposed(cx)?.substitute(cx, outlook.nanoseconds)?.transposed(cx),
            Method::RowBlocks => columns(&self.transposed(cx)?),
            Method::ColumnBlocks => columns(self)?.transposed(cx),
        }
    }
}
