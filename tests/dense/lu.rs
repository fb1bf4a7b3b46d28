//! LU with the textbook's pivots.

use crate::common::{Rng, WIDE_PRIMES, config, mul_add, plain_inverse, rings, wide_rings};
use crate::plain::Plain;
use crate::{field, with_width};
use mblas::blas::Word;
use mblas::dense;
use mblas::element::Element;
use mblas::ring::Field;
use mblas::runtime::Context;
use mblas::view::MatMut;
use proptest::prelude::*;

/// The rank, P, and the factors in one matrix.
fn textbook(mut a: Plain) -> (usize, Vec<usize>, Plain) {
    let (p, mut rank, mut order) = (a.p, 0, Vec::from_iter(0..a.rows.len()));
    for j in 0..a.cols {
        let Some(found) = (rank..order.len()).find(|&i| a.rows[i][j] != 0) else { continue };
        a.rows.swap(rank, found);
        order.swap(rank, found);
        let (source, inverse) = (a.rows[rank].clone(), plain_inverse(p, a.rows[rank][j]));
        for row in &mut a.rows[rank + 1..] {
            let multiplier = mul_add(p, row[j], inverse, 0);
            (j..a.cols).for_each(|t| row[t] = mul_add(p, p - multiplier, source[t], row[t]));
            row[rank] = multiplier;
        }
        rank += 1;
    }
    (rank, order, a)
}

fn check<F: Field>(fields: impl Iterator<Item = F>, rng: &mut Rng, a: Plain) {
    let want = textbook(a.clone());
    for field in fields {
        let turned = rng.below(2) == 0;
        let mut cells = if turned { a.transposed() } else { a.clone() }.unreduced::<F::Cell>(rng);
        let (mut order, mut view) = (vec![usize::MAX; a.rows.len()], cells.view_mut().transposed_if(turned));
        let rank = Context::run(|cx| dense::lu(cx, &field, MatMut::vector(&mut order), view.reborrow())).unwrap();
        assert!((rank, order, Plain::read(a.p, view.view())) == want);
    }
}

fn check_words<E: Element>(rng: &mut Rng, a: Plain) {
    check(rings(a.p).map(|modulus| Word::<E>::new(&modulus)), rng, a)
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn the_factors_are_the_textbooks(seed: u64, (p, bits) in field(), wide in 0..3) {
        let rng = &mut Rng(seed);
        let (p, most) = (if wide == 0 { rng.pick(&WIDE_PRIMES) } else { p }, rng.pick(&[4, 20, 170]));
        let (m, n) = (rng.below(most) as usize, rng.below(most) as usize);
        let a = Plain::any(rng, p, m, n);
        if wide == 0 { check(wide_rings(p), rng, a) } else { with_width!(bits, check_words(rng, a)) }
    }
}
