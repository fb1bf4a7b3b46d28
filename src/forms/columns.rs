//! The update of rank one that both reductions spend their time in.

use crate::error::Result;
use crate::ring::Field;
use crate::runtime::Context;
use crate::view::MatMut;

/// Subtracts from each row its own cell in `column` times `x`, on as many threads as pay.
pub(crate) fn clear_column<F: Field>(
    cx: &Context, field: &F, a: MatMut<F::Cell>, column: usize, x: &[F::Cell],
) -> Result<()> {
    /// Bytes that one thread updates in a nanosecond.
    const SPEED: f64 = 30.0;
    let (m, n) = (a.rows(), a.cols());
    let threads = cx.threads_for((m * size_of_val(x)) as f64 / SPEED);
    if threads == 1 {
        field.subtract_multiples(a, column, x);
        return cx.advance(m * n);
    }
    cx.for_each(threads, a.tiles(m.div_ceil(threads), n), |_, (_, _, rows)| {
        field.subtract_multiples(rows, column, x);
        Ok(())
    })?;
    cx.advance(m * n)
}
