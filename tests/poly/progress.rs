//! Progress reports and cancelling.

use crate::common::{Rng, assert_cancellable, watched};
use crate::plain;
use mblas::bigpoly::{self, BigModulus};
use mblas::blas::Word;
use mblas::cpu::Cpu;
use mblas::modulus::Modulus;
use mblas::poly;

/// These calls are over once they have read their inputs, which may be long.
#[test]
fn reading_the_inputs_can_be_cancelled() {
    let (small, large) = (Modulus::new(7).unwrap(), BigModulus::new(&[7], Cpu::chosen()).unwrap());
    assert_cancellable(&[
        &|cx| poly::gcd(cx, &Word::<u32>::new(&small), &mut [0; 2], &[1, 2], &[]).map(drop),
        &|cx| poly::divide(cx, &Word::<u32>::new(&small), &mut [0; 2], &mut [0], &[1, 2], &[3]).map(drop),
        &|cx| bigpoly::multiply(cx, &large, None, &mut [], &[1, 2], &[]),
        &|cx| bigpoly::power_of_x(cx, &large, None, &mut [0], &[], &[1, 2]),
    ]);
}

/// Whether the work lies in the search for degrees, in splitting, or in the square-free parts.
#[test]
fn factoring_ends_near_its_estimate() {
    let field = |p: u64, size: usize| {
        let mut f = vec![0; size + 1];
        (f[1], f[size]) = (p as u32 - 1, 1);
        (p, f)
    };
    let random = plain::random_monic(&mut Rng(1), 65521, 1200);
    let power = (0..5).fold(random[1160..].to_vec(), |f, _| plain::product(65521, &f, &f));
    let fractions =
        [field(4099, 4099), field(3, 6561), field(2, 4096), (65521, random), (65521, power)].map(|(p, f)| {
            let modulus = Modulus::new(p).unwrap();
            watched(0, |cx| poly::factor(cx, &Word::new(&modulus), None, &f).map(|_| cx.fraction())).unwrap()
        });
    // No estimate leaves 0, and one that is several times too small leaves nearly 1.
    assert!(fractions.iter().all(|done| (0.5..0.97).contains(done)), "{fractions:?}");
}

#[test]
fn the_bar_follows_the_latest_estimate_and_never_falls() {
    watched(0, |cx| {
        cx.advance(500).unwrap();
        assert_eq!(cx.fraction(), 0.0);
        cx.plan(1000.0);
        cx.plan(1.0);
        cx.advance(500).unwrap();
        assert_eq!(cx.fraction(), 0.5);
        cx.revise(|| 8000.0);
        assert_eq!(cx.fraction(), 0.5);
        cx.advance(4000).unwrap();
        assert_eq!(cx.fraction(), 0.75);
        cx.advance(1 << 40).unwrap();
        assert!((0.99..1.0).contains(&cx.fraction()));
    });
}
