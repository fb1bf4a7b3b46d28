//! Choosing between blocks of dense vectors and sparse rows, and how sure the answer is.

use super::input::{Checked, Input};
use super::panels::Reduced;
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Context, draw};
use crate::sparse::matrix::Sparse;
use crate::sparse::packing::{Packing, lanes};
use crate::sparse::plan::Strategy;
use crate::sparse::remainder::dense_nanoseconds;
use crate::sparse::rows::Rows;
use crate::sparse::span::{Map, Search, dense_work, independent_rows, row_space};
use crate::sparse::triangle::Goal;
use crate::sparse::units::WORK_PER_NANOSECOND;
use crate::sparse::values::{Lanes, Values, with_lanes};

#[derive(Clone, Copy)]
pub struct Settings {
    /// Rows may be missing with a chance below 2^−bits. With 0 the answer is proved.
    pub bits: u32,
    pub seed: u64,
    /// Whether to flag the pivots and the rows that are needed.
    pub traces: bool,
}

/// The dependent vectors that make a missing row less likely than 2^−bits, or `None` if the answer is to be proved.
///
/// Let μ be the greatest chance of a residue of random `lane_bits` bits. While the vectors miss c dimensions, the next is
/// dependent with a chance of at most μ^c. So k are dependent before none is missed with a chance below μ^k/(1 − μ).
fn spare_vectors(p: u64, lane_bits: u32, bits: u32) -> Option<usize> {
    // A seed has only so many bits.
    if bits == 0 || bits >= u64::BITS {
        return None;
    }
    let likeliest = (1_u128 << lane_bits).div_ceil(p.into()) as f64 / (1_u128 << lane_bits) as f64;
    let (mut chance, mut count) = ((1_u64 << bits) as f64 / (1.0 - likeliest), 0);
    while chance > 1.0 {
        (chance, count) = (chance * likeliest, count + 1);
    }
    Some(count)
}

/// The echelon form in the input's columns, and if they are wanted, independent rows that give it.
type Found<V> = (Rows<V>, Vec<usize>);

fn solve<R: Values, L: Lanes<R::Cell>>(
    cx: &Context, ring: &L, checked: &Checked<R>, settings: Settings,
) -> Result<Found<R::Cell>> {
    /// Rows are tried one by one once this many blocks have not sufficed, for at most the time of a part of one.
    const BLOCKS_BEFORE_TRIAL: usize = 4;
    /// The trial comes first if there are so many free columns that eliminating in those blocks takes as long as making
    /// this many.
    const BLOCKS_WORTH_A_TRIAL: f64 = 16.0;
    let Checked { input, reducers, free, .. } = checked;
    let of_reducers = reducers.iter().map(|reducer| checked.row_of(reducer).columns().len()).sum();
    let entries = [of_reducers, input.rows.iter().map(|row| row.columns().len()).sum()];
    let (map, lanes) = (Reduced { checked, sweeper: &Packing::cells(ring), entries }, lanes::<L::Cell>());
    let ((height, width), block_time) = (map.shape(), map.block_nanoseconds());
    cx.plan(
        height.min(width).div_ceil(lanes) as f64 * block_time * WORK_PER_NANOSECOND
            + dense_work(height, width, Goal::Rows),
    );

    let dense_time = |vectors| dense_nanoseconds(&checked.ring, dense_work(vectors, width, Goal::Rows));
    let (mut by_rows, before_trial) = (None, BLOCKS_BEFORE_TRIAL * lanes);
    let mut gives_way = |done: usize| {
        if by_rows.is_none() && done >= before_trial {
            by_rows = Some(checked.substitution_nanoseconds((entries[0] + entries[1]) / 8)?.unwrap_or(f64::INFINITY));
        }
        Ok(by_rows.is_some_and(|time| time <= 4.0 * ((done / lanes) as f64 * block_time + dense_time(done))))
    };
    let tries_at_once = height > before_trial && dense_time(before_trial) > BLOCKS_WORTH_A_TRIAL * block_time;
    let likely = spare_vectors(ring.order(), L::Cell::BITS, settings.bits);
    let spare = likely.unwrap_or(Strategy::default().spare_rows);
    let search = Search { goal: Goal::Rows, seed: draw(settings.seed), spare, proves: likely.is_none() };
    if !(tries_at_once && gives_way(before_trial)?)
        && let Some((_, mut rows)) = row_space(cx, ring, &map, search, &mut gives_way)?
    {
        let pivots = cx.collect(rows.iter().map(|row| row[0].column))?;
        let chosen = if settings.traces { independent_rows(cx, ring, &map, &pivots)? } else { Vec::new() };
        return rows.rename(cx, free, input.width).map(|()| (rows, chosen));
    }
    by_substitution(cx, checked, by_rows.unwrap_or_default(), settings.traces)
}

fn by_substitution<R: Values>(cx: &Context, checked: &Checked<R>, time: f64, traces: bool) -> Result<Found<R::Cell>> {
    cx.revise(|| 4.0 * time * WORK_PER_NANOSECOND);
    let rows = checked.substitute(cx, time)?;
    let reduced = Sparse::labelled(cx, &checked.ring, rows.len(), 0.., rows)?;
    let chosen = if traces { reduced.row_basis(cx, Strategy::default())? } else { Vec::new() };
    Ok((reduced.rref(cx, Strategy::default())?.rows, cx.collect(chosen.into_iter().map(|i| i as usize))?))
}

/// The reduced echelon form of the rows, once the pivots have cleared their columns in them. If the settings ask for
/// it, also a flag for each pivot and row.
pub fn echelon<R: Values>(cx: &Context, ring: &R, given: Input, settings: Settings) -> Result<(Sparse<R>, Vec<u8>)> {
    ring.require_field()?;
    given.check_sizes()?;
    // Memory follows the entries, however many columns are empty.
    let renumbering = (given.width > given.entries()).then(|| given.renumbering(cx)).transpose()?;
    let all;
    let (input, used) = match &renumbering {
        Some([used, places]) => {
            all = given.renumbered(cx, places)?;
            let (pivots, rows) = all.split_at(given.pivots.len());
            (Input { width: used.len(), pivots, rows }, Some(used))
        }
        None => (given, None),
    };
    let checked = Checked::new(cx, ring, input, &|j| used.map_or(j, |used| used[j as usize]) as usize)?;
    let (mut rows, chosen) = with_lanes!(*ring, ring => solve(cx, ring, &checked, settings))?;
    let flags = if settings.traces { checked.flags(cx, &chosen)? } else { Vec::new() };
    if let Some(used) = used {
        rows.rename(cx, used, given.width)?;
    }
    Ok((Sparse::labelled(cx, ring, rows.len(), 0.., rows)?, flags))
}
