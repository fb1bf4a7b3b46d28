//! The caller's rows: checking them, and finding the pivots and columns that they reach.

use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::runtime::{Context, TryVec};
use crate::sparse::rows::sort_columns;
use crate::sparse::units::{MAX_DIMENSION, NONE};
use crate::sparse::values::Values;
use bytemuck::cast_slice;

/// The columns of a row, and as many values with any bits.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    columns: &'a [u32],
    values: &'a [u8],
}

impl<'a> Row<'a> {
    pub fn new<E: Lane>(columns: &'a [u32], values: &'a [E]) -> Self {
        assert!(columns.len() == values.len());
        Self { columns, values: cast_slice(values) }
    }

    pub(super) fn columns(self) -> &'a [u32] {
        self.columns
    }

    /// The residues of the first `count` values, in `room`.
    #[inline(never)]
    pub(super) fn values<'b, R: Values>(self, ring: &R, count: usize, room: &'b mut [R::Cell]) -> &'b [R::Cell] {
        fn copy<R: Values, E: Lane>(ring: &R, room: &mut [R::Cell], bytes: &[u8]) {
            let given = &cast_slice::<_, E>(bytes)[..room.len()];
            ring.reduce_integers(false, room, given.into())
        }
        let room = &mut room[..count];
        match self.values.len().checked_div(self.columns.len()) {
            None => {}
            Some(1) => copy::<R, u8>(ring, room, self.values),
            Some(2) => copy::<R, u16>(ring, room, self.values),
            Some(4) => copy::<R, u32>(ring, room, self.values),
            Some(_) => copy::<R, u64>(ring, room, self.values),
        }
        room
    }
}

/// The values' type must hold the modulus less 1.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub width: usize,
    pub pivots: &'a [Row<'a>],
    pub rows: &'a [Row<'a>],
}

fn refusal<const N: usize>(argument: &'static str, cause: &'static str, values: [usize; N]) -> Error {
    Error::new(Status::Argument, argument, cause).with(values.map(|value| value as u64))
}

const OUT_OF_RANGE: &str = "row {} has the column {}, which must be below {}";

impl<'a> Input<'a> {
    fn all(self) -> impl Iterator<Item = &'a Row<'a>> {
        self.pivots.iter().chain(self.rows)
    }

    pub(super) fn entries(self) -> usize {
        self.all().map(|row| row.columns.len()).sum()
    }

    pub(super) fn longest_row(self) -> usize {
        self.all().map(|row| row.columns.len()).max().unwrap_or(0)
    }

    /// Fails for sizes that no input can have.
    pub(super) fn check_sizes(self) -> Result<()> {
        if self.width > MAX_DIMENSION || self.pivots.len() + self.rows.len() > MAX_DIMENSION {
            let (name, size) =
                if self.width > MAX_DIMENSION { ("n", self.width) } else { ("nrows", self.all().count()) };
            return Err(
                Error::new(Status::Size, name, "a dimension must be below 2^32, and this is {}").with([size as u64])
            );
        }
        for (name, rows) in [("pivots", self.pivots), ("rows", self.rows)] {
            if let Some(i) = rows.iter().position(|row| row.columns.len() > self.width) {
                let cause = "row {} has {} entries in {} columns, so a column is repeated or out of range";
                return Err(refusal(name, cause, [i, rows[i].columns.len(), self.width]));
            }
        }
        Ok(())
    }

    /// The columns in use, ascending, and the place among them of each entry's column.
    pub(super) fn renumbering(self, cx: &Context) -> Result<[Vec<u32>; 2]> {
        let mut places = Vec::new();
        for (name, rows) in [("pivots", self.pivots), ("rows", self.rows)] {
            for (i, row) in rows.iter().enumerate() {
                if let Some(&j) = row.columns.iter().find(|&&j| j as usize >= self.width) {
                    return Err(refusal(name, OUT_OF_RANGE, [i, j as usize, self.width]));
                }
                cx.append(&mut places, row.columns)?;
            }
        }
        let mut used = cx.collect(places.iter().copied())?;
        sort_columns(cx, &mut used)?;
        used.dedup();
        cx.walk(&mut places, |j| *j = used.partition_point(|other| other < j) as u32)?;
        Ok([used, places])
    }

    /// The pivots and the rows, with the columns of [`Self::renumbering`].
    pub(super) fn renumbered<'b>(self, cx: &Context, mut places: &'b [u32]) -> Result<Vec<Row<'b>>>
    where
        'a: 'b,
    {
        cx.collect(
            self.all().map(|row| Row { columns: places.split_off(..row.columns.len()).unwrap_or_default(), ..*row }),
        )
    }
}

/// A pivot, and the factor by which a multiple of its row clears its column.
#[derive(Clone, Copy)]
pub(super) struct Reducer<V> {
    pub row: u32,
    pub factor: V,
}

