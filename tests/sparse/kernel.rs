//! The block kernel, building, the transpose and products.

use super::elimination::METHODS;
use super::families::turned;
use super::table::{Table, assemble, product, triplets};
use super::{PRIMES, Ring, ring, rings};
use crate::common::{Rng, config, mul_add};
use bytemuck::{cast_slice, cast_slice_mut};
use mblas::blas::{Arithmetic, Word};
use mblas::element::Lane;
use mblas::kernels::sparse::{Entry, SLOT_BYTES, Slot, Steps, Targets};
use mblas::modulus::{Modulus, Wide};
use mblas::runtime::{Buffer, Context};
use mblas::sparse::{Lanes, MAX_DIMENSION, Values};
use mblas::view::{Mat, MatMut};
use proptest::prelude::*;
use std::collections::BTreeMap;

type Value = <Ring as Arithmetic>::Cell;

/// Sweeps rows of these lengths, with cells and values from `draw`.
fn check_sweep<E: Lane>(rings: &[impl Lanes<Value, Cell = E>], lengths: &[usize], accumulate: bool, draw: &mut dyn FnMut(bool) -> u64) {
    const INPUTS: usize = 3;
    let p = rings[0].order();
    let (lanes, mut rng) = (SLOT_BYTES / size_of::<E>(), Rng(p));
    let before: Vec<E> = (0..(INPUTS + lengths.len()) * lanes).map(|_| E::truncate(draw(true))).collect();
    let (mut want, mut starts, mut entries) = (before.clone(), vec![0], Vec::new());
    for (slot, &len) in (INPUTS..).zip(lengths) {
        let known = if len > 100 { INPUTS } else { slot } as u64;
        let row: Vec<_> =
            (0..len).map(|_| Entry { column: rng.below(known) as u32, value: Value::truncate(draw(false)) }).collect();
        for lane in 0..lanes {
            let first = if accumulate { want[slot * lanes + lane].widen() } else { 0 };
            let add = |sum, e: &Entry<Value>| mul_add(p, e.value.widen(), want[e.column as usize * lanes + lane].widen(), sum);
            want[slot * lanes + lane] = E::truncate(row.iter().fold(first, add));
        }
        entries.extend(row);
        starts.push(entries.len());
    }
    let listed: Vec<_> = (INPUTS as u32..).take(lengths.len()).collect();
    for (ring, targets) in rings.iter().flat_map(|ring| [(ring, Targets::From(INPUTS)), (ring, Targets::Listed(&listed))]) {
        let mut slots = Buffer::<Slot>::zeroed(INPUTS + lengths.len()).unwrap();
        cast_slice_mut(&mut slots).copy_from_slice(&before);
        ring.sweep(Steps { starts: &starts, entries: &entries, targets, accumulate }, &mut slots);
        assert_eq!(cast_slice::<Slot, E>(&slots), want, "mod {p}");
    }
}

#[test]
fn sweeps_are_exact_on_random_and_on_the_largest_values() {
    for p in PRIMES {
        let (full, shorts): (Vec<_>, Vec<_>) = (rings(p).collect(), rings(p).filter_map(|ring| ring.short()).collect());
let check = |lengths: &[usize], accumulate, draw: &mut dyn FnMut(bool) -> u64| match shorts.is_empty() {
 true => check_sweep(&full, lengths, accumulate, draw),
 false => check_sweep(&shorts, lengths, accumulate, draw),
};
        let (mut rng, short) = (Rng(p), [0, 1, 2, 3, 5, 8, 13, 40]);
        for accumulate in [false, true] {
            check(&short, accumulate, &mut |_| rng.below(p));
            check(&short, accumulate, &mut |cell| rng.pick(&[1, p - 1, 0][..2 + usize::from(cell)]));
        }
        check(&[1 << 15, (1 << 16) + 7], true, &mut |cell| if cell { p - 1 } else { (p - 2).max(1) });
    }
}

