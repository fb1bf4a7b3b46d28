//! Products of double-double and quad-double numbers as those of numbers with 52 bits for each part.

use super::precise::{Floats, Range, Route, Value, Views, try_multiply, window};
use crate::cpu::Cpu;
use crate::element::exact_parts;
use crate::error::Result;
use crate::residues::integers::from_twos_complement;
use crate::runtime::Context;
use crate::view::{Mat, Matrix};

/// N doubles that add up to the number, largest first.
pub type Number<const N: usize> = [f64; N];

/// Limbs that hold 4 parts, their carries and a sign.
const ROOM: usize = 5;

/// The numbers rounded to 64 bits for each part, or `None` if one is not finite or has parts that cancel.
fn floats<const N: usize>(cx: &Context, x: Mat<Number<N>>) -> Result<Option<Floats>> {
    let is_proper = |x: Number<N>| x[0].is_finite() && x[1..].iter().all(|part| part.abs() <= x[0].abs() / 4.0);
    if x.find_exception(cx, is_proper)?.is_some() {
        return Ok(None);
    }
    let mut floats = Floats::new(cx, (x.rows(), x.cols()), Range::WIDEST, &|_, _| 64 * N)?;
    floats.fill::<()>(cx, 60.0 * (x.rows() * x.cols()) as f64, &|_, (), (i, j), out| {
        let (parts, mut columns) = (x.get(i, j).map(|part| exact_parts(part).unwrap_or_default()), [0; ROOM]);
        let low = parts[0].1 - 64 * (ROOM as i64 - 1);
        for (m, place) in parts.map(|(m, e)| (m >> (low - e).clamp(0, 63), (e - low).max(0) as usize)) {
            columns[place / 64] += i128::from(m) << (place % 64);
        }
        let mut carry = 0;
        let mut sum = columns.map(|column| {
            carry = (carry >> 64) + column;
            carry as u64
        });
        Ok(Some(out.exact(from_twos_complement(&mut sum), low.into())))
    })?;
    Ok(Some(floats))
}

/// The 52·N bits are N doubles that do not overlap. Exact sums from the smallest up, and then from the largest down, make
/// each the nearest to what the earlier ones leave.
fn parts<const N: usize>((value, limbs): (Value, &[u64])) -> Number<N> {
    let (mut parts, mut count) = ([0.0; N], 0);
    if value.top == Value::ZERO {
        return parts;
    }
    let power = |e: i64| f64::from_bits(((e.clamp(-1022, 1023) + 1023) as u64) << 52);
    let mut pieces: Number<N> = std::array::from_fn(|t| {
        let mut word = [0];
        window(&mut word, limbs, 64 * (limbs.len() as i64 - 1) - 52 * t as i64);
        (word[0] >> 12) as i64 as f64 * power(-52 * (t as i64 + 1))
    });
    let exact_sum = |large: f64, small: f64| (large + small, small - (large + small - large));
    (1..N).rev().for_each(|t| (pieces[t - 1], pieces[t]) = exact_sum(pieces[t - 1], pieces[t]));
    parts[0] = pieces[0];
    for piece in &pieces[1..] {
        (parts[count], parts[count + 1]) = exact_sum(parts[count], *piece);
        count += usize::from(parts[count + 1] != 0.0);
    }
    let scales = [power(value.top / 2), power(value.top - value.top / 2) * if value.is_negative { -1.0 } else { 1.0 }];
    parts.map(|part| part * scales[0] * scales[1])
}

/// A·B, unless scaling is so bad that this would take more than about `nanoseconds`.
pub(super) fn product<const N: usize>(
    cx: &Context, cpu: Cpu, a: Mat<Number<N>>, b: Mat<Number<N>>, nanoseconds: f64,
) -> Result<Option<Matrix<Number<N>>>> {
    let (Some(a), Some(b)) = (floats(cx, a)?, floats(cx, b)?) else { return Ok(None) };
    let [x, y] = [&a, &b].map(|x| Views::new(cx, x.rows(), x.cols(), |i, j| x.get(i, j)));
    let mut sums = Floats::new(cx, (a.rows(), b.cols()), Range::WIDEST, &|_, _| 52 * N)?;
    if !try_multiply(cx, cpu, Route::Auto, &mut sums, [x?.view(), y?.view()], nanoseconds)? {
        return Ok(None);
    }
    let mut c = Matrix::zeroed(a.rows(), b.cols())?;
    cx.for_each(
        cx.threads_for(80.0 * (c.rows() * c.cols()) as f64),
        c.view_mut().tiles(1, b.cols()),
        |cx, (i, _, row)| {
            row.into_row(0).iter_mut().enumerate().for_each(|(j, cell)| *cell = parts(sums.cell(i, j)));
            cx.advance(0)
        },
    )?;
    Ok(Some(c))
}
