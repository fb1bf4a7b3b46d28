//! The exported functions of one width, on views that overlap at random.

use super::api::{self, E};
use crate::arena::View;
use crate::common::{Rng, config, rings};
use mblas::element::Lane;
use mblas::ffi::modulus::MBModInfo;
use proptest::prelude::*;
use proptest::sample::select;

/// Checks that `call` turns `before` into `after`, on each instruction set and by one named reduction method.
fn check(p: u64, seed: u64, before: &[E], after: &[E], call: impl Fn(*const MBModInfo, *mut E) -> i32) {
    // The largest tables take long to fill, so they come up rarely.
    let named = (rings(p).next().unwrap(), [1, 2, 3, 4, 1, 2, 3, 4, 1, 2, 3, 5][seed as usize % 12]);
    for (modulus, method) in rings(p).map(|modulus| (modulus, 0)).chain([named]) {
        let mut cells = before.to_vec();
        assert_eq!(call(&MBModInfo::new(modulus, method).unwrap(), cells.as_mut_ptr()), 0);
        assert!(cells == after, "{:?}, method {method}", modulus.cpu());
    }
}

fn residue(x: i128, p: u64) -> u128 {
    x.rem_euclid(p.into()) as u128
}

fn scalar() -> impl Strategy<Value = i64> {
    prop_oneof![-1..=1_i64, any::<i64>(), Just(i64::MIN)]
}

/// Sizes around the edges of vectors and tiles.
fn size() -> impl Strategy<Value = usize> {
    prop_oneof![0..10_usize, 14..19_usize, 30..35_usize, 62..67_usize, 95..99_usize]
}