fn check_product<E: Lane>(rng: &mut Rng, lanes: impl Arithmetic<Cell = E>, m: usize, n: usize, count: usize) {
    let p = lanes.order();
let values = rng.cells::<Value>(p, count).into_iter();
    let given: Vec<_> =
        values.map(|v| (rng.below(m as u64) as usize, rng.below(n as u64) as usize, v.widen())).collect();
    let mut sums = BTreeMap::new();
    given.iter().for_each(|&(i, j, value)| *sums.entry((i, j)).or_insert(0) += u128::from(value));
    let matrix = assemble(&ring(p), m, n, given);
    let want: Vec<_> = sums.into_iter().map(|((i, j), sum)| (i, j, (sum % u128::from(p)) as u64)).filter(|cell| cell.2 != 0).collect();
    assert_eq!(triplets(&matrix), want);
    assert!(matrix.starts().eq((0..=m).map(|i| want.partition_point(|cell| cell.0 < i))));

    let (x, mut z) = (rng.cells::<E>(p, n), vec![E::ONE; m]);
    Context::run(|cx| matrix.multiply(cx, &lanes, MatMut::vector(&mut z), Mat::vector(&x))).unwrap();
    let wide = |cells: &[E]| cells.iter().map(|cell| cell.widen()).collect::<Vec<_>>();
    assert_eq!(wide(&z), product(&matrix, &wide(&x)));
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn entries_add_up_and_multiply_in_any_ring(seed: u64, m in 1..60_usize, n in 1..60_usize) {
        let rng = &mut Rng(seed);
        let count = rng.pick(&[0, 3, 10, 100, 3000]);
        let p = rng.pick(&[2, 6, 251, 256]);
        check_product(rng, Word::<u8>::new(&Modulus::new(p).unwrap()), m, n, count);
        let p = rng.pick(&[3, 65521, 1 << 16]);
        check_product(rng, Word::<u16>::new(&Modulus::new(p).unwrap()), m, n, count);
        let p = rng.pick(&[7, 4026531840, 4294967291, 1 << 32]);
        check_product(rng, Word::<u32>::new(&Modulus::new(p).unwrap()), m, n, count);
        let p = rng.pick(&PRIMES);
        check_product(rng, Wide::new(p).unwrap(), m, n, count);
    }
}

#[test]
fn a_long_product_is_shared_among_threads() {
    mblas::runtime::set_local_threads(3);
    check_product(&mut Rng(1), ring(PRIMES[8]), 1_000_003, 5000, 1_500_000);
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn matrices_multiply_in_any_ring(seed: u64, m in 0..90_usize, n in 0..90_usize, k in 0..90_usize) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&PRIMES) + rng.below(2);
        let (a, b) = (Table::random(rng, p, m, k), Table::random(rng, p, k, n));
        let cell = |row: &[u64], j: usize| row.iter().zip(&b.rows).fold(0, |sum, (&x, other)| mul_add(p, x, other[j], sum));
        let want = Table { p, width: n, rows: a.rows.iter().map(|row| (0..n).map(|j| cell(row, j)).collect()).collect() };
        let (a, b) = (a.sparse(&ring(p)), b.sparse(&ring(p)));
        for method in METHODS {
            prop_assert_eq!(&Table::of(&Context::run(|cx| a.product(cx, &b, method)).unwrap()), &want);
        }
        prop_assert_eq!(Table::of(&Context::run(|cx| a.transposed(cx)).unwrap()), Table::of(&turned(&a)));
    }
}

#[test]
fn products_cost_nothing_for_their_dimensions() {
    const LAST: usize = MAX_DIMENSION - 1;
    let a = assemble(&ring(7), MAX_DIMENSION, MAX_DIMENSION, [(5, LAST, 2), (LAST, 9, 3), (LAST, LAST, 1)]);
    let square = Context::run(|cx| a.product(cx, &a.transposed(cx)?, None)).unwrap();
    assert_eq!(triplets(&square), [(5, 5, 4), (5, LAST, 2), (LAST, 5, 2), (LAST, LAST, 3)]);
    let basis = Context::run(|cx| a.kernel(cx, mblas::sparse::Strategy::default(), 2)).unwrap();
    assert_eq!(triplets(&basis), [(0, 0, 1), (1, 1, 1)]);
}
