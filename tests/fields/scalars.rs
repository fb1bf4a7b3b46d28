//! The polynomials that define fields, and every product in the small ones.

use crate::common::{Rng, cpus};
use crate::plain::Plain;
use mblas::error::Status;
use mblas::ffi::{mb8, modulus};
use mblas::fields::Definition;
use mblas::modulus::is_prime;

fn small_fields(most: u64) -> impl Iterator<Item = (u64, usize)> {
    (2..most).filter(|&p| is_prime(p)).flat_map(move |p| (1..=most.ilog(p) as usize).map(move |k| (p, k)))
}

/// All monic polynomials of degree k, by their value at p.
fn monic(p: u64, k: usize) -> impl Iterator<Item = Plain> {
    (0..p.pow(k as u32))
        .map(move |lower| Plain::new(p, (0..k).map(|j| lower / p.pow(j as u32) % p).chain([1]).collect()))
}

#[test]
fn the_default_polynomial_is_the_least_primitive_one() {
    assert_eq!(Plain::standard(2, 8).f, [1, 0, 1, 1, 1, 0, 0, 0, 1]);
    for (p, k) in small_fields(1400) {
        let is_primitive = |ring: &Plain| {
            let x = if k == 1 { p - ring.f[0] } else { p };
            let powers = std::iter::successors(Some(x), |&power| Some(ring.mul_add(x, power, 0)));
            powers.take(ring.q as usize).position(|power| power == 1) == Some(ring.q as usize - 2)
        };
        assert_eq!(Plain::standard(p, k).f, monic(p, k).find(is_primitive).unwrap().f, "GF({p}^{k})");
    }
}

#[test]
fn a_polynomial_is_refused_just_if_it_leaves_divisors_of_zero() {
    for (p, k) in small_fields(130).filter(|&(_, k)| k > 1) {
        for ring in monic(p, k) {
            let mut low_degrees = 1..p.pow(k as u32 / 2 + 1).min(ring.q);
            let is_field = low_degrees.all(|a| (1..ring.q).all(|b| ring.mul_add(a, b, 0) != 0));
            let outcome = Definition::new(p, k, || Ok(Some(&ring.f))).map(drop).map_err(|error| error.status);
            assert_eq!(outcome, if is_field { Ok(()) } else { Err(Status::Argument) }, "{:?} mod {p}", ring.f);
        }
    }
}

/// Making a field fails unless its formula for products is proved.
#[test]
fn every_degree_can_be_built_and_has_inverses() {
    let rng = &mut Rng(1);
    for p in [2, 3, 5, 7, 11, 13, 17, 23, 37, 83, 251, 257, 1621, 65521] {
        for k in 2..=(1_u64 << 32).ilog(p) as usize {
            let field = Plain::standard(p, k);
            let handle = field.handle(cpus().last().unwrap());
            for a in [1, field.q - 1, 1 + rng.below(field.q - 1)] {
                let mut inverse = 0;
                // SAFETY: the pointers are to live values.
                assert_eq!(unsafe { modulus::MB_invmod(&handle, &mut inverse, a as i64) }, 0);
                assert!(inverse < field.q && field.mul_add(a, inverse, 0) == 1, "1/{a} in GF({p}^{k})");
            }
        }
    }
}

#[test]
fn every_sum_and_product_up_to_order_256() {
    // In the last two, x generates only some of the units.
    let others = [Plain::new(2, vec![1, 1, 0, 1, 1, 0, 0, 0, 1]), Plain::new(3, vec![1, 0, 1])];
    assert_eq!(others[0].mul_add(0x57, 0x83, 0), 0xc1);
    for field in small_fields(256).filter(|&(_, k)| k > 1).map(|(p, k)| Plain::standard(p, k)).chain(others) {
        let table = |cell: &dyn Fn(u64, u64) -> u64| (0..1 << 16).map(|at| cell(at >> 8, at & 255) as u8).collect();
        let [left, right, sums, products]: [Vec<u8>; 4] = [
            table(&|a, _| a),
            table(&|_, b| b),
            table(&|a, b| field.mul_add(1, a, b)),
            table(&|a, b| field.mul_add(a, b, 0)),
        ];
        for (name, handle) in field.handles() {
            let (mut z, all) = (vec![0; 1 << 16], right.as_ptr());
            // SAFETY: the arrays have these sizes.
            unsafe {
                assert_eq!(mb8::addv(&handle, z.len(), z.as_mut_ptr(), 1, left.as_ptr(), 1, all, 1), 0);
                assert!(z == sums, "sums in {name}");
                assert_eq!(mb8::mulvv(&handle, 256, 256, z.as_mut_ptr(), 256, 1, all, 1, all, 1), 0);
                assert!(z == products, "multiples in {name}");
                z.fill(1);
                assert_eq!(mb8::mulmm(&handle, 256, 256, 1, z.as_mut_ptr(), 256, 1, all, 1, 1, all, 1, 1), 0);
                assert!(z == products, "the product in {name}");
            }
        }
    }
}