/// Converts random numbers of type `X` with `function`.
fn check_conversion<X: Copy>(
    p: u64, seed: u64, (m, n): (usize, usize), number: impl Fn(u64) -> (X, i128),
    function: unsafe extern "C" fn(*const MBModInfo, usize, usize, *mut E, isize, isize, *const X, isize, isize) -> i32,
) {
    let (rng, room) = (&mut Rng(seed), View::room(m, n));
    let (z, x) = (View::draw(rng, m, n, room, true), View::draw(rng, m, n, room, false));
    let edges = [0, u64::MAX, 1 << 63, 1 << 31, 1 << 15, 1 << 7, p, p - 1];
    let (numbers, values): (Vec<X>, Vec<i128>) =
        (0..room).map(|i| number(if i % 3 == 0 { rng.pick(&edges) } else { rng.bits() })).unzip();
    let before = rng.cells(p, room);
    let after = z.assigned(&before, |i, j| residue(values[x.index(i, j)], p));
    let source = x.at(numbers.as_ptr().cast_mut());
    check(p, seed, &before, &after, |info, base| unsafe { function(info, m, n, z.at(base), z.rs, z.cs, source, x.rs, x.cs) });
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn elementwise(p in select(crate::moduli::<E>()), m in prop_oneof![Just(1), size()], n in prop_oneof![size(), 500..600_usize],
        op in 0..7, alpha in scalar(), seed: u64) {
        let (rng, room) = (&mut Rng(seed), View::room(m, n));
        let z = View::draw(rng, m, n, room, true);
        let [x, y] = [(); 2].map(|()| if rng.below(3) == 0 { z } else { View::draw(rng, m, n, room, false) });
        let (before, a, q) = (rng.cells::<E>(p, room), residue(alpha.into(), p), u128::from(p));
        let after = z.assigned(&before, |i, j| {
            let (x, y, z) = (x.get(&before, i, j), y.get(&before, i, j), z.get(&before, i, j));
            [x, (q - x % q) % q, (x + y) % q, (x + q - y % q) % q, a * x % q, (a * x + y) % q, (a * x + z) % q][op as usize]
        });
        check(p, seed, &before, &after, |info, base| unsafe {
            let (zp, xp, yp) = (z.at(base), x.at(base), y.at(base));
            match op {
                0 => api::copym(m, n, zp, z.rs, z.cs, xp, x.rs, x.cs),
                1 => api::negm(info, m, n, zp, z.rs, z.cs, xp, x.rs, x.cs),
                2 => api::addm(info, m, n, zp, z.rs, z.cs, xp, x.rs, x.cs, yp, y.rs, y.cs),
                3 => api::subm(info, m, n, zp, z.rs, z.cs, xp, x.rs, x.cs, yp, y.rs, y.cs),
                4 => api::scalm(info, m, n, zp, z.rs, z.cs, alpha, xp, x.rs, x.cs),
                5 => api::addscalm(info, m, n, zp, z.rs, z.cs, alpha, xp, x.rs, x.cs, yp, y.rs, y.cs),
                _ => api::axpym_in_place(info, m, n, zp, z.rs, z.cs, alpha, xp, x.rs, x.cs),
            }
        });
    }

    #[test]
    fn swap(m in size(), n in size(), seed: u64) {
        let (rng, room) = (&mut Rng(seed), View::room(m, n));
        let (x, y) = (View::draw(rng, m, n, room, true), View::draw(rng, m, n, room, true));
        let before = rng.cells::<E>(256, room);
        let mut cells = before.clone();
        let base = cells.as_mut_ptr();
        let status = unsafe { api::swapm_in_place(m, n, x.at(base), x.rs, x.cs, y.at(base), y.rs, y.cs) };
        let in_x = x.assigned(&vec![0_u8; room], |_, _| 1);
        let same = x.positions().all(|(i, j)| x.index(i, j) == y.index(i, j));
        if !same && y.positions().any(|(i, j)| in_x[y.index(i, j)] == 1) {
            prop_assert!(status == 3 && cells == before);
        } else {
            let after = y.assigned(&x.assigned(&before, |i, j| y.get(&before, i, j)), |i, j| x.get(&before, i, j));
            prop_assert!(status == 0 && cells == after);
        }
    }

    #[test]
    fn dot(p in select(crate::moduli::<E>()), n in prop_oneof![size(), 1000..1100_usize], seed: u64) {
        let (rng, room) = (&mut Rng(seed), View::room(1, n));
        let [z, x, y] = [1, n, n].map(|len| View::draw(rng, 1, len, room, false));
        let before = rng.cells::<E>(p, room);
        let sum: u128 = (0..n).map(|j| x.get(&before, 0, j) * y.get(&before, 0, j)).sum();
        let after = z.assigned(&before, |_, _| sum % u128::from(p));
        check(p, seed, &before, &after, |info, base| unsafe { api::dotprod(info, n, z.at(base), x.at(base), x.cs, y.at(base), y.cs) });
    }

    #[test]
    fn level2(p in select(crate::moduli::<E>()), m in size(), n in size(), alpha in scalar(), seed: u64) {
        let (rng, room, q) = (&mut Rng(seed), View::room(m, n), u128::from(p));
        let (z, out) = (View::draw(rng, 1, m, room, true), View::draw(rng, m, n, room, true));
        let x = View::draw(rng, 1, n, room, false);
        let [y, a] = [z, out].map(|v| if rng.below(3) == 0 { v } else { View::draw(rng, v.rows, v.cols, room, false) });
        let before = rng.cells::<E>(p, room);
        let after = z.assigned(&before, |_, i| {
            let sum: u128 = (0..n).map(|j| a.get(&before, i, j) * x.get(&before, 0, j)).sum();
            (sum + residue(alpha.into(), p) * y.get(&before, 0, i)) % q
        });
        check(p, seed, &before, &after, |info, base| unsafe {
            api::addmulmv_mulsv(info, m, n, z.at(base), z.cs, a.at(base), a.rs, a.cs, x.at(base), x.cs, alpha, y.at(base), y.cs)
        });
        let after = out.assigned(&before, |i, j| (y.get(&before, 0, i) * x.get(&before, 0, j) + a.get(&before, i, j)) % q);
        check(p, seed, &before, &after, |info, base| unsafe {
            api::addmulvv_m(info, m, n, out.at(base), out.rs, out.cs, y.at(base), y.cs, x.at(base), x.cs, a.at(base), a.rs, a.cs)
        });
    }

    #[test]
    fn level3(p in select(crate::moduli::<E>()), m in size(), n in size(), k in size(), form in 0..4, alpha in scalar(),
        beta in scalar(), seed: u64) {
        let (rng, room, q) = (&mut Rng(seed), View::room(m.max(k), n.max(k)), u128::from(p));
        let (c, a, b) = (View::draw(rng, m, n, room, true), View::draw(rng, m, k, room, false), View::draw(rng, k, n, room, false));
        let (before, (alpha, beta)) = (rng.cells::<E>(p, room), if form == 3 { (alpha, beta) } else { (1, 0) });
        let after = c.assigned(&before, |i, j| {
            let sum: u128 = (0..k).map(|l| a.get(&before, i, l) * b.get(&before, l, j)).sum();
            (residue(alpha.into(), p) * sum + residue(beta.into(), p) * c.get(&before, i, j)) % q
        });
        check(p, seed, &before, &after, |info, base| unsafe {
            let (cp, ap, bp) = (c.at(base), a.at(base), b.at(base));
            match [api::mulmm, api::mulmm_normal, api::mulmm_winograd].get(form as usize) {
                Some(f) => f(info, m, n, k, cp, c.rs, c.cs, ap, a.rs, a.cs, bp, b.rs, b.cs),
                None => api::addmulmm_in_place(info, m, n, k, cp, c.rs, c.cs, alpha, ap, a.rs, a.cs, bp, b.rs, b.cs, beta),
            }
        });
    }

    #[test]
    fn conversions(p in select(crate::moduli::<E>()), shape in (0..4_usize, size()), seed: u64) {
        macro_rules! integers {
            ($($function:ident: $t:ty),*) => {$(
                check_conversion(p, seed, shape, |bits| (bits as $t, (bits as $t).into()), api::$function);
            )*};
        }
        integers!(modm_u8: u8, modm_u16: u16, modm_u32: u32, modm_u64: u64);
        integers!(modm_i8: i8, modm_i16: i16, modm_i32: i32, modm_i64: i64);
        let large = |bits: u64| i128::from(bits as i64 >> 40) << (bits % 100);
        check_conversion(p, seed, shape, |bits| (large(bits) as f32, large(bits)), api::modm_f32);
        check_conversion(p, seed, shape, |bits| (large(bits) as f64, large(bits)), api::modm_f64);
    }

    #[test]
    fn exports(p in select(crate::moduli::<E>()), n in size(), seed: u64) {
        let x = Rng(seed).cells::<E>(p, n);
        for modulus in rings(p) {
            let info = MBModInfo::new(modulus, 0).unwrap();
            let (mut plain, mut lifted, mut floats) = (vec![0; n], vec![0; n], vec![0.0; n]);
            unsafe {
                prop_assert_eq!(api::exportv_u64(&info, n, plain.as_mut_ptr(), 1, x.as_ptr(), 1), 0);
                prop_assert_eq!(api::liftv_i64(&info, n, lifted.as_mut_ptr(), 1, x.as_ptr(), 1), 0);
                prop_assert_eq!(api::exportv_f64(&info, n, floats.as_mut_ptr(), 1, x.as_ptr(), 1), 0);
            }
            for i in 0..n {
                let r = x[i].widen() % p;
                prop_assert_eq!((plain[i], floats[i], lifted[i]), (r, r as f64, r as i64 - if 2 * r > p { p as i64 } else { 0 }));
            }
        }
    }
}
