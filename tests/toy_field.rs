//! A new field supplies its scalars, and inherits every algorithm.

use mblas::blas::Arithmetic;
use mblas::poly::{Coefficients, NoTransforms, Working};
use mblas::ring::{Field, Ring};
use mblas::runtime::Context;
use mblas::view::{Mat, MatMut};
use mblas::{dense, forms};

/// GF(256): polynomials mod 2 and mod x⁸ + x⁴ + x³ + x + 1.
#[derive(Clone, Copy)]
struct Gf256;

impl Arithmetic for Gf256 {
    type Cell = u8;

    fn order(&self) -> u64 {
        256
    }

    fn reduce(&self, bits: u64) -> u64 {
        bits
    }

    fn add(&self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    fn neg(&self, a: u64) -> u64 {
        a
    }

    fn mul(&self, a: u64, b: u64) -> u64 {
        (0..8).rev().fold(0, |sum, bit| (sum << 1) ^ ((sum >> 7) * 0x11b) ^ ((b >> bit & 1) * a))
    }

    fn inv(&self, a: u64) -> Option<u64> {
        (1..256).find(|&b| self.mul(a, b) == 1)
    }
}

impl Ring for Gf256 {}

impl Field for Gf256 {}

impl Coefficients for Gf256 {
    type Working = Self;
    type Convolution = NoTransforms;

    fn working(&self) -> Self {
        *self
    }
}

impl Working for Gf256 {}

fn square(n: usize, cell: impl Fn(usize, usize) -> u64) -> Vec<u8> {
    (0..n * n).map(|at| cell(at / n, at % n) as u8).collect()
}

fn times(n: usize, a: &[u8], b: &[u8]) -> Vec<u8> {
    square(n, |i, j| (0..n).fold(0, |sum, l| sum ^ Gf256.mul(a[i * n + l].into(), b[l * n + j].into())))
}

/// A = V·D·V⁻¹, where V is Vandermonde's matrix and D is diagonal. With one 0 in D, A has a cyclic vector.
#[test]
fn rank_inverse_and_characteristic_polynomial() {
    for (n, zeros) in [(5, 1), (70, 9), (130, 1)] {
        let v = square(n, |i, j| (0..j).fold(1, |power, _| Gf256.mul(power, i as u64)));
        let eigenvalue = |i: usize| (i + 1).saturating_sub(zeros) as u64;
        let mut inverse = vec![0; n * n];
        Context::run(|cx| {
            dense::inverse(cx, &Gf256, MatMut::row_major(&mut inverse, n, n, n), Mat::row_major(&v, n, n, n)).unwrap();
            assert_eq!(times(n, &v, &inverse), square(n, |i, j| (i == j).into()));

            let a = times(n, &square(n, |i, j| Gf256.mul(v[i * n + j].into(), eigenvalue(j))), &inverse);
            let a = Mat::row_major(&a, n, n, n);
            assert_eq!(dense::rank(cx, &Gf256, a), Ok(n - zeros));

            let with_root = |f: Vec<u8>, root: u64| {
                let shifted = [0].iter().chain(&f).zip(f.iter().chain(&[0]));
                shifted.map(|(&below, &own)| below ^ Gf256.mul(own.into(), root) as u8).collect()
            };
            assert_eq!(
                forms::characteristic_polynomial(cx, &Gf256, a),
                Ok((0..n).map(eigenvalue).fold(vec![1], with_root))
            );
        });
    }
}
