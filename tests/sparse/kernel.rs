//! The block kernel, building, and the product with a vector.

use crate::common::{Rng, config, rings};
use crate::table::{assemble, product, triplets};
use bytemuck::{cast_slice, cast_slice_mut};
use mblas::element::Element;
use mblas::kernels::sparse::{Entry, SLOT_BYTES, Slot, Steps, sweep};
use mblas::runtime::{Buffer, Context};
use mblas::view::{Mat, MatMut};
use proptest::prelude::*;
use std::collections::BTreeMap;

/// Sweeps rows of these lengths, with cells and values from `draw`.
fn check_sweep<E: Element>(p: u64, lengths: &[usize], accumulate: bool, draw: &mut dyn FnMut(bool) -> u64) {
    const INPUTS: usize = 3;
    let (lanes, mut rng) = (SLOT_BYTES / size_of::<E>(), Rng(p));
    let before: Vec<E> = (0..(INPUTS + lengths.len()) * lanes).map(|_| E::truncate(draw(true))).collect();
    let (mut want, mut starts, mut entries) = (before.clone(), vec![0], Vec::new());
    for (slot, &len) in (INPUTS..).zip(lengths) {
        let known = if len > 100 { INPUTS } else { slot } as u64;
        let row: Vec<_> =
            (0..len).map(|_| Entry { column: rng.below(known) as u32, value: draw(false) as u32 }).collect();
        for lane in 0..lanes {
            let first = if accumulate { want[slot * lanes + lane].widen() } else { 0 };
            let add = |sum, e: &Entry| (sum + u64::from(e.value) * want[e.column as usize * lanes + lane].widen()) % p;
            want[slot * lanes + lane] = E::truncate(row.iter().fold(first, add));
        }
        entries.extend(row);
        starts.push(entries.len());
    }
    for modulus in rings(p) {
        let mut slots = Buffer::<Slot>::zeroed(INPUTS + lengths.len()).unwrap();
        cast_slice_mut(&mut slots).copy_from_slice(&before);
        sweep::<E>(&modulus, Steps { starts: &starts, entries: &entries, first: INPUTS, accumulate }, &mut slots);
        assert_eq!(cast_slice::<Slot, E>(&slots), want, "{modulus:?}");
    }
}

#[test]
fn sweeps_are_exact_on_random_and_on_the_largest_values() {
    for p in crate::PRIMES {
        let check = if p < 1 << 16 { check_sweep::<u16> } else { check_sweep::<u32> };
        let (mut rng, short) = (Rng(p), [0, 1, 2, 3, 5, 8, 13, 40]);
        for accumulate in [false, true] {
            check(p, &short, accumulate, &mut |_| rng.below(p));
            check(p, &short, accumulate, &mut |cell| rng.pick(&[1, p - 1, 0][..2 + usize::from(cell)]));
        }
        check(p, &[1 << 15, (1 << 16) + 7], true, &mut |cell| if cell { p - 1 } else { (p - 2).max(1) });
    }
}

fn check_product<E: Element>(rng: &mut Rng, p: u64, m: usize, n: usize, count: usize) {
    let values = rng.cells::<u32>(p, count).into_iter();
    let given: Vec<_> =
        values.map(|v| (rng.below(m as u64) as usize, rng.below(n as u64) as usize, v.into())).collect();
    let mut sums = BTreeMap::new();
    given.iter().for_each(|&(i, j, value)| *sums.entry((i, j)).or_insert(0) += value);
    let matrix = assemble(&rings(p).next().unwrap(), m, n, given);
    let want: Vec<_> = sums.into_iter().map(|((i, j), sum)| (i, j, sum % p)).filter(|cell| cell.2 != 0).collect();
    assert_eq!(triplets(&matrix), want);
    assert!(matrix.starts().eq((0..=m).map(|i| want.partition_point(|cell| cell.0 < i))));

    let (x, mut z) = (rng.cells::<E>(p, n), vec![E::ONE; m]);
    Context::run(|cx| matrix.multiply(cx, MatMut::vector(&mut z), Mat::vector(&x))).unwrap();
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
        check_product::<u8>(rng, p, m, n, count);
        let p = rng.pick(&[3, 65521, 1 << 16]);
        check_product::<u16>(rng, p, m, n, count);
        let p = rng.pick(&[7, 4026531840, 4294967291, 1 << 32]);
        check_product::<u32>(rng, p, m, n, count);
    }
}

#[test]
fn a_long_product_is_shared_among_threads() {
    mblas::runtime::set_local_threads(3);
    check_product::<u32>(&mut Rng(1), 4294967291, 1_000_003, 5000, 1_500_000);
}
