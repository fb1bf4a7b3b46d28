//! Matrix coefficients, and values at many points.

use crate::common::{Rng, config, plain_product, rings};
use crate::products::METHODS;
use crate::{MODULI, plain};
use mblas::blas::Word;
use mblas::poly::{self, product_len};
use mblas::runtime::Context;
use mblas::view::{Mat, MatMut};
use proptest::prelude::*;
use proptest::sample::select;

fn check(p: u64, [m, n, k]: [usize; 3], [alen, blen]: [usize; 2], rng: &mut Rng) {
    let (a, b) = (rng.cells::<u32>(p, alen * m * k), rng.cells::<u32>(p, blen * k * n));
    let mut expected = vec![0; product_len(alen, blen) * m * n];
    for (i, j) in (0..alen).flat_map(|i| (0..blen).map(move |j| (i, j))) {
        let term = plain_product(p, Mat::row_major(&a[i * m * k..], m, k, k), Mat::row_major(&b[j * k * n..], k, n, n));
        expected[(i + j) * m * n..].iter_mut().zip(term).for_each(|(sum, x)| *sum = ((u64::from(*sum) + x) % p) as u32);
    }
    for modulus in rings(p) {
        for method in METHODS {
            let mut c = vec![1; expected.len()];
            Context::run(|cx| poly::multiply_matrices(cx, &Word::new(&modulus), method, [m, n, k], &mut c, &a, &b))
                .unwrap();
            assert!(c == expected, "{modulus:?} {method:?}");
        }
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn small_matrices(p in select(&MODULI), shape in [0..7_usize, 0..7, 0..7], lens in [0..80_usize, 0..80], seed: u64) {
        check(p, shape, lens, &mut Rng(seed));
    }

    #[test]
    fn values(p in select(&MODULI), flen in prop_oneof![0..52_usize, 0..900_usize], n in 0..1100_usize, seed: u64) {
        let rng = &mut Rng(seed);
        let (f, x) = (rng.cells::<u32>(p, flen), rng.cells::<u32>(p, n));
        let reduced = plain::residues(p, &f);
        let expected: Vec<u32> = x.iter().map(|&x| plain::value(p, &reduced, x.into()) as u32).collect();
        for modulus in rings(p) {
            let mut z = vec![1; n];
            Context::run(|cx| poly::evaluate(cx, &Word::new(&modulus), MatMut::vector(&mut z), &f, Mat::vector(&x))).unwrap();
            prop_assert!(z == expected, "{modulus:?}");
        }
    }
}

#[test]
fn matrices_large_enough_to_split() {
    check(65521, [33, 32, 34], [9, 8], &mut Rng(4));
}
