//! Elimination and the forms in 64-bit cells.

use crate::common::{Rng, WIDE_PRIMES, config, mul_add, wide_rings};
use crate::plain::Plain;
use mblas::error::Status;
use mblas::runtime::Context;
use mblas::view::Matrix;
use mblas::{dense, forms};
use proptest::prelude::*;

/// f(A)·x, by Horner's rule.
fn evaluated(f: &[u64], a: &Plain, x: &Plain) -> Plain {
    f.iter().rfold(Plain::new(a.p, a.cols, 1, |_, _| 0), |sum, &c| {
        let shifted = a.times(&sum);
        Plain::new(a.p, a.cols, 1, |i, _| mul_add(a.p, c, x.rows[i][0], shifted.rows[i][0]))
    })
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn echelon_form_and_solutions(seed: u64, m in 0..130_usize, n in 0..130_usize) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&WIDE_PRIMES);
        let a = Plain::any(rng, p, m, n);
        let ((form, pivots, _), b) = (a.echelon(), a.times(&Plain::any(rng, p, n, 5)));
        for field in wide_rings(p) {
            let (mut cells, sides) = (a.unreduced::<u64>(rng), b.unreduced::<u64>(rng));
            let mut x = Matrix::zeroed(n, 5).unwrap();
            Context::run(|cx| {
                assert_eq!(dense::rank(cx, &field, cells.view().transposed()), Ok(pivots.len()));
                dense::solve(cx, &field, x.view_mut(), cells.view(), sides.view()).unwrap();
                assert!(dense::rref(cx, &field, cells.view_mut()).unwrap().pivots().eq(pivots.iter().copied()));
            });
            assert!(Plain::read(p, cells.view()) == form && a.times(&Plain::read(p, x.view())) == b);
        }
    }

    #[test]
    fn inverse_determinant_and_polynomials(seed: u64, n in 0..140_usize) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&WIDE_PRIMES);
        let (a, point, x) = (Plain::any(rng, p, n, n), rng.below(p), Plain::new(p, n, 1, |_, _| rng.bits()));
        let shifted = Plain::new(p, n, n, |i, j| mul_add(p, p - 1, a.rows[i][j], if i == j { point } else { 0 }));
        let (determinant, value, mut minimal) = (a.echelon().2, shifted.echelon().2, None);
        for field in wide_rings(p) {
            let cells = a.unreduced::<u64>(rng);
            Context::run(|cx| {
                assert_eq!(dense::determinant(cx, &field, cells.view()), Ok(determinant));
                match dense::inverted(cx, &field, cells.view()) {
                    Ok(inverse) => assert!(a.times(&Plain::read(p, inverse.view())) == Plain::identity(p, n)),
                    Err(error) => assert_eq!((error.status, determinant), (Status::Singular, 0)),
                }
                let f = forms::characteristic_polynomial(cx, &field, cells.view()).unwrap();
                assert_eq!((f.len(), f.iter().rfold(0, |sum, &c| mul_add(p, sum, point, c))), (n + 1, value));
                let g = forms::minimal_polynomial(cx, &field, cells.view()).unwrap();
                assert_eq!(&g, minimal.get_or_insert_with(|| g.clone()));
            });
        }
        assert!(evaluated(&minimal.unwrap(), &a, &x).is_zero());
    }
}
