//! The reference, and the handles to compare with it.

use crate::common::cpus;
use mblas::cpu::{Cpu, Tuning};
use mblas::ffi::modulus::MBModInfo;
use mblas::fields::Definition;
use mblas::runtime::Context;

/// Polynomials mod p and mod a monic f. Operands may hold any bits.
pub struct Plain {
    pub p: u64,
    pub q: u64,
    pub f: Vec<u64>,
}

impl Plain {
    pub fn new(p: u64, f: Vec<u64>) -> Self {
        Self { p, q: p.pow(f.len() as u32 - 1), f }
    }

    /// With the library's default polynomial.
    pub fn standard(p: u64, k: usize) -> Self {
        let definition = Definition::new(p, k, || Ok(None)).unwrap();
        Self::new(p, (0..=k).map(|j| definition.coefficient(j)).collect())
    }

    pub fn k(&self) -> usize {
        self.f.len() - 1
    }

    pub fn digits(&self, mut a: u64) -> [u64; 64] {
        let mut digits = [0; 64];
        digits[..self.k()].iter_mut().for_each(|digit| (*digit, a) = (a % self.p, a / self.p));
        digits
    }

    /// a·b + c
    pub fn mul_add(&self, a: u64, b: u64, c: u64) -> u64 {
        let (p, k, [a, b, mut sums]) = (self.p, self.k(), [a, b, c].map(|x| self.digits(x)));
        for i in (0..k).filter(|&i| a[i] != 0) {
            sums[i..i + k].iter_mut().zip(b).for_each(|(sum, b)| *sum += a[i] * b);
        }
        for i in (0..k - 1).rev() {
            let minus_top = (p - sums[i + k] % p) % p;
            sums[i..].iter_mut().zip(&self.f).for_each(|(sum, f)| *sum += minus_top * f);
        }
        sums[..k].iter().rfold(0, |higher, sum| higher * p + sum % p)
    }

    pub fn scalar(&self, alpha: i64) -> u64 {
        self.mul_add(if alpha < 0 { self.p - 1 } else { 1 }, alpha.unsigned_abs(), 0)
    }

    pub fn dot(&self, x: impl IntoIterator<Item = u64>, y: &[u64]) -> u64 {
        x.into_iter().zip(y).fold(0, |sum, (x, &y)| self.mul_add(x, y, sum))
    }

    pub fn handle(&self, cpu: Cpu) -> MBModInfo {
        let definition = Definition::new(self.p, self.k(), || Ok(Some(&self.f))).unwrap();
        Context::run(|cx| MBModInfo::of_field(cx, definition, cpu)).unwrap()
    }

    /// For each kind of core: with its own costs, and with costs that force planes, rows of vectors, and logarithms.
    pub fn handles(&self) -> Vec<(String, MBModInfo)> {
        const SLOW: f64 = 1e12;
        let mut handles = Vec::new();
        for cpu in cpus() {
            let own = *cpu.tuning;
            let planes = Tuning { binary_costs: [[SLOW, SLOW, 1.0, 1.0]; 2], odd_costs: [SLOW, 1.0, 1.0], ..own };
            let by_rows = [[1.0, SLOW, SLOW, SLOW]; 2];
            let rows = Tuning { binary_costs: by_rows, odd_costs: [1.0, SLOW, SLOW], digit_costs: [0.0; 3], ..own };
            let logarithms = Tuning { digit_costs: [SLOW; 3], ..rows };
            let methods = [("own", own), ("planes", planes), ("rows", rows), ("logarithms", logarithms)];
            for (method, tuning) in methods.into_iter().take(if own.name == "shrunk" { 4 } else { 3 }) {
                let name = format!("GF({}^{}), {} {:?}, {method}", self.p, self.k(), own.name, cpu.features);
                handles.push((name, self.handle(Cpu { tuning: Box::leak(Box::new(tuning)), ..cpu })));
            }
        }
        handles
    }
}