/// An input that has been checked.
pub(super) struct Checked<'a, R: Values> {
    pub ring: R,
    pub input: Input<'a>,
    /// For each column, its pivot or [`NONE`].
    pub pivot_of: Vec<u32>,
    /// The pivots that the rows reach, by their columns.
    pub reducers: Vec<Reducer<R::Cell>>,
    /// The other columns that they reach, ascending.
    pub free: Vec<u32>,
}

/// The last row that had each column.
struct Marks<'a> {
    last: Vec<u32>,
    names: &'a dyn Fn(u32) -> usize,
}

impl Marks<'_> {
    /// Marks the columns of row i, none of which may be below `least`.
    fn visit(&mut self, argument: &'static str, i: usize, mark: u32, columns: &[u32], least: u32) -> Result<()> {
        let last = &mut self.last[least as usize..];
        let is_bad = |&&j: &&u32| {
            last.get_mut(j.wrapping_sub(least) as usize).is_none_or(|it| std::mem::replace(it, mark) == mark)
        };
        let Some(&j) = columns.iter().find(is_bad) else { return Ok(()) };
        Err(match j as usize {
            j if j >= self.last.len() => refusal(argument, OUT_OF_RANGE, [i, j, self.last.len()]),
            _ if j < least => {
                let cause = "row {} starts in column {}, but has the lesser column {}";
                refusal(argument, cause, [i, (self.names)(least), (self.names)(j)])
            }
            _ => refusal(argument, "row {} has the column {} twice", [i, (self.names)(j)]),
        })
    }
}

impl<'a, R: Values> Checked<'a, R> {
    /// A message calls column j `names(j)`.
    pub(super) fn new(cx: &Context, ring: &R, input: Input<'a>, names: &dyn Fn(u32) -> usize) -> Result<Self> {
        let Input { width, pivots, rows } = input;
        let (mut pivot_of, mut marks) = (cx.filled(NONE, width)?, Marks { last: cx.filled(NONE, width)?, names });
        let first_value = |row: &Row| row.values(ring, 1, &mut [Lane::ZERO])[0].widen();
        for (i, row) in pivots.iter().enumerate() {
            let &j = row.columns.first().ok_or(refusal("pivots", "row {} is empty, so it starts in no column", [i]))?;
            let holder = pivot_of.get_mut(j as usize).ok_or(refusal("pivots", OUT_OF_RANGE, [i, j as usize, width]))?;
            if *holder != NONE {
                return Err(refusal(
                    "pivots",
                    "rows {} and {} start in the same column, {}",
                    [*holder as usize, i, names(j)],
                ));
            } else if first_value(row) == 0 {
                return Err(refusal("pivots", "the first value of row {} is zero mod p", [i]));
            }
            *holder = i as u32;
            cx.poll(i)?;
        }
        for (i, row) in rows.iter().enumerate() {
            marks.visit("rows", i, (pivots.len() + i) as u32, row.columns, 0)?;
            cx.advance(0)?;
        }
        // Until the pivots that are not reached have their turn, a mark means that the column is reached.
        let (mut reducers, mut free, mut idle) = (Vec::new(), Vec::new(), Vec::new());
        for (j, &i) in (0..).zip(&pivot_of) {
            match (marks.last[j as usize] != NONE, pivots.get(i as usize)) {
                (true, Some(row)) => {
                    marks.visit("pivots", i as usize, i, row.columns, j)?;
                    let factor = ring.neg(ring.inv(first_value(row)).ok_or(Error::PANIC)?);
                    reducers.try_push(Reducer { row: i, factor: Lane::truncate(factor) })?;
                }
                (true, None) => free.try_push(j)?,
                (false, Some(_)) => idle.try_push(i)?,
                (false, None) => {}
            }
            cx.advance(0)?;
        }
        for i in idle {
            let columns = pivots[i as usize].columns;
            marks.visit("pivots", i as usize, i, columns, columns[0])?;
            cx.advance(0)?;
        }
        Ok(Self { ring: *ring, input, pivot_of, reducers, free })
    }

    pub(super) fn row_of(&self, reducer: &Reducer<R::Cell>) -> Row<'a> {
        self.input.pivots[reducer.row as usize]
    }

    /// A flag for each pivot and row: for the `chosen` rows, and the pivots that they reach.
    pub(super) fn flags(&self, cx: &Context, chosen: &[usize]) -> Result<Vec<u8>> {
        let Input { width, pivots, rows } = self.input;
        let (mut flags, mut is_reached) = (cx.filled(0, pivots.len() + rows.len())?, cx.filled(false, width)?);
        let chosen = chosen.iter().map(|&i| (pivots.len() + i, rows[i]));
        for (i, row) in chosen.chain(self.reducers.iter().map(|it| (it.row as usize, self.row_of(it)))) {
            if i >= pivots.len() || is_reached[row.columns[0] as usize] {
                flags[i] = 1;
                row.columns.iter().for_each(|&j| is_reached[j as usize] = true);
            }
            cx.advance(0)?;
        }
        Ok(flags)
    }
}
