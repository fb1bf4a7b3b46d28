//! Cutting a matrix into pieces, which threads take as they come free.

use crate::view::MatMut;

/// Each piece packs its own operands, which is small beside this many nanoseconds of work.
const PIECE_NANOSECONDS: f64 = 5e5;
/// The last of this many rounds has a ninth of the work.
const MOST_ROUNDS: u32 = 3;

/// The shape of blocks that cut m × n into about `pieces`, as square as possible, since each packs its own operands.
fn grid(m: usize, n: usize, pieces: usize, grain: (usize, usize)) -> (usize, usize) {
    let shape = |across: usize| {
        (m.div_ceil(pieces / across).next_multiple_of(grain.0), n.div_ceil(across).next_multiple_of(grain.1))
    };
    let shapes = (1..=pieces).filter(|&across| pieces.is_multiple_of(across)).map(shape);
    shapes.min_by_key(|(height, width)| height + width).unwrap_or((m, n))
}

/// Rounds of one piece for each thread. Every round but the last has two thirds of what is left. So most work is in
/// large pieces, and yet a thread at half speed ends its first when the others end the rest.
#[derive(Clone, Copy)]
pub struct Shares {
    /// A thread's even share of the whole. The rounds cut its longer side.
    even: (usize, usize),
    grain: (usize, usize),
    rounds: u32,
}

impl Shares {
    /// For an m × n matrix that takes one thread so many `nanoseconds`, and may be cut at multiples of `grain`.
    pub fn new((m, n): (usize, usize), threads: usize, nanoseconds: f64, grain: (usize, usize)) -> Self {
        let (height, width) = if threads > 1 { grid(m, n, threads, grain) } else { (m, n) };
        let pieces = (nanoseconds / threads as f64 / PIECE_NANOSECONDS) as u32;
        let rounds = if threads > 1 { MOST_ROUNDS.min(1 + pieces.max(1).ilog(3)) } else { 1 };
        Self { even: (height.min(m).max(1), width.min(n).max(1)), grain, rounds }
    }

    /// The same where only `rows` may be cut.
    pub fn of_rows((rows, n): (usize, usize), threads: usize, nanoseconds: f64, grain: usize) -> Self {
        let (shares, n) = (Self::new((rows, 1), threads, nanoseconds, (grain, 1)), n.max(1));
        Self { even: (shares.even.0, n), grain: (grain, n), ..shares }
    }

    fn cuts_rows(self) -> bool {
        self.even.1 <= self.grain.1 || self.even.0 >= self.even.1 && self.even.0 > self.grain.0
    }

    /// The shape of a piece in this round. It is empty if the earlier rounds leave nothing.
    fn shape(self, round: u32) -> (usize, usize) {
        let (len, grain) = if self.cuts_rows() { (self.even.0, self.grain.0) } else { (self.even.1, self.grain.1) };
        let end = |round: u32| match round < self.rounds {
            true => (len - len / 3_usize.pow(round)).next_multiple_of(grain).min(len),
            false => len,
        };
        let len = end(round + 1) - end(round);
        if self.cuts_rows() { (len, self.even.1) } else { (self.even.0, len) }
    }

    /// No piece is higher or wider than this.
    pub fn largest(self) -> (usize, usize) {
        self.shape(0)
    }

    /// The pieces of `x`, the largest first, each with the position of its first cell.
    pub fn cut<T: Copy>(self, x: MatMut<T>) -> impl Iterator<Item = (usize, usize, MatMut<T>)> {
        let cuts_rows = self.cuts_rows();
        let across = if cuts_rows { x.rows().div_ceil(self.even.0) } else { x.cols().div_ceil(self.even.1) };
        let bands = (0..self.rounds).scan((Some(x), 0), move |(rest, start), round| {
            let (whole, first, (height, width)) = (rest.take()?, *start, self.shape(round));
            let len = if cuts_rows { whole.rows().min(across * height) } else { whole.cols().min(across * width) };
            let (band, later) = if cuts_rows { whole.split_rows(len) } else { whole.split_cols(len) };
            (*rest, *start) = (Some(later), first + len);
            let (top, left) = if cuts_rows { (first, 0) } else { (0, first) };
            Some(band.tiles(height, width).map(move |(i, j, piece)| (top + i, left + j, piece)))
        });
        bands.flatten()
    }
}
